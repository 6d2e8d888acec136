"""Encodes sentence pairs as ids of stems, with one vocabulary for both languages.

A stem is a prefix of a lowercased token, which pools the forms of a word in most languages. Because
the vocabulary is shared, a name or a number that is identical on both sides is recognised as the
same word even if training never saw it.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.text import tokens

Column: TypeAlias = pa.Array | pa.ChunkedArray

_COUNTS = pa.schema({"stem": pa.string(), "source": pa.int64(), "target": pa.int64()})


class StemVocabulary(NamedTuple):
    """The stems in the order of their ids, and their frequency on each side."""

    stems: pa.Array
    frequency: np.ndarray  # int64, (source or target, word)


class EncodedPairs(NamedTuple):
    """Sentence pairs as ids. The source of pair n starts at `source[source_starts[n]]`."""

    source: np.ndarray  # int32
    source_starts: np.ndarray  # int64
    target: np.ndarray
    target_starts: np.ndarray

    def cell_counts(self) -> np.ndarray:
        """Return each pair's source length times its target length."""
        return np.diff(self.source_starts) * np.diff(self.target_starts)

    def split(self, parts: int) -> Iterator["EncodedPairs"]:
        """Split into at most `parts` non-empty runs of pairs, with about equally many cells."""
        work = np.cumsum(self.cell_counts() + 1)
        ends = np.searchsorted(work, np.linspace(0, work.max(initial=0), parts + 1), "right")
        for first, last in pairwise(np.unique(ends)):
            sides = []
            for words, starts in (self[:2], self[2:]):
                kept = starts[first : last + 1]
                sides += [words[kept[0] : kept[-1]].copy(), kept - kept[0]]
            yield EncodedPairs(*sides)


class StemmedPairs(NamedTuple):
    """Sentence pairs whose ids refer to their own list of stems, not yet to the vocabulary."""

    sentences: EncodedPairs
    stems: pa.Array


def stem_sentences(source: Column, target: Column, stem_length: int) -> StemmedPairs:
    """Encode two columns of space-separated tokens. A `stem_length` of 0 keeps whole tokens."""
    sides = [tokens.contiguous(side).cast(pa.string()) for side in (source, target)]
    (words, starts), token_types = tokens.encode(pa.concat_arrays(sides))
    stems = pc.utf8_lower(token_types)
    stems = pc.utf8_slice_codeunits(stems, 0, stem_length) if stem_length else stems
    stems = stems.dictionary_encode()
    words = stems.indices.to_numpy()[words]
    pairs = len(source)
    middle = starts[pairs]
    sentences = EncodedPairs(
        words[:middle], starts[: pairs + 1], words[middle:], starts[pairs:] - middle
    )
    return StemmedPairs(sentences, stems.dictionary)


def count_stems(stemmed: StemmedPairs) -> pa.Table:
    """Count the occurrences of each stem on each side."""
    sides = (stemmed.sentences.source, stemmed.sentences.target)
    counts = [np.bincount(side, minlength=len(stemmed.stems)) for side in sides]
    return pa.table([stemmed.stems, *counts], schema=_COUNTS)


def choose_vocabulary(counts: Iterable[pa.Table], limit: int) -> StemVocabulary:
    """Keep the `limit` most frequent stems of `count_stems` tables. Ties go by byte order."""
    buffered = [_COUNTS.empty_table()]
    for table in counts:
        buffered.append(table)
        if sum(map(len, buffered[1:])) > max(limit, len(buffered[0])):
            buffered = [_add_by_stem(buffered)]
    sums = _add_by_stem(buffered)
    sums = sums.append_column("both", pc.add(sums["source"], sums["target"]))
    chosen = sums.sort_by([("both", "descending"), ("stem", "ascending")]).slice(0, limit)
    frequency = np.stack([chosen["source"].to_numpy(), chosen["target"].to_numpy()])
    return StemVocabulary(tokens.contiguous(chosen["stem"]), frequency)


def _add_by_stem(tables: list[pa.Table]) -> pa.Table:
    groups = pa.concat_tables(tables).group_by("stem", use_threads=False)
    sums = groups.aggregate([("source", "sum"), ("target", "sum")])
    return sums.select(["stem", "source_sum", "target_sum"]).rename_columns(_COUNTS.names)


def renumber(stemmed: StemmedPairs, known: pa.Array) -> EncodedPairs:
    """Map the ids to those of the `known` stems. Unknown stems get ids after the known ones."""
    sentences, ids = stemmed.sentences, tokens.look_up(stemmed.stems, known)
    unknown = np.flatnonzero(ids < 0)
    ids[unknown] = len(known) + np.arange(len(unknown))
    return sentences._replace(source=ids[sentences.source], target=ids[sentences.target])
