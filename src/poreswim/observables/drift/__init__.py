"""Drift: the cells' mean velocity."""
