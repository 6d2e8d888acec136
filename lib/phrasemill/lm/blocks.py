"""Packs n-grams for a Spark shuffle, as arrays of the narrowest types that hold them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.lm.ngram_arrays import NgramArrays


class Block(NamedTuple):
    """N-grams of one order."""

    low_halves: np.ndarray
    """The low 16 bits of the word ids."""
    high_halves: np.ndarray | None
    values: list[np.ndarray | None]
    """Here and above, None stands for zeros."""
    value_type: str


def pack(pieces: Iterable[tuple[int, NgramArrays]]) -> Iterator[tuple[int, Block]]:
    """Turn (shard, n-grams) pairs into (shard, block) pairs."""
    for shard, (words, values) in pieces:
        halves = words.astype(np.uint16), _narrowed(words >> 16)
        yield shard, Block(*halves, list(map(_narrowed, values)), values.dtype.str)


def unpack(blocks: Iterable[Block]) -> dict[int, NgramArrays]:
    """Join the blocks that a task received. The keys are the n-gram orders, ascending."""
    by_order: dict[int, list[Block]] = defaultdict(list)
    for block in blocks:
        by_order[len(block.low_halves)].append(block)
    return {order: _joined(by_order.pop(order)) for order in sorted(by_order)}


def _narrowed(array: np.ndarray) -> np.ndarray | None:
    if not array.any():
        return None
    return array.astype(np.min_scalar_type(array.max()) if array.dtype.kind == "i" else array.dtype)


def _joined(blocks: list[Block]) -> NgramArrays:
    words = np.concatenate([block.low_halves for block in blocks], axis=1, dtype=np.int32)
    values, end = np.zeros((len(blocks[0].values), words.shape[1]), blocks[0].value_type), 0
    for block in blocks:
        start, end = end, end + block.low_halves.shape[1]
        if block.high_halves is not None:
            words[:, start:end] |= block.high_halves.astype(np.int32) << 16
        for column, numbers in zip(values, block.values, strict=True):
            if numbers is not None:
                column[start:end] = numbers
    return NgramArrays(words, values)


def coalesce_batches(batches: Iterable[pa.RecordBatch], size: int) -> Iterator[pa.RecordBatch]:
    """Join small batches until they have `size` bytes, so that the blocks are not tiny."""
    pending: list[pa.RecordBatch] = []
    pending_bytes = 0
    for batch in batches:
        pending.append(batch)
        pending_bytes += batch.nbytes
        if pending_bytes >= size:
            yield pa.concat_batches(pending)
            pending, pending_bytes = [], 0
    if pending:
        yield pa.concat_batches(pending)
