"""Phrase pairs and their counts as columns, the form in which the passes exchange them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from phrasemill.kernels.jit import njit
from phrasemill.phrases import byte_strings
from phrasemill.phrases.byte_strings import ByteStrings


class CountColumn(IntEnum):
    """The columns of `PhrasePairs.counts`. Discontinuous is PAIR minus monotone and swap."""

    PAIR = 0
    PREVIOUS_MONOTONE = 1
    PREVIOUS_SWAP = 2
    NEXT_MONOTONE = 3
    NEXT_SWAP = 4
    # The second pass adds the target phrase's count, and its number of distinct source phrases.
    TARGET = 5
    SOURCES_OF_TARGET = 6


class LexicalColumn(IntEnum):
    """The columns of `PhrasePairs.lexical`: the two lexical weights."""

    SOURCE_GIVEN_TARGET = 0
    TARGET_GIVEN_SOURCE = 1


class PhrasePairs(NamedTuple):
    source: ByteStrings
    target: ByteStrings
    links: ByteStrings  # sorted inner links, two bytes each: source position, target position
    counts: np.ndarray  # int64, one row for each pair
    lexical: np.ndarray  # float64, one row for each pair


def take(pairs: PhrasePairs, rows: np.ndarray) -> PhrasePairs:
    return PhrasePairs(
        byte_strings.take(pairs.source, rows),
        byte_strings.take(pairs.target, rows),
        byte_strings.take(pairs.links, rows),
        pairs.counts.take(rows, axis=0),
        pairs.lexical.take(rows, axis=0),
    )


def merge_equal(pairs: PhrasePairs) -> tuple[PhrasePairs, np.ndarray, np.ndarray]:
    """Sort by target, source and links, and add up the counts of rows equal in all three.

    Also returns the masks of the first rows of each target phrase and of each phrase pair.
    """
    order, (new_target, new_pair, new_links) = byte_strings.sort_rows(
        pairs.target, pairs.source, pairs.links
    )
    rows = order[new_links]
    merged = PhrasePairs(
        byte_strings.take(pairs.source, rows),
        byte_strings.take(pairs.target, rows),
        byte_strings.take(pairs.links, rows),
        add_groups(pairs.counts, order, new_links),
        pairs.lexical.take(rows, axis=0),
    )
    return merged, new_target[new_links], new_pair[new_links]


def marginals(counts: np.ndarray, is_first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each row, the sum of `counts` over its group and the size of that group."""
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
