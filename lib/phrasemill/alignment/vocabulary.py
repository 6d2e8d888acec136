"""Encodes sentence pairs as ids of words and stems, with one vocabulary for both languages.

Because the vocabulary is shared, a name or a number that is identical on both sides is recognised
as the same word even if training never saw it.

The model has stems of several lengths, one for each *level*. Only the longest, level 0, are counted
and saved. The shorter ones follow from them, and their ids follow those of level 0.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.spelling import Spellings, find_spellings
from phrasemill.alignment.stems import count_letters, cut_stems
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
    factors: np.ndarray  # uint8, by cell, of the pairs that an encoder has read; see `factors`
    factor_starts: np.ndarray

    def cell_counts(self) -> np.ndarray:
        """Return each pair's source length times its target length."""
        return np.diff(self.source_starts) * np.diff(self.target_starts)

    def split(self, parts: int) -> Iterator["EncodedPairs"]:
        """Split into at most `parts` non-empty runs of pairs, with about equally many cells."""
        work = np.cumsum(self.cell_counts() + 1)
        ends = np.searchsorted(work, np.linspace(0, work.max(initial=0), parts + 1), "right")
        for first, last in pairwise(np.unique(ends)):
            sides = []
            for words, starts in (self[:2], self[2:4], self[4:]):
                kept = starts[first : last + 1]
                sides += [words[kept[0] : kept[-1]].copy(), kept - kept[0]]
            yield EncodedPairs(*sides)


class WordPairs(NamedTuple):
    """Sentence pairs whose ids refer to their own sorted list of lowercased words."""

    sentences: EncodedPairs
    words: pa.Array

    def split(self, parts: int) -> Iterator["WordPairs"]:
        """Split like `EncodedPairs.split`. Each part lists only its own words."""
        for part in self.sentences.split(parts):
            is_used = np.zeros(len(self.words), bool)
            is_used[part.source] = is_used[part.target] = True
            ids = np.cumsum(is_used, dtype=np.int32) - np.int32(1)
            part = part._replace(source=ids[part.source], target=ids[part.target])
            yield WordPairs(part, self.words.filter(is_used))


class Words(NamedTuple):
    """What the kernels know of each word of a `WordPairs`."""

    stems: np.ndarray  # int32, (level, word); unknown stems have ids after all known ones
    lengths: np.ndarray  # float32, in letters
    length_factors: np.ndarray  # float32: the length to the power `length_weight`
    spellings: Spellings


class Block(NamedTuple):
    """Sentence pairs as the kernels read them."""

    sentences: EncodedPairs
    words: Words


class StemLevels(NamedTuple):
    """The known stems of every level."""

    stems: list[pa.Array]
    ids: np.ndarray  # int32, (level, stem of level 0): the id of its prefix at that level


def encode_words(source: Column, target: Column, factors: Column | None = None) -> WordPairs:
    """Encode two columns of space-separated tokens. `factors` has bytes or null for each pair."""
    sides = [tokens.contiguous(side).cast(pa.string()) for side in (source, target)]
    (ids, starts), token_types = tokens.encode(pa.concat_arrays(sides))
    lowercased = pc.utf8_lower(token_types)
    words = pc.unique(lowercased).sort()
    ids = tokens.look_up(lowercased, words)[ids]
    pairs = len(source)
    middle = starts[pairs]
    factors = pa.nulls(pairs) if factors is None else tokens.contiguous(factors)
    cells = tokens.from_strings(factors.cast(pa.large_binary()).view(pa.large_string()))
    sentences = EncodedPairs(
        ids[:middle], starts[: pairs + 1], ids[middle:], starts[pairs:] - middle, *cells
    )
    sizes = np.diff(cells.offsets)
    if ((sizes > 0) & (sizes != sentences.cell_counts())).any():  # kernels check no bounds
        raise ValueError("the factors do not fit their sentence pairs")
    return WordPairs(sentences, words)


def count_stems(pairs: WordPairs, options: ModelOptions) -> pa.Table:
    """Count the occurrences of each stem on each side."""
    sides = (pairs.sentences.source, pairs.sentences.target)
    counts = [np.bincount(side, minlength=len(pairs.words)) for side in sides]
    stems = cut_stems(pairs.words, options.stem_length, options.wide_characters)
    return _add_by_stem([pa.table([stems, *counts], schema=_COUNTS)])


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


def shorten_stems(stems: pa.Array, options: ModelOptions) -> StemLevels:
    """Derive the levels from the stems of level 0."""
    levels, ids = [stems], [np.arange(len(stems), dtype=np.int32)]
    for length in options.stem_lengths()[1:]:
        shorter = cut_stems(stems, length, options.wide_characters).dictionary_encode()
        ids.append(shorter.indices.to_numpy() + np.int32(sum(map(len, levels))))
        levels.append(shorter.dictionary)
    return StemLevels(levels, np.stack(ids))


def make_block(pairs: WordPairs, known: list[pa.Array], options: ModelOptions) -> Block:
    """Describe the words, given the `known` stems of each level."""
    by_level, first_id, next_unknown = [], 0, sum(map(len, known))
    for length, level in zip(options.stem_lengths(), known, strict=True):
        stems = cut_stems(pairs.words, length, options.wide_characters).dictionary_encode()
        ids = tokens.look_up(stems.dictionary, level)
        unknown = np.flatnonzero(ids < 0)
        ids += first_id
        ids[unknown] = next_unknown + np.arange(len(unknown))
        by_level.append(ids[stems.indices.to_numpy()])
        first_id, next_unknown = first_id + len(level), next_unknown + len(unknown)
    lengths = count_letters(pairs.words, options.wide_characters).clip(min=1)
    factors = (lengths.astype(float) ** options.length_weight).astype(np.float32)
    words = Words(np.stack(by_level), lengths, factors, find_spellings(pairs.words))
    return Block(pairs.sentences, words)
