"""Chooses the pairs that the quality model learns from."""

import numpy as np
import polars as pl
import pyarrow as pa

from phrasemill.kernels.hashing import hash_strings
from phrasemill.kernels.ragged import Ragged

RUN = 8
"""A sample is made of runs of so many pairs, which keeps sentences of one page together."""
MAX_PER_TEMPLATE = 20


def in_sample(ids: np.ndarray, share: float) -> np.ndarray:
    """Whether each id is in the sample of about this share of all."""
    runs = (ids // RUN).astype("<i8")
    hashes = hash_strings(Ragged(runs.view(np.uint8), np.arange(0, runs.nbytes + 1, runs.itemsize)))
    return (hashes >> np.uint64(32)) / 2**32 < share


def without_repeats(pairs: pa.RecordBatch) -> pa.RecordBatch:
    """Keep the first of equal pairs, and a few of those whose sources have the same letters."""
    tokens = pl.DataFrame(pairs.select(["source_cased", "target_cased"])).with_row_index("row")
    distinct = tokens.unique(["source_cased", "target_cased"], keep="first", maintain_order=True)
    letters = pl.col("source_cased").str.replace_all(r"[^\pL\pM]+", "").alias("letters")
    place = pl.int_range(pl.len()).over("letters")
    kept = distinct.with_columns(letters).filter(place < MAX_PER_TEMPLATE)
    return pairs.take(kept["row"].to_numpy())
