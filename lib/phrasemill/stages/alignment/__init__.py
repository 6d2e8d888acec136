"""The stages that train the word alignment model and align the corpus with it."""
