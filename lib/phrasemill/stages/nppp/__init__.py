"""NP/PP pairs, and the statistics of how their translations start."""
