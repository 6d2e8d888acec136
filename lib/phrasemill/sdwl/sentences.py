"""Holds source sentences as flat arrays, and pairs their tokens with the aligned target words."""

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


class SourceSentenceBatch(NamedTuple):
    """A batch of source sentences with their dependency arcs. Token indexes span the batch."""

    tokens: pa.Array
    offsets: Indexes
    heads: Indexes
    """`NO_HEAD` for a root, and throughout a sentence without a tree."""
    labels: Indexes
    label_names: list[str]

    @classmethod
    def from_columns(
        cls, source: Column, heads: Column | None = None, labels: Column | None = None
    ) -> "SourceSentenceBatch":
        """Build from space-joined tokens, and list columns that are null where there is no tree."""
        words, offsets = tokens.split(source)
        parents, label_ids = np.full(len(words), NO_HEAD), np.zeros(len(words), np.int64)
        if heads is None or labels is None:
            return cls(words, offsets, parents, label_ids, [])
        tree_heads, sentence = tokens.from_lists(heads), row_numbers(offsets)
        parsed = (np.diff(tree_heads.offsets) > 0)[sentence]
        starts = offsets[sentence[parsed]]
        parents[parsed] = np.where(
            tree_heads.values == NO_HEAD, NO_HEAD, tree_heads.values + starts
        )
        encoded = tokens.contiguous(labels).flatten().dictionary_encode()
        label_ids[parsed] = encoded.indices.to_numpy()
        return cls(words, offsets, parents, label_ids, encoded.dictionary.to_pylist())

    @classmethod
    def from_lists(
        cls, sentences: Sequence[Sequence[str]], trees: Sequence[Tree | None]
    ) -> "SourceSentenceBatch":
        return cls.from_columns(
            pa.array([" ".join(sentence_tokens) for sentence_tokens in sentences], pa.string()),
            pa.array([tree.heads if tree else None for tree in trees], pa.list_(pa.int32())),
            pa.array([tree.labels if tree else None for tree in trees], pa.list_(pa.string())),
        )


class TranslationCases(NamedTuple):
    """Pairs of a source token and its translation, to train on or to evaluate.

    There is one case for each link, and one with the translation `NULL` for each unaligned token.
    """

    tokens: Indexes
    translations: Indexes
    vocabulary: pa.Array
    """The target words, which `translations` indexes."""

    def take(self, chosen: np.ndarray) -> "TranslationCases":
        return TranslationCases(self.tokens[chosen], self.translations[chosen], self.vocabulary)


def find_cases(source_offsets: Indexes, targets: Column, links: Ragged) -> TranslationCases:
    """List the cases. `links` has rows of (source position, target position) for each target."""
    words, vocabulary = tokens.encode(targets)
    sentence = row_numbers(links.offsets)
    linked = source_offsets[sentence] + links.values[:, 0]
    translations = words.values[words.offsets[sentence] + links.values[:, 1]]
    unlinked = np.flatnonzero(np.bincount(linked, minlength=source_offsets[-1]) == 0)
    return TranslationCases(
        np.concatenate([linked, unlinked]),
        np.concatenate([translations, np.full(len(unlinked), len(vocabulary))]),
        pa.concat_arrays([vocabulary, pa.array([NULL], vocabulary.type)]),
    )


def paired_links(column: Column) -> Ragged:
    """Reshape a table's flat lists of links into rows of (source position, target position)."""
    flat = tokens.from_lists(column)
    return Ragged(flat.values.reshape(-1, 2), flat.offsets // 2)
