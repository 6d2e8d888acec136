"""Reads a batch of word-aligned sentence pairs into flat arrays.

Each side's tokens are numbered consecutively through the batch, and links refer to those numbers.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.kernels import ragged
from phrasemill.text import tokens, word_table
from phrasemill.text.word_table import WordTable

FOREIGN_LEXICON = "The lexicon lacks word pairs of these sentences: it is not theirs."


class BatchSide(NamedTuple):
    """One language of the batch. Sentence i has the tokens `offsets[i] : offsets[i + 1]`."""

    offsets: np.ndarray
    words: np.ndarray  # each token's index in `vocabulary`, or else in the corpus's word table
    vocabulary: pa.Array
    linked: np.ndarray  # this side's token of each link; links are sorted by source, then target


class AlignedBatch(NamedTuple):
    source: BatchSide
    target: BatchSide


def read_aligned_batch(
    batch: pa.Table | pa.RecordBatch, words: WordTable | None = None
) -> AlignedBatch:
    """Read the columns `source`, `target` and `links`. With `words`, a side has no vocabulary."""
    source, target = _read_side(batch["source"], words), _read_side(batch["target"], words)
    positions, offsets = tokens.from_lists(batch["links"])
    sentence = ragged.row_numbers(offsets // 2)
    linked = []
    for side, position in ((source, positions[0::2]), (target, positions[1::2])):
        outside = (position < 0) | (position >= np.diff(side.offsets)[sentence])
        if outside.any():
            text = batch["source"][sentence[outside.argmax()]].as_py()
            raise ValueError(f"A link points outside the sentence pair with the source {text!r}.")
        linked.append(side.offsets[sentence] + position)
    keys = np.sort(linked[0] << 32 | linked[1])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return AlignedBatch(
        source._replace(linked=(keys >> 32).astype(np.int32)),
        target._replace(linked=keys.astype(np.int32)),
    )


def _read_side(column: pa.Array | pa.ChunkedArray, words: WordTable | None) -> BatchSide:
    if words is None:
        (ids, offsets), vocabulary = tokens.encode(column)
        return BatchSide(offsets, ids.astype(np.int64), vocabulary.cast(pa.string()), np.empty(0))
    ids, offsets = word_table.encode(column, words)
    if (ids == word_table.UNLISTED).any():
        raise ValueError(FOREIGN_LEXICON)
    return BatchSide(offsets, ids.copy(), None, np.empty(0))
