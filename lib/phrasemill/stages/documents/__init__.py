"""From translated documents to sentence pairs."""
