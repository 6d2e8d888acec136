"""The joint phrase model of Marcu and Wong (2002); Koehn (2003), 3.3.4.3.

A sentence pair is generated as a sequence of *concepts*, each a pair of a source and a target
phrase, which together cover every word once. Its probability is the product of the concepts' joint
probabilities and of the jumps between their source phrases.
"""
