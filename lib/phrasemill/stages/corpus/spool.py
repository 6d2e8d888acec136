"""Distributes rows that one process reads in order among any number of Spark tasks.

Gzip cannot be split, pairing needs line numbers, and executors cannot read the driver's disk. So an
input is streamed once into chunk files in the workspace, and each task reads a range of their rows.
"""

import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from phrasemill.formats import files
from phrasemill.stages.engine.context import spark_schema
from phrasemill.stages.engine.parquet import Transform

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


def task_numbers(spark: SparkSession, tasks: int) -> DataFrame:
    return spark.range(tasks, numPartitions=tasks)


def chunk_reader(chunks: Sequence[Chunk], tasks: int, function: BatchFunction) -> Transform:
    """Return a transform from `task_numbers` to each task's rows, in order.

    The rows are given an `id` column, and are then passed through `function`.
    """
    starts = [0, *accumulate(chunk.rows for chunk in chunks)]

    def read(numbers: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for task in (number for batch in numbers for number in batch["id"].to_pylist()):
            first, end = starts[-1] * task // tasks, starts[-1] * (task + 1) // tasks
            for chunk, start in zip(chunks, starts, strict=False):
                low, high = max(first, start), min(end, start + chunk.rows)
                if low < high:
                    batch = pa.ipc.open_stream(files.read_bytes(chunk.location)).read_next_batch()
                    yield function(with_ids(batch[low - start : high - start], low))

    return read


def map_chunks(
    spark: SparkSession,
    chunks: Sequence[Chunk],
    tasks: int,
    function: BatchFunction,
    schema: pa.Schema,
) -> DataFrame:
    reader = chunk_reader(chunks, tasks, function)
    return task_numbers(spark, tasks).mapInArrow(
        lambda rows: iter(reader(rows)), spark_schema(schema)
    )


def with_ids(batch: pa.RecordBatch, first: int) -> pa.RecordBatch:
    return batch.add_column(0, "id", pa.array(np.arange(first, first + batch.num_rows)))
