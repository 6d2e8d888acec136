"""Revises the scores of doubtful pairs by the encoder's similarity of their sides.

How far to trust the similarity is learned from the doubtful training examples, so an encoder that
does not know the languages changes little.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import logit

from phrasemill.encoder.vectors import Encoder
from phrasemill.quality.classifier import Examples, fit_logistic

MAX_EXAMPLES = 1000
"""Of the real pairs, and of the made-up ones."""
MIN_EXAMPLES = 20
_PENALTY = 1e-3


class Revision(NamedTuple):
    """The new log odds are linear in the old ones and in the similarity."""

    odds_weight: float
    similarity_weight: float
    intercept: float

    def log_odds(self, log_odds: np.ndarray, similarity: np.ndarray) -> np.ndarray:
        return self.odds_weight * log_odds + self.similarity_weight * similarity + self.intercept


def is_doubtful(log_odds: np.ndarray, margin: float) -> np.ndarray:
    """Whether each probability is further than the margin from both 0 and 1."""
    return np.abs(log_odds) < -logit(margin)


def similarities(encoder: Encoder, sources: Sequence[str], targets: Sequence[str]) -> np.ndarray:
    """The cosine of each pair's sentence embeddings."""
    vectors = encoder.sentence_embeddings([*sources, *targets]).astype(np.float64)
    return (vectors[: len(sources)] * vectors[len(sources) :]).sum(axis=1)


def choose_examples(
    examples: Examples, log_odds: np.ndarray, shares: np.ndarray, margin: float
) -> tuple[np.ndarray, np.ndarray]:
    """Draw doubtful examples by their weight. Return their rows, and weights that sum to 1.

    There are none if either the real or the made-up ones are too few to learn from.
    """
    weights = examples.weights(log_odds, shares) * is_doubtful(log_odds, margin)
    drawn, random = np.zeros(len(weights)), np.random.default_rng(0)
    for group in (weights * (examples.classes == 0), weights * (examples.classes > 0)):
        if np.count_nonzero(group) < MIN_EXAMPLES:
            return np.zeros(0, np.int64), np.zeros(0)
        drawn += random.multinomial(MAX_EXAMPLES, group / group.sum()) * group.sum()
    rows = np.flatnonzero(drawn)
    return rows, drawn[rows] / drawn.sum()


def train_revision(
    log_odds: np.ndarray, similarity: np.ndarray, is_bad: np.ndarray, weights: np.ndarray
) -> Revision:
    inputs = np.stack([log_odds, similarity], axis=1)
    scales = inputs.std(axis=0).clip(min=1e-6)
    matrix = sparse.csr_array(-inputs / scales)
    slopes, intercepts = fit_logistic(matrix, is_bad.astype(np.int64), weights, penalty=_PENALTY)
    odds_weight, similarity_weight = slopes[:, 1] / scales
    return Revision(odds_weight, similarity_weight, -intercepts[1])
