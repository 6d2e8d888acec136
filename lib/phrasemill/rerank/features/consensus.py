"""Scores a candidate's agreement with the rest of its list, for minimum Bayes risk reranking.

The decoder's scores give each candidate a posterior probability. An n-gram's posterior is that of
the candidates that hold it. For n from 1 to 4, `Consensus0` is the sum of the posteriors of a
candidate's distinct n-grams: its expected n-gram matches with the true translation. With the word
penalty, their weighted sum is the linear approximation of expected BLEU.
"""

from collections.abc import Sequence

import numpy as np

from phrasemill.rerank.bleu import ORDERS, Reals
from phrasemill.rerank.features.base import RerankFeature
from phrasemill.rerank.lists import CandidateList, FeatureValues


def expected_matches(candidates: Sequence[Sequence[str]], scores: Reals) -> Reals:
    """Return a row for each candidate, and a column for each order."""
    posteriors = np.exp(scores - scores.max())
    posteriors /= posteriors.sum()
    size = len(candidates)
    ids: dict[str, int] = {}
    words = np.array([ids.setdefault(word, len(ids)) for each in candidates for word in each], int)
    rows = np.arange(size).repeat([len(each) for each in candidates])
    values, ngrams = np.zeros((size, ORDERS)), np.zeros(len(words), int)
    for order in range(min(ORDERS, len(words))):
        starts = len(words) - order
        ngrams = np.unique(ngrams[:starts] * len(ids) + words[order:], return_inverse=True)[1]
        inside = rows[:starts] == rows[order:]
        ngram, row = np.divmod(np.unique((ngrams * size + rows[:starts])[inside]), size)
        values[:, order] = np.bincount(row, np.bincount(ngram, posteriors[row])[ngram], size)
    return values


def _score(lists: Sequence[CandidateList]) -> FeatureValues:
    matches = (
        expected_matches([nbest.tokens(rank) for rank in range(len(nbest))], nbest.scores)
        for nbest in lists
    )
    return {"Consensus0": np.vstack(list(matches))}


FEATURE = RerankFeature("consensus", lambda workspace, settings: _score)
