"""Distributes rows that were read in order among any number of Spark tasks.

A row's id depends on all rows before it. So the inputs are first read into chunk files in the
workspace (`spread.py`), and each task then takes a range of their rows.
"""

import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyspark import RDD, SparkContext
from pyspark.sql import DataFrame, SparkSession

from phrasemill.formats import files
from phrasemill.stages.engine.batches import as_frame

BatchFunction = Callable[[pa.RecordBatch], pa.RecordBatch]


class Chunk(NamedTuple):
    location: str
    rows: int


def spool(batches: Iterable[pa.RecordBatch], folder: str) -> list[Chunk]:
    """Write each batch to its own Arrow file in `folder`."""
    chunks = []
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    for batch in batches:
        # The name is unique, so that a retried task cannot overwrite a finished chunk.
        chunks.append(Chunk(f"{folder}/{uuid.uuid4().hex}.arrow", batch.num_rows))
        with (
            files.open_output(chunks[-1].location) as file,
            pa.ipc.new_stream(file, batch.schema, options=options) as writer,
        ):
            writer.write_batch(batch)
    return chunks


def read_chunks(spark: SparkContext, chunks: Sequence[Chunk], tasks: int) -> RDD[pa.RecordBatch]:
    """Read the rows in order and with an `id` column, into partitions of equal size."""
    starts = [0, *accumulate(chunk.rows for chunk in chunks)]

    def read(task: int) -> Iterator[pa.RecordBatch]:
        first, end = starts[-1] * task // tasks, starts[-1] * (task + 1) // tasks
        for chunk, start in zip(chunks, starts, strict=False):
            low, high = max(first, start), min(end, start + chunk.rows)
            if low < high:
                batch = pa.ipc.open_stream(files.read_bytes(chunk.location)).read_next_batch()
                yield with_ids(batch[low - start : high - start], low)

    return spark.parallelize(range(tasks), tasks).flatMap(read)


def map_chunks(
    spark: SparkSession,
    chunks: Sequence[Chunk],
    tasks: int,
    function: BatchFunction,
    schema: pa.Schema,
) -> DataFrame:
    return as_frame(read_chunks(spark.sparkContext, chunks, tasks).map(function), schema)


def with_ids(batch: pa.RecordBatch, first: int) -> pa.RecordBatch:
    return batch.add_column(0, "id", pa.array(np.arange(first, first + batch.num_rows)))
