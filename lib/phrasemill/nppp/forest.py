"""Cuts dependency trees into connected components, and reads phrases off the components.

`parent` holds each token's head, or the token itself at the root of a component. Every operation
runs on all sentences of a batch at once.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged
from phrasemill.syntax.flat_trees import FlatTrees, Index, Mask

NO_INDEX = -1


class Forest(NamedTuple):
    words: FlatTrees
    """The tokens, with their tags and roles after cleaning."""
    parent: Index
    noun: Mask
    detachable: Mask
    """The heads of phrases that modify another phrase. Cutting their arcs leaves base phrases."""
    not_at_edge: Mask
    """Tokens that may be inside a phrase, but not at its edge."""


class PhraseSpans(NamedTuple):
    """Token spans, each within one sentence. `token_to_phrase` requires that none overlap."""

    start: Index
    end: Index

    def token_to_phrase(self, tokens: int) -> Index:
        """Return the index of each token's phrase, or `NO_INDEX`."""
        steps, numbers = np.zeros(tokens + 1, np.int64), np.arange(1, len(self.start) + 1)
        np.add.at(steps, self.start, numbers)  # an empty span may share its start with another
        np.subtract.at(steps, self.end, numbers)
        return np.cumsum(steps[:-1]) - 1

    def take(self, selected: Index | Mask) -> "PhraseSpans":
        return PhraseSpans(self.start[selected], self.end[selected])

    def sum_over(self, values: Mask | Index) -> Index:
        """Sum these per-token values over each span."""
        prefix_sums = ragged.offsets_of(values)
        return prefix_sums[self.end] - prefix_sums[self.start]


def cut(parent: Index, arcs: Mask) -> Index:
    """Make each marked token a root."""
    return np.where(arcs, np.arange(len(parent)), parent)


def component_roots(parent: Index) -> Index:
    """Find the root of each token's component, by pointer jumping."""
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent
    return parent


def roots_containing(root: Index, marked: Mask) -> Mask:
    """Mark the roots of the components that contain a marked token."""
    mask = np.zeros(len(root), bool)
    mask[root[marked]] = True
    return mask


def make_contiguous(words: FlatTrees, parent: Index) -> Index:
    """Cut every arc that spans a word of another component, as with a clause or a crossing arc."""
    is_word = ~words.punctuation
    positions = np.flatnonzero(is_word)
    run = np.zeros(len(parent), np.int64)
    while True:
        run[positions] = np.cumsum(np.diff(component_roots(parent)[positions], prepend=-1) != 0)
        crossing = is_word & (run != run[parent])
        if not crossing.any():
            return parent
        parent = cut(parent, crossing)


def phrases_of(forest: Forest) -> PhraseSpans:
    """Return the spans of the components that contain a noun."""
    root, punctuation = component_roots(forest.parent), forest.words.punctuation
    positions = np.flatnonzero(
        ~forest.not_at_edge & ~punctuation & roots_containing(root, forest.noun)[root]
    )
    start = positions[np.diff(root[positions], prepend=-1) != 0]
    last = positions[np.diff(root[positions], append=-1) != 0]
    # If punctuation is allowed at the edges, extend each phrase over the marks attached to it.
    if (attached := punctuation & ~forest.not_at_edge).any():
        component = np.append(np.where(attached, root, NO_INDEX), NO_INDEX)
        for edge, step in ((start, -1), (last, 1)):
            while (grows := component[edge + step] == root[edge]).any():
                edge += step * grows
    return PhraseSpans(start, last + 1)
