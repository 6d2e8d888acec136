"""Evidence from sentence embeddings. A group's vector is a weighted sum, so none is encoded."""

import numpy as np

from phrasemill.documents.band import SHAPES, Band

WEIGHT = 12.0
_THRESHOLD = 0.4
"""A link gains if its cosine is above this share of the typical link's."""
_CENTRING = 0.7
_ROWS_PER_BLOCK = 128


class Embeddings:
    def __init__(self, vectors: list[np.ndarray], lengths: list[np.ndarray]) -> None:
        self._totals = []
        for side, weights in zip(vectors, lengths, strict=True):
            # What all sentences share is their language and their subject.
            centred = side - _CENTRING * side.sum(axis=0) / (len(side) + 5)
            weighted = _unit(centred) * weights[:, None]
            self._totals.append(np.cumsum(np.pad(weighted, ((1, 0), (0, 0))), axis=0))
        self._typical = 0.6

    def add(self, scores: np.ndarray, band: Band) -> None:
        rows, columns = band.cells()
        shapes = SHAPES[: len(scores)]
        for first in range(0, len(band.low), _ROWS_PER_BLOCK):
            stop = min(first + _ROWS_PER_BLOCK, len(band.low))
            cells, low = slice(band.offsets[first], band.offsets[stop]), band.low[first]
            source, target = (
                [
                    self._groups(side, (ends - size).clip(0), ends)
                    for size in range(shapes.max() + 1)
                ]
                for side, ends in enumerate(
                    [np.arange(first, stop), np.arange(low, band.high[stop - 1])]
                )
            )
            for shape_scores, (a, b) in zip(scores, shapes, strict=True):
                cosines = (source[a] @ target[b].T)[rows[cells] - first, columns[cells] - low]
                shape_scores[cells] += (
                    WEIGHT * ((a + b) / 2) ** 0.5 * (cosines - _THRESHOLD * self._typical)
                )

    def fit(self, links: np.ndarray) -> None:
        source, target = (self._groups(side, links[:, side], links[:, side + 2]) for side in (0, 1))
        self._typical = max(0.2, float(np.median((source * target).sum(axis=1))))

    def _groups(self, side: int, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        return _unit(self._totals[side][stops] - self._totals[side][starts]).astype(np.float32)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1e-9)
