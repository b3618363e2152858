"""The numba engine: agents side by side in the lanes of vector registers."""
