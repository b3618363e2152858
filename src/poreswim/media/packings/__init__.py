"""Packings of spheres that users bring: the readers of tables and of LAMMPS dumps, and the checks of box and units."""
