"""Reranking n-best lists, and learning weights from them."""
