"""Ragged arrays: rows of unequal length, stored as flat values and row offsets."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Ragged(NamedTuple):
    """Row `i` is `values[offsets[i]:offsets[i + 1]]`."""

    values: np.ndarray
    offsets: NDArray[np.int64]


def lengths(rows: Ragged) -> np.ndarray:
    return rows.offsets[1:] - rows.offsets[:-1]


def row(rows: Ragged, index: int) -> np.ndarray:
    return rows.values[rows.offsets[index] : rows.offsets[index + 1]]


def take(rows: Ragged, indices: np.ndarray) -> Ragged:
    """The rows with these indices, in the order of the indices."""
    starts = rows.offsets[indices]
    positions, offsets = ranges(starts, rows.offsets[indices + 1] - starts)
    return Ragged(rows.values[positions], offsets)


def offsets_of(sizes: np.ndarray | Sequence[int]) -> NDArray[np.int64]:
    """The row offsets for rows of these lengths."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def row_numbers(offsets: NDArray[np.int64]) -> NDArray[np.int64]:
    """The row number of each value of a ragged array."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def positions(offsets: NDArray[np.int64]) -> NDArray[np.int32]:
    """The position of each value of a ragged array within its row."""
    return (np.arange(offsets[-1]) - offsets[row_numbers(offsets)]).astype(np.int32)


def ranges(starts: np.ndarray, sizes: np.ndarray) -> Ragged:
    """Row `i` is `range(starts[i], starts[i] + sizes[i])`."""
    offsets = offsets_of(sizes)
    return Ragged(np.arange(offsets[-1]) + (starts - offsets[:-1]).repeat(sizes), offsets)


def from_rows(rows: Sequence[Iterable[object]], like: np.ndarray) -> Ragged:
    """Pack Python rows into a ragged array whose values have the dtype and shape of `like`'s."""
    lists = [list(items) for items in rows]
    values = np.array([value for items in lists for value in items], like.dtype)
    return Ragged(values.reshape(-1, *like.shape[1:]), offsets_of([len(items) for items in lists]))


def concatenate(parts: Sequence[Ragged]) -> Ragged:
    sizes = np.concatenate([lengths(part) for part in parts])
    return Ragged(np.concatenate([part.values for part in parts]), offsets_of(sizes))


def sums(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The sum of each row. No row may be empty."""
    return np.add.reduceat(values, offsets[:-1], axis=0)
