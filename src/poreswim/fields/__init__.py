"""What acts on a cell besides walls, and the environment that an engine is given: a medium and its conditions."""
