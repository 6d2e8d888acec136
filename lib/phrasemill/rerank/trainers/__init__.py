"""Ways to train reranking weights. `registry` lists them."""
