"""The short way from Python: what `import poreswim` offers."""
