"""Parse trees for the corpus, from a parser or from files."""
