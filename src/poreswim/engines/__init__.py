"""Engines turn a medium, a run's settings and a seed into a trajectory."""
