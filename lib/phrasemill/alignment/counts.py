"""Sparse counts of word pairs, in fixed point: integer sums are the same in any order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.kernels.jit import njit

ONE = 1 << 24  # a count of one; 2**39 tokens fit into an int64


class PairCounts(NamedTuple):
    """Three columns of equal length."""

    source: np.ndarray  # int32
    target: np.ndarray  # int32
    amount: np.ndarray  # int64, in units of 1 / ONE

    def select(self, rows: np.ndarray | slice) -> "PairCounts":
        """The rows of a mask, a list of positions or a slice."""
        return PairCounts(*(column[rows] for column in self))


def new_counts(capacity: int) -> PairCounts:
    """Columns to be filled by a kernel."""
    return PairCounts(*(np.empty(capacity, kind) for kind in (np.int32, np.int32, np.int64)))


@njit(cache=True, nogil=True)
def group_by_word(words: np.ndarray, word_count: int) -> tuple[np.ndarray, np.ndarray]:
    """A counting sort: word w stands at the positions `order[starts[w] : starts[w + 1]]`."""
    starts = np.zeros(word_count + 2, np.int64)
    for word in words:
        starts[word + 2] += 1
    for word in range(word_count):
        starts[word + 2] += starts[word + 1]
    order = np.empty(len(words), np.int64)
    for position in range(len(words)):
        order[starts[words[position] + 1]] = position
        starts[words[position] + 1] += 1
    return starts[:-1], order


@njit(cache=True, nogil=True)
def _add_up(counts: PairCounts, word_count: int, sums: PairCounts) -> int:
    starts, order = group_by_word(counts.source, word_count)
    slot_of = np.empty(word_count, np.int64)
    slot_of[:] = -1
    size = 0
    for source in range(word_count):
        first = size
        for row in order[starts[source] : starts[source + 1]]:
            target = counts.target[row]
            if slot_of[target] < first:
                slot_of[target] = size
                sums.source[size], sums.target[size], sums.amount[size] = source, target, 0
                size += 1
            sums.amount[slot_of[target]] += counts.amount[row]
    return size


def add_counts(parts: Sequence[PairCounts], word_count: int) -> PairCounts:
    """One row for each pair of words, in the order of the source words."""
    joined = PairCounts(*map(np.concatenate, zip(new_counts(0), *parts, strict=True)))
    sums = new_counts(len(joined.amount))
    return sums.select(slice(_add_up(joined, word_count, sums)))
