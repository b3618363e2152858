"""The ESPResSo engine: the physics in a subprocess, steered by the shared controller."""
