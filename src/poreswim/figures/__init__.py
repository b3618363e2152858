"""One module a figure, in one shared style."""
