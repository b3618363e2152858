"""How fast cells spread: the MSD, D_eff, and whether that has converged. `observable.Spreading` ties it together."""
