"""Motility patterns as data, and the one controller that plays them."""
