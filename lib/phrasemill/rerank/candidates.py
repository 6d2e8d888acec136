"""The n-best lists of a tuning set as flat arrays, and the pool in which they accumulate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged
from phrasemill.kernels.jit import njit
from phrasemill.rerank.bleu import Integers, Reals, bleu, bleu_statistics


class Candidates(NamedTuple):
    """Rows `offsets[s]:offsets[s + 1]` belong to sentence s, which has at least one."""

    features: Reals
    statistics: Reals
    offsets: Integers

    def best_rows(self, weights: Reals) -> Integers:
        """Return each sentence's highest-scoring row. The first row wins a tie."""
        return _best_rows(score_rows(self.features, weights), self.offsets)

    def bleu(self, weights: Reals) -> float:
        return bleu(self.statistics[self.best_rows(weights)].sum(axis=0))

    def spreads(self) -> Reals:
        """Return each feature's standard deviation within a list; 0 if it changes no ranking."""
        sizes, firsts = np.diff(self.offsets), self.offsets[:-1]
        shifted = self.features - np.repeat(self.features[firsts], sizes, axis=0)
        means = np.add.reduceat(shifted, firsts) / sizes[:, None]
        spreads = np.sqrt(((shifted - np.repeat(means, sizes, axis=0)) ** 2).mean(axis=0))
        return np.where(spreads > 1e-6, spreads, 0.0)


class CandidatePool:
    """Accumulates candidates over tuning rounds. A text with new feature values counts as new."""

    def __init__(self, references: Sequence[str]) -> None:
        self._references = references
        self._seen: list[set[tuple[str, bytes]]] = [set() for _ in references]
        self._features: list[list[Reals]] = [[] for _ in references]
        self._statistics: list[list[Reals]] = [[] for _ in references]

    def __len__(self) -> int:
        return sum(map(len, self._seen))

    def add(self, sentence: int, texts: Sequence[str], features: Reals) -> Reals:
        """Keep the new candidates, and return the BLEU statistics of all the given ones."""
        statistics = bleu_statistics(texts, self._references[sentence])
        seen, new = self._seen[sentence], []
        for row, values in enumerate(np.round(features, 4) + 0.0):
            key = (texts[row], values.tobytes())
            if key not in seen:
                seen.add(key)
                new.append(row)
        self._features[sentence].append(np.asarray(features, np.float64)[new])
        self._statistics[sentence].append(statistics[new])
        return statistics

    def candidates(self) -> Candidates:
        """Return the pooled candidates. Sentences that have none are left out."""
        return Candidates(
            np.vstack([part for parts in self._features for part in parts]),
            np.vstack([part for parts in self._statistics for part in parts]),
            ragged.offsets_of([len(seen) for seen in self._seen if seen]),
        )


@njit(cache=True, nogil=True)
def score_rows(features: Reals, weights: Reals) -> Reals:
    """Compute `features @ weights` in a fixed order of summation, which BLAS does not promise."""
    scores = np.empty(len(features))
    for row in range(len(features)):
        score = 0.0
        for feature in range(len(weights)):
            score += features[row, feature] * weights[feature]
        scores[row] = score
    return scores


@njit(cache=True, nogil=True)
def _best_rows(scores: Reals, offsets: Integers) -> Integers:
    rows = np.empty(len(offsets) - 1, np.int64)
    for sentence in range(len(rows)):
        best = offsets[sentence]
        for row in range(best + 1, offsets[sentence + 1]):
            if scores[row] > scores[best]:
                best = row
        rows[sentence] = best
    return rows
