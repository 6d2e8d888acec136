"""Sparse counts of word pairs. They are fixed-point, so their sums are the same in any order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.kernels.jit import njit

ONE = 1 << 24  # a count of 1 in fixed point; 2**39 tokens fit into an int64


class PairCounts(NamedTuple):
    """The expected counts of word pairs, as three columns of equal length."""

    source: np.ndarray  # int32
    target: np.ndarray  # int32
    expected: np.ndarray  # int64, in units of 1 / ONE

    def select(self, rows: np.ndarray | slice) -> "PairCounts":
        """Select rows by a mask, an array of positions or a slice."""
        return PairCounts(*(column[rows] for column in self))


def new_counts(capacity: int) -> PairCounts:
    """Allocate uninitialised columns for a kernel to fill."""
    return PairCounts(*(np.empty(capacity, kind) for kind in (np.int32, np.int32, np.int64)))


@njit(cache=True, nogil=True)
def group_by_word(words: np.ndarray, word_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Sort by counting: word w occurs at the positions `order[starts[w] : starts[w + 1]]`."""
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
def _sum_by_pair(counts: PairCounts, word_count: int, sums: PairCounts) -> int:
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
                sums.source[size], sums.target[size], sums.expected[size] = source, target, 0
                size += 1
            sums.expected[slot_of[target]] += counts.expected[row]
    return size


def add_counts(parts: Sequence[PairCounts], word_count: int) -> PairCounts:
    """Sum the parts into one row for each word pair, sorted by source word."""
    joined = PairCounts(*map(np.concatenate, zip(new_counts(0), *parts, strict=True)))
    sums = new_counts(len(joined.expected))
    return sums.select(slice(_sum_by_pair(joined, word_count, sums)))
