"""The source discriminative word lexicon, and its word vectors."""
