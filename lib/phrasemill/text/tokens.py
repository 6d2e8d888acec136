"""Converts between Arrow columns (tokens, lists, strings) and the flat arrays that kernels take."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from phrasemill.kernels.ragged import Ragged, offsets_of


def contiguous(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def split(column: pa.Array | pa.ChunkedArray) -> tuple[pa.Array, NDArray[np.int64]]:
    """Return all tokens as one array, and the sentence offsets. An empty string has no tokens."""
    column = contiguous(column)
    lists = pc.split_pattern(pc.if_else(pc.equal(column, ""), None, column), " ")
    return lists.flatten(), _offsets(lists)


def encode(column: pa.Array | pa.ChunkedArray) -> tuple[Ragged, pa.Array]:
    """Return the sentences as int32 ids, and the vocabulary of this column that the ids index."""
    tokens, offsets = split(column)
    encoded = tokens.dictionary_encode()
    return Ragged(encoded.indices.to_numpy().copy(), offsets), encoded.dictionary


def look_up(words: pa.Array, vocabulary: pa.Array, unknown: int = -1) -> NDArray[np.int32]:
    """Return each word's index in the vocabulary, or `unknown`."""
    positions = pc.index_in(words, value_set=vocabulary.cast(words.type))
    return np.array(positions.fill_null(unknown), dtype=np.int32)


def from_lists(column: pa.Array | pa.ChunkedArray) -> Ragged:
    """Convert a column of lists of numbers, such as links, to a ragged array."""
    column = contiguous(column)
    return Ragged(np.array(column.flatten()), _offsets(column))


def to_lists(rows: Ragged) -> pa.ListArray:
    return pa.ListArray.from_arrays(pa.array(rows.offsets, pa.int32()), pa.array(rows.values))


def from_strings(column: pa.Array | pa.ChunkedArray) -> Ragged:
    """Convert a column of strings to a ragged array of UTF-8 bytes."""
    column = contiguous(column).cast(pa.large_string())
    if len(column) == 0:
        return Ragged(np.zeros(0, np.uint8), np.zeros(1, np.int64))
    _, bounds, content = column.buffers()
    offsets = np.frombuffer(bounds, np.int64)[column.offset : column.offset + len(column) + 1]
    text = np.frombuffer(content or b"", np.uint8)[offsets[0] : offsets[-1]]
    return Ragged(text.copy(), offsets - offsets[0])


def to_strings(rows: Ragged) -> pa.Array:
    offsets, text = pa.py_buffer(rows.offsets), pa.py_buffer(rows.values)
    return pa.LargeStringArray.from_buffers(len(rows.offsets) - 1, offsets, text).cast(pa.string())


def _offsets(lists: pa.Array) -> NDArray[np.int64]:
    return offsets_of(pc.list_value_length(lists).fill_null(0).to_numpy())
