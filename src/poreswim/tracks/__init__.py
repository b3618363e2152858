"""Measured tracks: reading them, describing them, and fitting a swimmer to them."""
