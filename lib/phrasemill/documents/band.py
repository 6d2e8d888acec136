"""The part of the alignment grid that is searched, and the shapes of links.

Cell (i, j) stands for i source and j target sentences having been consumed. A link is a row
(source start, target start, source stop, target stop), so it leads from one cell to another.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged

MAX_GROUP = 4
_SIZES = range(1, MAX_GROUP + 1)
SHAPES = np.array(sorted(((a, b) for a in _SIZES for b in _SIZES), key=sum))
"""The numbers of source and target sentences in a link: 1-1, 1-2, 2-1, and so on."""
SMALL_SHAPES = 3


class Band(NamedTuple):
    """Row i has the cells `low[i] <= j < high[i]`, numbered from `offsets[i]`. Both bounds rise."""

    low: np.ndarray
    high: np.ndarray
    offsets: np.ndarray

    def cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of every cell."""
        columns = ragged.ranges(self.low, self.high - self.low).values
        return ragged.row_numbers(self.offsets).astype(np.int32), columns.astype(np.int32)

    def cell_numbers(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self.offsets[rows] + columns - self.low[rows]

    def intersect(self, other: "Band") -> "Band":
        return _band(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    def transposed(self) -> "Band":
        columns = np.arange(self.high[-1])
        return _band(*(np.searchsorted(bound, columns, "right") for bound in (self.high, self.low)))

    def confines(self, corners: np.ndarray) -> bool:
        """Return whether a path comes close to an edge that is not an edge of the grid."""
        rows, columns = corners.T
        low, high = self.low[rows], self.high[rows]
        near_low = (low > 0) & (columns - low < 2)
        return bool(np.any(near_low | (high < self.high[-1]) & (high - columns <= 2)))


def corners_of(links: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """The cells at which the links start and stop, between the two corners of the grid."""
    return np.concatenate([[(0, 0)], links.reshape(-1, 2), [size]])


def around(corners: np.ndarray, margin: int) -> Band:
    """The cells within `margin` rows and columns of the straight lines between the corners."""
    steps = np.arange(corners[-1].sum() + 1)
    rows = np.interp(steps, corners.sum(axis=1), corners[:, 0]).round().astype(np.int64)
    return between(np.stack([rows, np.maximum.accumulate(steps - rows)], axis=1), margin)


def between(corners: np.ndarray, margin: int, skip: int = 0) -> Band:
    """The rectangles between the corners, with a margin, even if `skip` in a row are wrong."""
    (rows, columns), last = corners.T, len(corners) - 1
    each = np.arange(rows[-1] + 1)
    before = np.searchsorted(rows, each - margin, "left") - 1 - skip
    after = np.searchsorted(rows, each + margin, "right") + skip
    low, high = columns[before.clip(0, last)] - margin, columns[after.clip(0, last)] + margin
    return _band(low.clip(min=0), high.clip(max=columns[-1]) + 1)


def group_sums(values: np.ndarray) -> np.ndarray:
    """At [a, i], the sum of the `a` values before position i; for `a` from 0 to MAX_GROUP."""
    totals = ragged.offsets_of(values)
    ends = np.arange(len(totals))
    return np.stack([totals - totals[(ends - size).clip(min=0)] for size in range(MAX_GROUP + 1)])


def _band(low: np.ndarray, high: np.ndarray) -> Band:
    return Band(low, high, ragged.offsets_of(high - low))
