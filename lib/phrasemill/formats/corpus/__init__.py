"""Readers and writers of parallel corpora. Each format is a module, listed in `registry`."""
