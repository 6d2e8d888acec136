"""Evidence from lengths in characters (Gale and Church 1993), with a heavy-tailed error."""

import math

import numpy as np

from phrasemill.documents.band import SHAPES, Band, group_sums

_DEGREES = 4
"""The degrees of freedom of Student's t distribution."""
_LOG_PEAK = math.log(3 / 8)
_PADDING = 2
"""Added to each length, since very short sentences vary most."""
_SPREAD = 1.0
_FLOOR = 0.004
_PRIOR_LINKS = 10


class Lengths:
    """The log of the ratio of two groups' lengths varies less as they get longer."""

    def __init__(self, source: np.ndarray, target: np.ndarray) -> None:
        self._logs = [
            np.log(group_sums(side) + _PADDING, dtype=np.float32) for side in (source, target)
        ]
        self._unrelated = list(map(_log_density, self._logs))
        self.log_ratio = math.log(target.sum() / source.sum())
        self._spread = _SPREAD

    def add(self, scores: np.ndarray, band: Band) -> None:
        rows, columns = band.cells()
        for shape_scores, (a, b) in zip(scores, SHAPES, strict=False):
            source, target = self._logs[0][a][rows], self._logs[1][b][columns]
            variance = self._spread**2 * self._variance(source, target)
            squared = (target - source - self.log_ratio) ** 2 / variance
            related = _LOG_PEAK - np.log(variance) / 2
            related -= (_DEGREES + 1) / 2 * np.log1p(squared / _DEGREES)
            unrelated = (self._unrelated[0][a][rows] + self._unrelated[1][b][columns]) / 2
            shape_scores += related - unrelated

    def fit(self, links: np.ndarray) -> None:
        source, target = (
            logs[links[:, side + 2] - links[:, side], links[:, side + 2]]
            for side, logs in enumerate(self._logs)
        )
        share = len(links) / (len(links) + _PRIOR_LINKS)
        self.log_ratio += share * (float(np.median(target - source)) - self.log_ratio)
        errors = np.abs(target - source - self.log_ratio) / np.sqrt(self._variance(source, target))
        # Half of a t distribution with four degrees of freedom lies within 0.74.
        spread = share * float(np.median(errors)) / 0.74 + (1 - share) * _SPREAD
        self._spread = max(spread, _SPREAD / 2)

    def _variance(self, source: np.ndarray, target: np.ndarray) -> np.ndarray:
        """Before `_spread`. Lengths are counted in characters of the side that has more."""
        return _FLOOR + np.exp(-(source + target + abs(self.log_ratio)) / 2)


def _log_density(logs: np.ndarray) -> np.ndarray:
    """The density of each group's log length among the groups of its size, taken as normal."""
    density = np.zeros_like(logs)
    for size, row in enumerate(logs[1:], 1):
        whole = row[min(size, len(row) - 1) :]
        variance = (whole.var() * len(whole) + 0.5 / size * 5) / (len(whole) + 5)
        squared = ((row - whole.mean()) ** 2 / variance).clip(max=6)
        density[size] = -(np.log(2 * np.pi * variance) + squared) / 2
    return density
