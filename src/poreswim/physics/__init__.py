"""The rod, the fluid, and closed-form theory. Lengths are in µm, times in s, energies in kT."""
