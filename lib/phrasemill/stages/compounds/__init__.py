"""Compound splitting."""
