"""The stages of the sentence reranker, which build its large n-gram counts and its weights."""
