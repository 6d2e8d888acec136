"""Phrase pairs and their counts as columns, the form in which the passes exchange them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import kernel
from phrasemill.phrases import byte_strings
from phrasemill.phrases.byte_strings import ByteStrings


class CountColumn(IntEnum):
    """The columns of `PhrasePairs.counts`. Discontinuous is PAIR minus monotone and swap."""

    PAIR = 0
    PREVIOUS_MONOTONE = 1
    PREVIOUS_SWAP = 2
    NEXT_MONOTONE = 3
    NEXT_SWAP = 4
    # The target phrase's count and its number of distinct source phrases, in the whole corpus.
    TARGET = 5
    SOURCES_OF_TARGET = 6


_SUMMED = int(CountColumn.TARGET)


class LexicalColumn(IntEnum):
    """The columns of `PhrasePairs.lexical`: the two lexical weights."""

    SOURCE_GIVEN_TARGET = 0
    TARGET_GIVEN_SOURCE = 1


class PhrasePairs(NamedTuple):
    """The phrases are in the codes of `codes.py`. A row's three strings lie one after another."""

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


def merge_equal(pairs: PhrasePairs, order: np.ndarray, is_first: np.ndarray) -> PhrasePairs:
    """Keep the first row of each group of `order`, with the sums of the group's own counts."""
    merged = take(pairs, order[is_first])
    _add_later_rows(pairs.counts, order, is_first, merged.counts)
    return merged


def marginals(counts: np.ndarray, is_first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each row, the sum of `counts` over its group and the size of that group."""
    firsts = np.flatnonzero(is_first)
    sizes = np.diff(firsts, append=len(counts))
    return np.repeat(np.add.reduceat(counts, firsts), sizes), np.repeat(sizes, sizes)


@kernel
def _add_later_rows(
    counts: np.ndarray, order: np.ndarray, is_first: np.ndarray, sums: np.ndarray
) -> None:
    """Add the rows `counts[order]` to their groups' sums, all but the first of each group."""
    group = -1
    for place in range(len(order)):
        if is_first[place]:
            group += 1
        else:
            for column in range(_SUMMED):
                sums[group, column] += counts[order[place], column]
