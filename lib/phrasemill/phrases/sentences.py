"""Reads a batch of word-aligned sentence pairs into flat arrays.

Each side's tokens are numbered consecutively through the batch, and links refer to those numbers.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.text import tokens


class BatchSide(NamedTuple):
    """One language of the batch. Sentence i has the tokens `offsets[i] : offsets[i + 1]`."""

    offsets: np.ndarray
    tokens: ByteStrings  # within a sentence, adjacent tokens are one space apart
    words: np.ndarray  # each token's index in `vocabulary`
    vocabulary: pa.Array
    linked: np.ndarray  # this side's token of each link; links are sorted by source, then target


class AlignedBatch(NamedTuple):
    source: BatchSide
    target: BatchSide


def read_aligned_batch(batch: pa.Table | pa.RecordBatch) -> AlignedBatch:
    """Read the columns `source`, `target` and `links`."""
    source, target = _read_side(batch["source"]), _read_side(batch["target"])
    positions, offsets = tokens.from_lists(batch["links"])
    sentence = ragged.row_numbers(offsets // 2)
    linked = []
    for side, position in ((source, positions[0::2]), (target, positions[1::2])):
        outside = (position < 0) | (position >= np.diff(side.offsets)[sentence])
        if outside.any():
            text = batch["source"][sentence[outside.argmax()]].as_py()
            raise ValueError(f"A link points outside the sentence pair with the source {text!r}.")
        linked.append(side.offsets[sentence] + position)
    width = max(len(target.words), 1)
    keys = np.sort(linked[0] * width + linked[1])
    source_linked, target_linked = np.divmod(keys[np.diff(keys, prepend=-1) > 0], width)
    return AlignedBatch(
        source._replace(linked=source_linked), target._replace(linked=target_linked)
    )


def _read_side(column: pa.Array | pa.ChunkedArray) -> BatchSide:
    (words, offsets), vocabulary = tokens.encode(column)
    text = tokens.from_strings(column)
    lengths = pc.binary_length(vocabulary).to_numpy().astype(np.int64)[words]
    sentence = ragged.row_numbers(offsets)
    bytes_before = np.cumsum(lengths + 1) - (lengths + 1)
    starts = text.offsets[sentence] + bytes_before - bytes_before[offsets[sentence]]
    return BatchSide(
        offsets=offsets,
        tokens=ByteStrings(text.values, starts, starts + lengths),
        words=words.astype(np.int64),
        vocabulary=vocabulary.cast(pa.string()),
        linked=np.empty(0, np.int64),
    )
