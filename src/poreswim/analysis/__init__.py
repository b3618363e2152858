"""From trajectories to MSD, effective diffusivity and the study's tables."""
