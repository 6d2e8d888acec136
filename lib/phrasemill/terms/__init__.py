"""Finds the terms of a parallel corpus with their translations, for the glossary."""
