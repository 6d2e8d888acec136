"""Arrow batches in RDDs, for stages whose kernels do all the work on the rows.

Spark then only schedules tasks and moves bytes. No row is converted in the JVM, no query is
planned, and Spark SQL, which takes seconds to start, is not needed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from pyspark import RDD, SparkContext
from pyspark.sql import DataFrame

from phrasemill.workspace.row_ranges import RowRanges

Rows: TypeAlias = "DataFrame | RDD[pa.RecordBatch]"
Piece = tuple[int, pa.RecordBatch]
"""Rows, and the partition that they are to go to."""

BATCH_ROWS = 20_000


def scan(
    spark: SparkContext, table: RowRanges, columns: Sequence[str], tasks: int
) -> RDD[pa.RecordBatch]:
    """The table in its order, in partitions with equal numbers of rows."""

    def read(task: int) -> Iterator[pa.RecordBatch]:
        start, end = table.size * task // tasks, table.size * (task + 1) // tasks
        for rows in table.row_groups(start, end, columns):
            yield from rows.to_batches(BATCH_ROWS)

    return spark.parallelize(range(tasks), tasks).flatMap(read)


def as_batches(rows: Rows, columns: Sequence[str] | None = None) -> RDD[pa.RecordBatch]:
    """These columns, or all, in the same partitions."""
    if isinstance(rows, RDD):
        return rows.map(lambda batch: batch.select(columns)) if columns else rows

    def pack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            schema, content = _packed(batch)
            yield pa.record_batch([[schema], [content]], names=["schema", "content"])

    chosen = rows.select(*columns) if columns else rows
    return chosen.mapInArrow(pack, "schema binary, content binary").rdd.map(_unpacked)


def cut(batch: pa.RecordBatch, partitions: np.ndarray) -> Iterator[Piece]:
    """Send each row to its partition."""
    order = np.argsort(partitions, kind="stable")
    numbers, firsts, sizes = np.unique(partitions[order], return_index=True, return_counts=True)
    batch = batch.take(order)
    for number, first, size in zip(numbers.tolist(), firsts, sizes, strict=True):
        yield number, batch.slice(first, size)


def exchange(tasks: int, *pieces: RDD[Piece]) -> RDD[pa.RecordBatch]:
    """Shuffle the pieces of one or more RDDs. The order within a partition is left to chance."""
    packed = reduce(RDD.union, (each.mapValues(_packed) for each in pieces))
    return packed.partitionBy(tasks, int).values().map(_unpacked)


def map_whole(
    rows: RDD[pa.RecordBatch], step: Callable[[pa.Table], pa.RecordBatch | None]
) -> RDD[pa.RecordBatch]:
    """What `step` makes of all rows of each partition that has any."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        received = list(batches)
        if received and (result := step(pa.Table.from_batches(received))) is not None:
            yield result

    return rows.mapPartitions(run)


def _packed(batch: pa.RecordBatch) -> tuple[bytes, bytes]:
    """Pickling a slice of a batch would take along all that it is a slice of."""
    return batch.schema.serialize().to_pybytes(), batch.serialize().to_pybytes()


def _unpacked(packed: Sequence[bytes]) -> pa.RecordBatch:
    schema, content = map(pa.py_buffer, packed)
    return pa.ipc.read_record_batch(content, pa.ipc.read_schema(schema))
