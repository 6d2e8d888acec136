"""Builds the corpus from input files, in five stages so that a change rebuilds little.

read        input files -> pairs, languages
truecase    pairs -> truecase
score       pairs -> scores, if any filter is on
select      all of these -> corpus, rejects
typography  corpus -> typography
"""
