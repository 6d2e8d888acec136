"""The lexicon and the phrase table."""
