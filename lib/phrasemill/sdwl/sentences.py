"""Source sentences as flat arrays, and what their words are linked to."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from phrasemill.kernels.ragged import Ragged, row_numbers
from phrasemill.syntax.tree import NO_HEAD, Tree
from phrasemill.text import tokens

Indexes = NDArray[np.int64]
Column: TypeAlias = pa.Array | pa.ChunkedArray

NULL, OTHER = "(no word)", "(other word)"
"""The two classes that are not words. No token has a space, so none is mistaken for them."""


class Sentences(NamedTuple):
    """Tokens are numbered through all sentences."""

    tokens: pa.Array
    offsets: Indexes
    heads: Indexes
    """`NO_HEAD` for a root, and throughout a sentence without a tree."""
    labels: Indexes
    label_names: list[str]

    @classmethod
    def from_columns(
        cls, source: Column, heads: Column | None = None, labels: Column | None = None
    ) -> "Sentences":
        """From space-joined tokens, and list columns that are null where there is no tree."""
        words, offsets = tokens.split(source)
        parents, numbers = np.full(len(words), NO_HEAD), np.zeros(len(words), np.int64)
        if heads is None or labels is None:
            return cls(words, offsets, parents, numbers, [])
        given, sentence = tokens.from_lists(heads), row_numbers(offsets)
        parsed = (np.diff(given.offsets) > 0)[sentence]
        starts = offsets[sentence[parsed]]
        parents[parsed] = np.where(given.values == NO_HEAD, NO_HEAD, given.values + starts)
        encoded = tokens.contiguous(labels).flatten().dictionary_encode()
        numbers[parsed] = encoded.indices.to_numpy()
        return cls(words, offsets, parents, numbers, encoded.dictionary.to_pylist())

    @classmethod
    def from_lists(
        cls, sentences: Sequence[Sequence[str]], trees: Sequence[Tree | None]
    ) -> "Sentences":
        return cls.from_columns(
            pa.array([" ".join(each) for each in sentences], pa.string()),
            pa.array([tree.heads if tree else None for tree in trees], pa.list_(pa.int32())),
            pa.array([tree.labels if tree else None for tree in trees], pa.list_(pa.string())),
        )


class Cases(NamedTuple):
    """One for each link, and one with the translation NULL for each source token without any."""

    tokens: Indexes
    translations: Indexes
    vocabulary: pa.Array
    """What `translations` index."""

    def take(self, chosen: np.ndarray) -> "Cases":
        return Cases(self.tokens[chosen], self.translations[chosen], self.vocabulary)


def find_cases(source_offsets: Indexes, targets: Column, links: Ragged) -> Cases:
    """`links` has rows of (source position, target position) for each of the `targets`."""
    words, vocabulary = tokens.encode(targets)
    sentence = row_numbers(links.offsets)
    linked = source_offsets[sentence] + links.values[:, 0]
    translations = words.values[words.offsets[sentence] + links.values[:, 1]]
    unlinked = np.flatnonzero(np.bincount(linked, minlength=source_offsets[-1]) == 0)
    return Cases(
        np.concatenate([linked, unlinked]),
        np.concatenate([translations, np.full(len(unlinked), len(vocabulary))]),
        pa.concat_arrays([vocabulary, pa.array([NULL], vocabulary.type)]),
    )


def paired_links(column: Column) -> Ragged:
    """A table's flat lists of links, as rows of two."""
    flat = tokens.from_lists(column)
    return Ragged(flat.values.reshape(-1, 2), flat.offsets // 2)
