"""Pre-reorders source sentences into the word order of a head-final language (Han 2014)."""
