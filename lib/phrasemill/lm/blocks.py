"""Serialises n-grams for a Spark shuffle: one row holds a block of them as raw arrays."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa

from phrasemill.lm.ngram_arrays import NgramArrays, concatenate

BLOCK_SCHEMA = "shard int, order int, value_type string, words binary, values binary"
NGRAMS_PER_BLOCK = 250_000


def pack(pieces: Iterable[tuple[int, NgramArrays]]) -> Iterator[pa.RecordBatch]:
    """Turn (shard, n-grams) pairs into rows of `BLOCK_SCHEMA`."""
    for shard, grams in pieces:
        for start in range(0, grams.size, NGRAMS_PER_BLOCK):
            words, values = (array[:, start : start + NGRAMS_PER_BLOCK] for array in grams)
            yield pa.record_batch(
                {
                    "shard": pa.array([shard], pa.int32()),
                    "order": pa.array([grams.order], pa.int32()),
                    "value_type": [values.dtype.str],
                    "words": [words.tobytes()],
                    "values": [values.tobytes()],
                }
            )


def unpack(batches: Iterable[pa.RecordBatch]) -> dict[int, NgramArrays]:
    """Join the blocks that a task received. The keys are the n-gram orders, ascending."""
    parts: dict[int, list[NgramArrays]] = defaultdict(list)
    for batch in batches:
        for row in batch.to_pylist():
            words = np.frombuffer(row["words"], np.int32).reshape(row["order"], -1)
            values = np.frombuffer(row["values"], row["value_type"]).reshape(-1, words.shape[1])
            parts[row["order"]].append(NgramArrays(words, values))
    return {order: concatenate(parts.pop(order)) for order in sorted(parts)}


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
