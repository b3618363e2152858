"""Which frames a run keeps, its checkpoints, and its H5MD file."""
