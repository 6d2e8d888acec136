"""The greedy decoder for IBM Model 4 (Germann et al. 2001)."""
