"""A multilingual Transformer encoder: vectors for subwords and for sentences."""
