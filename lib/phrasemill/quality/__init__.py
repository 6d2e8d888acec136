"""The quality score: a classifier of sentence pairs that a corpus trains without labels."""
