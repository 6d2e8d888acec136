"""The kinds of evidence that two groups of sentences translate each other.

Each gives a log likelihood ratio against the hypothesis that the groups are unrelated, so their
scores add up, and a sentence that is left alone scores 0.
"""

from typing import Protocol

import numpy as np

from phrasemill.documents.band import Band


class Evidence(Protocol):
    def add(self, scores: np.ndarray, band: Band) -> None:
        """Add to `scores[shape, cell]`, the score of the link of that shape which ends there."""

    def fit(self, links: np.ndarray) -> None:
        """Estimate the parameters again from these links, of which there is at least one."""
