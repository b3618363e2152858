"""Arrival: how many cells cross a column, and when."""
