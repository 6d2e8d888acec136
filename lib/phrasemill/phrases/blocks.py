"""Packs phrase pairs for a shuffle: a block is all that one task sends to one range of phrases.

A block is one row, so Spark moves a few byte strings instead of converting, partitioning and
sorting millions of rows. Blocks exist only within a job, so their layout is free to change.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from phrasemill.phrases import byte_strings
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.phrases.pairs import LexicalColumn, PhrasePairs

_STRINGS = ("source", "target", "links")

SCHEMA = pa.schema(
    [
        ("range", pa.int32()),
        ("rows", pa.int32()),
        ("integer_bytes", pa.int32()),
        # One row for each pair: the lengths of its three strings, then its counts.
        ("integers", pa.binary()),
        ("lexical", pa.binary()),
        *((name, pa.binary()) for name in _STRINGS),
        # The sender's `smoothing.partial_totals`. Every range gets them, and sums all senders'.
        ("partial_totals", pa.list_(pa.int64())),
    ]
)


def choose_boundaries(sample: ByteStrings, ranges: int) -> list[bytes]:
    """Return the first phrase of each range after the first, so that they split `sample` evenly."""
    if len(sample.starts) == 0:
        return [b""] * (ranges - 1)
    order, _ = byte_strings.sort_rows(sample)
    return [
        byte_strings.value(sample, order[len(order) * part // ranges]) for part in range(1, ranges)
    ]


def pack(
    pairs: PhrasePairs,
    keys: ByteStrings,
    boundaries: Sequence[bytes],
    partial_totals: np.ndarray | None = None,
) -> pa.RecordBatch:
    """Split pairs into one block for each range. They must be sorted by their phrases `keys`."""
    rows = range(len(pairs.counts))
    inner_cuts = [
        bisect_left(rows, boundary, key=lambda row: byte_strings.value(keys, row))
        for boundary in boundaries
    ]
    cuts = np.array([0, *inner_cuts, len(rows)])
    strings = (pairs.source, pairs.target, pairs.links)
    lengths = [column.ends - column.starts for column in strings]
    width = np.min_scalar_type(max(part.max(initial=0) for part in (pairs.counts, *lengths)))
    integers = np.empty((len(rows), len(strings) + pairs.counts.shape[1]), width)
    integers[:, len(strings) :] = pairs.counts
    for column, length in enumerate(lengths):
        integers[:, column] = length
    ranges = len(cuts) - 1
    columns = [
        np.arange(ranges),
        np.diff(cuts),
        np.full(ranges, width.itemsize),
        _binary(integers, cuts * integers.shape[1] * integers.itemsize),
        _binary(pairs.lexical, cuts * len(LexicalColumn) * pairs.lexical.itemsize),
        *(_binary(data, offsets[cuts]) for data, offsets in map(byte_strings.gather, strings)),
        [partial_totals] * ranges,
    ]
    return pa.record_batch(columns, schema=SCHEMA)


def unpack(blocks: pa.Table) -> PhrasePairs | None:
    """Concatenate the pairs of all blocks. Return None if there are no pairs."""
    cells_with_shapes = zip(
        _cells(blocks["integers"]),
        blocks["rows"].to_pylist(),
        blocks["integer_bytes"].to_pylist(),
        strict=True,
    )
    parts = [
        cell.view(f"u{width}").reshape(rows, -1) for cell, rows, width in cells_with_shapes if rows
    ]
    if not parts:
        return None
    integers = np.concatenate(parts)
    source, target, links = (
        byte_strings.from_lengths(_concatenated(blocks[name]), integers[:, column].astype(np.int64))
        for column, name in enumerate(_STRINGS)
    )
    counts = integers[:, len(_STRINGS) :].astype(np.int64)
    lexical = _concatenated(blocks["lexical"]).view(np.float64).reshape(-1, len(LexicalColumn))
    return PhrasePairs(source, target, links, counts, lexical)


def sum_partial_totals(blocks: pa.Table) -> np.ndarray:
    """Sum the partial totals of all senders, which gives those of the whole table."""
    return np.array(blocks["partial_totals"].to_pylist(), np.int64).sum(axis=0)


def _binary(data: np.ndarray, offsets: np.ndarray) -> pa.Array:
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data.reshape(-1))]
    return pa.Array.from_buffers(pa.large_binary(), len(offsets) - 1, buffers).cast(pa.binary())


def _cells(column: pa.ChunkedArray) -> Iterator[np.ndarray]:
    return (np.frombuffer(cell.as_buffer(), np.uint8) for cell in column)


def _concatenated(column: pa.ChunkedArray) -> np.ndarray:
    return np.concatenate(list(_cells(column)))
