"""The fields that must be solved for in the pores: Stokes flow and steady diffusion, on one kind of grid."""
