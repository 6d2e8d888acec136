"""Saved models and source-side steps, opened from a workspace."""
