"""Evidence from subtitle times. The files may be shifted, drift apart, or be cut differently."""

import numpy as np
from scipy.ndimage import median_filter

from phrasemill.documents.band import SHAPES, Band

_NEIGHBOURS = 21
_MIN_SCALE = 0.15
_OUTLIERS = 0.1


class Times:
    """The errors of a link's start and end have a Laplace distribution, around a local shift."""

    def __init__(self, source: np.ndarray, target: np.ndarray) -> None:
        self._source, self._target = source, target
        self._shifts = np.zeros(len(source))
        self._scale = 1.0
        # Unrelated sentences nearby are a few sentences apart.
        self._range = 4 * max(1.0, float(np.median(np.abs(np.diff(source[:, 0], prepend=0)))))
        self.enabled = True

    def add(self, scores: np.ndarray, band: Band) -> None:
        if not self.enabled:
            return
        rows, columns = band.cells()
        shifted = self._source + self._shifts[:, None]
        ends = self._score(shifted[rows - 1, 1] - self._target[columns - 1, 1])
        for shape_scores, (a, b) in zip(scores, SHAPES, strict=False):
            starts = shifted[(rows - a).clip(0), 0] - self._target[(columns - b).clip(0), 0]
            shape_scores += (self._score(starts) + ends) / 2

    def fit(self, links: np.ndarray) -> None:
        shifts = self._target[links[:, 1], 0] - self._source[links[:, 0], 0]
        local = median_filter(shifts, _NEIGHBOURS, mode="mirror")
        self._shifts = np.interp(np.arange(len(self._source)), links[:, 0], local)
        self._scale = max(_MIN_SCALE, float(np.median(np.abs(shifts - local)) / np.log(2)))
        self.enabled = self._scale < self._range / 2

    def _score(self, errors: np.ndarray) -> np.ndarray:
        density = np.exp(-np.abs(errors) / self._scale) / (2 * self._scale)
        return np.log(_OUTLIERS + (1 - _OUTLIERS) * density * self._range)
