"""Finds, cleans and pairs noun phrases and prepositional phrases; Koehn (2003), 3.2."""
