"""A batch of word-aligned sentence pairs as flat arrays.

Tokens are numbered through the whole batch, on each side, and links join those numbers.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.phrases.slices import Slices
from phrasemill.text import tokens


class Side(NamedTuple):
    """One language of the batch. Sentence i has the tokens `offsets[i]` to `offsets[i + 1]`."""

    offsets: np.ndarray
    tokens: Slices  # within a sentence, neighbours lie one space apart
    words: np.ndarray  # each token's place in `vocabulary`
    vocabulary: pa.Array
    linked: np.ndarray  # this side's token of each link; links are sorted by source, then target


class Sentences(NamedTuple):
    source: Side
    target: Side


def read_sentences(batch: pa.Table | pa.RecordBatch) -> Sentences:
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
    return Sentences(source._replace(linked=source_linked), target._replace(linked=target_linked))


def _read_side(column: pa.Array | pa.ChunkedArray) -> Side:
    (words, offsets), vocabulary = tokens.encode(column)
    text = tokens.from_strings(column)
    lengths = pc.binary_length(vocabulary).to_numpy().astype(np.int64)[words]
    sentence = ragged.row_numbers(offsets)
    passed = np.cumsum(lengths + 1) - (lengths + 1)
    starts = text.offsets[sentence] + passed - passed[offsets[sentence]]
    return Side(
        offsets=offsets,
        tokens=Slices(text.values, starts, starts + lengths),
        words=words.astype(np.int64),
        vocabulary=vocabulary.cast(pa.string()),
        linked=np.empty(0, np.int64),
    )
