"""Porous media: spheres, images, and their characterisation."""
