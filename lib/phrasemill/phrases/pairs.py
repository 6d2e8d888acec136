"""Phrase pairs with their counts, as they pass from one step to the next."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from phrasemill.kernels.jit import njit
from phrasemill.phrases import slices
from phrasemill.phrases.slices import Slices


class Count(IntEnum):
    """The columns of `Pairs.counts`. What is neither monotone nor a swap is discontinuous."""

    PAIR = 0
    PREVIOUS_MONOTONE = 1
    PREVIOUS_SWAP = 2
    NEXT_MONOTONE = 3
    NEXT_SWAP = 4
    # The last two exist once the pairs of a target phrase have met.
    TARGET = 5
    SOURCES_OF_TARGET = 6


class Lexical(IntEnum):
    """The columns of `Pairs.lexical`."""

    SOURCE_GIVEN_TARGET = 0
    TARGET_GIVEN_SOURCE = 1


class Pairs(NamedTuple):
    source: Slices
    target: Slices
    links: Slices  # a byte a position within the pair: source, target, source, target, ... sorted
    counts: np.ndarray  # int64, a row a pair
    lexical: np.ndarray  # float64, a row a pair


def take(pairs: Pairs, rows: np.ndarray) -> Pairs:
    return Pairs(
        slices.take(pairs.source, rows),
        slices.take(pairs.target, rows),
        slices.take(pairs.links, rows),
        pairs.counts.take(rows, axis=0),
        pairs.lexical.take(rows, axis=0),
    )


def merge_equal(pairs: Pairs) -> tuple[Pairs, np.ndarray, np.ndarray]:
    """Sort by target, source and links, and add up the counts of rows equal in all three.

    Also returns the masks of the first rows of each target phrase and of each phrase pair.
    """
    order, (new_target, new_pair, new_links) = slices.sort_rows(
        pairs.target, pairs.source, pairs.links
    )
    rows = order[new_links]
    merged = Pairs(
        slices.take(pairs.source, rows),
        slices.take(pairs.target, rows),
        slices.take(pairs.links, rows),
        add_groups(pairs.counts, order, new_links),
        pairs.lexical.take(rows, axis=0),
    )
    return merged, new_target[new_links], new_pair[new_links]


def marginals(counts: np.ndarray, is_first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the sum of `counts` over its group and the number of rows in that group."""
    firsts = np.flatnonzero(is_first)
    sizes = np.diff(firsts, append=len(counts))
    return np.repeat(np.add.reduceat(counts, firsts), sizes), np.repeat(sizes, sizes)


@njit(cache=True, nogil=True)
def add_groups(counts: np.ndarray, order: np.ndarray, is_first: np.ndarray) -> np.ndarray:
    """Add up the rows `counts[order]` group by group."""
    groups = 0
    for first in is_first:
        groups += first
    sums = np.zeros((groups, counts.shape[1]), np.int64)
    group = -1
    for place in range(len(order)):
        group += is_first[place]
        for column in range(counts.shape[1]):
            sums[group, column] += counts[order[place], column]
    return sums
