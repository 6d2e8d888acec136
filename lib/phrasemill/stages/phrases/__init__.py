"""The stages that build the lexicon and the phrase table."""
