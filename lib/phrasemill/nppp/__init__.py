"""Noun phrases and prepositional phrases: finding, pairing and cleaning them; Koehn (2003), 3.2."""
