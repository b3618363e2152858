"""A module for each format of tracks. Each gives `Points`, and `files.py` chooses among them."""
