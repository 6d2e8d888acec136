"""What the sentence reranker needs: large n-gram counts, and its weights."""
