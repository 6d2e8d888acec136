"""Sentence alignment of translated documents, and the pairing of the documents themselves."""
