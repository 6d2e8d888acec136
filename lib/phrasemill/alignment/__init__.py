"""Word alignment on plain arrays: IBM Models 1 and 2 and the HMM, trained by agreement."""
