"""Reranking features. `registry` lists them."""
