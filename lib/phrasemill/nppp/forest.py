"""Trees with arcs cut, and the phrases that their pieces make.

`parent` holds each token's head, or the token itself at the top of a piece. Every operation runs on
all sentences of a batch at once.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged
from phrasemill.syntax.flat_trees import Index, Mask, Words

NOWHERE = -1


class Forest(NamedTuple):
    words: Words
    """With their tags and roles as cleaning left them."""
    parent: Index
    noun: Mask
    loose: Mask
    """Heads of phrases that hang on another: without their arcs, the pieces are base phrases."""
    inner: Mask
    """Tokens that may be inside a phrase, but not at its edge."""


class Phrases(NamedTuple):
    """Spans of tokens, none across two sentences. `owners` needs them not to overlap."""

    start: Index
    end: Index

    def owners(self, tokens: int) -> Index:
        """Each token's phrase, or `NOWHERE`."""
        steps, numbers = np.zeros(tokens + 1, np.int64), np.arange(1, len(self.start) + 1)
        np.add.at(steps, self.start, numbers)  # an empty span may share its start with another
        np.subtract.at(steps, self.end, numbers)
        return np.cumsum(steps[:-1]) - 1

    def take(self, chosen: Index | Mask) -> "Phrases":
        return Phrases(self.start[chosen], self.end[chosen])

    def total(self, marked: Mask | Index) -> Index:
        """For each span, the sum over its tokens."""
        passed = ragged.offsets_of(marked)
        return passed[self.end] - passed[self.start]


def cut(parent: Index, arcs: Mask) -> Index:
    return np.where(arcs, np.arange(len(parent)), parent)


def tops(parent: Index) -> Index:
    """The top of each token's piece, by pointer jumping."""
    while not np.array_equal(further := parent[parent], parent):
        parent = further
    return parent


def holding(top: Index, marked: Mask) -> Mask:
    """The tops whose pieces have a marked token."""
    found = np.zeros(len(top), bool)
    found[top[marked]] = True
    return found


def without_gaps(words: Words, parent: Index) -> Index:
    """Cut every arc that passes over a word of another piece, be it a clause or a crossing arc."""
    solid = ~words.punctuation
    places = np.flatnonzero(solid)
    run = np.zeros(len(parent), np.int64)
    while True:
        run[places] = np.cumsum(np.diff(tops(parent)[places], prepend=-1) != 0)
        crossing = solid & (run != run[parent])
        if not crossing.any():
            return parent
        parent = cut(parent, crossing)


def phrases_of(forest: Forest) -> Phrases:
    """The pieces that have a noun."""
    top, marks = tops(forest.parent), forest.words.punctuation
    places = np.flatnonzero(~forest.inner & ~marks & holding(top, forest.noun)[top])
    start = places[np.diff(top[places], prepend=-1) != 0]
    last = places[np.diff(top[places], append=-1) != 0]
    # Where punctuation may be at an edge, a phrase takes the marks that hang on it.
    if (attached := marks & ~forest.inner).any():
        piece = np.append(np.where(attached, top, NOWHERE), NOWHERE)
        for edge, step in ((start, -1), (last, 1)):
            while (grows := piece[edge + step] == top[edge]).any():
                edge += step * grows
    return Phrases(start, last + 1)
