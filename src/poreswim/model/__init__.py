"""The rod, the fluid, a run and its numerics, and closed-form theory. Lengths are in µm, times in s, energies in kT."""
