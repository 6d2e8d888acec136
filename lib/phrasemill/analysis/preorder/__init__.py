"""Analyses of pre-reordering: Kendall's tau, and the effect of parse errors."""
