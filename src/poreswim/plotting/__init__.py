"""The style of all figures, and the parts that they share. Nothing here knows what is measured, or reads a file."""
