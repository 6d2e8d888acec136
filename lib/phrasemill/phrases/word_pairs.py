"""Counts word pairs for the lexicon, and looks them up for lexical weighting (Koehn 2003, B.2).

Each link is one occurrence of a word pair. An unaligned token is paired with the NULL word. That
word is an Arrow null, so a token with the text "NULL" is an ordinary word.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.phrases.sentences import FOREIGN_LEXICON, AlignedBatch, BatchSide
from phrasemill.text import word_table
from phrasemill.text.word_table import WordTable

_NULL = 2**31 - 1
"""The id of the NULL word. A word pair's key is 2**32 * its source id + its target id."""


class WordProbabilities(NamedTuple):
    """Rows of the lexicon, with a key in place of the two words."""

    keys: np.ndarray
    source_given_target: np.ndarray
    target_given_source: np.ndarray

    def take(self, rows: np.ndarray) -> "WordProbabilities":
        return WordProbabilities(*(column[rows] for column in self))


class TokenWeights(NamedTuple):
    """Each token's factor in the lexical weight of any phrase pair that contains it.

    A consistent phrase pair contains all links of its tokens, so the factor is the same in each.
    """

    source: np.ndarray
    target: np.ndarray


def count_word_pairs(sentences: AlignedBatch) -> pa.RecordBatch:
    """Return the distinct word pairs of a batch as (source, target, count) rows."""
    keys, counts = np.unique(_occurrence_keys(sentences), return_counts=True)
    source, target = (
        side.vocabulary.take(pa.array(words, mask=words == _NULL))
        for side, words in zip(sentences, (keys >> 32, keys & _NULL), strict=True)
    )
    return pa.record_batch({"source": source, "target": target, "count": counts})


def number_lexicon(rows: pa.RecordBatch | pa.Table, words: WordTable) -> WordProbabilities:
    ids = np.full((2, len(rows)), _NULL)
    for side, column in zip(ids, (rows["source"], rows["target"]), strict=True):
        side[np.asarray(column.is_valid())] = word_table.encode(column.drop_null(), words).values
    probabilities = rows["p_source_given_target"], rows["p_target_given_source"]
    return WordProbabilities(ids[0] << 32 | ids[1], *map(np.asarray, probabilities))


def used_keys(batches: Sequence[AlignedBatch]) -> np.ndarray:
    """Return the keys of the distinct word pairs in these sentences."""
    keys = np.sort(np.concatenate([_occurrence_keys(sentences) for sentences in batches]))
    return keys[np.diff(keys, prepend=-1) > 0]


def owners_of(keys: np.ndarray, owners: int) -> np.ndarray:
    """Spread word pairs evenly over this many tasks."""
    mixed = keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(40)).astype(np.int64) % owners


def look_up(
    lexicon: Sequence[WordProbabilities], wanted: Sequence[np.ndarray]
) -> list[WordProbabilities]:
    """Return the rows for each array of keys. All must be among those of `lexicon`."""
    if not wanted:
        return []
    if not lexicon:
        raise ValueError(FOREIGN_LEXICON)
    known = WordProbabilities(*map(np.concatenate, zip(*lexicon, strict=True)))
    rows = pc.index_in(pa.array(np.concatenate(wanted)), value_set=pa.array(known.keys))
    if rows.null_count:
        raise ValueError(FOREIGN_LEXICON)
    ends = np.cumsum([len(keys) for keys in wanted])
    return [known.take(part) for part in np.split(rows.to_numpy(), ends[:-1])]


def token_weights(
    batches: Sequence[AlignedBatch], lexicon: Sequence[WordProbabilities]
) -> list[TokenWeights]:
    """Average w(token | linked word) over each token's links, or take w(token | NULL)."""
    found = look_up(lexicon, [_occurrence_keys(sentences) for sentences in batches])
    weights = []
    for (source, target), (_, backward, forward) in zip(batches, found, strict=True):
        links = len(source.linked)
        target_nulls = links + len(_unlinked(source))
        forward = np.concatenate([forward[:links], forward[target_nulls:]])
        weights.append(
            TokenWeights(_average(source, backward[:target_nulls]), _average(target, forward))
        )
    return weights


def _average(side: BatchSide, probabilities: np.ndarray) -> np.ndarray:
    tokens = np.concatenate([side.linked, _unlinked(side)])
    return np.bincount(tokens, probabilities) / np.bincount(tokens)


def _occurrence_keys(sentences: AlignedBatch) -> np.ndarray:
    """Return the word pair keys of the links, then of the unaligned source and target tokens."""
    source, target = sentences
    shifted = source.words.astype(np.int64) << 32
    return np.concatenate(
        [
            shifted.take(source.linked) | target.words.take(target.linked),
            shifted.take(_unlinked(source)) | _NULL,
            np.int64(_NULL << 32) | target.words.take(_unlinked(target)),
        ]
    )


def _unlinked(side: BatchSide) -> np.ndarray:
    return np.flatnonzero(np.bincount(side.linked, minlength=len(side.words)) == 0)
