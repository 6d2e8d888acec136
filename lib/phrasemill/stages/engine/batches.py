"""RDDs of Arrow batches, for stages whose kernels do all the work on the rows.

Spark then only schedules tasks and moves bytes. No row is converted in the JVM, no query is
planned, and Spark SQL, which takes seconds to start, is not needed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import TypeAlias, TypeVar

import numpy as np
import pyarrow as pa
from py4j.protocol import Py4JJavaError
from pyspark import RDD, SparkContext
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from phrasemill.workspace.row_ranges import RowRanges

T = TypeVar("T")
DistributedRows: TypeAlias = "DataFrame | RDD[pa.RecordBatch]"
ShuffleBlock = tuple[int, pa.RecordBatch]
"""The number of a destination partition, and the rows to send to it."""

BATCH_ROWS = 20_000


def scan(
    spark: SparkContext, table: RowRanges, columns: Sequence[str], tasks: int
) -> RDD[pa.RecordBatch]:
    """Read the table in order, into partitions with equal numbers of rows."""

    def read(task: int) -> Iterator[pa.RecordBatch]:
        start, end = table.size * task // tasks, table.size * (task + 1) // tasks
        for rows in table.row_groups(start, end, columns):
            yield from rows.to_batches(BATCH_ROWS)

    return spark.parallelize(range(tasks), tasks).flatMap(read)


def as_batches(rows: DistributedRows, columns: Sequence[str] | None = None) -> RDD[pa.RecordBatch]:
    """Convert to an RDD of batches with these columns (by default all), in the same partitions."""
    if isinstance(rows, RDD):
        return rows.map(lambda batch: batch.select(columns)) if columns else rows

    def pack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            schema, content = _serialize(batch)
            yield pa.record_batch([[schema], [content]], names=["schema", "content"])

    chosen = rows.select(*columns) if columns else rows
    return chosen.mapInArrow(pack, "schema binary, content binary").rdd.map(_deserialize)


def as_frame(rows: RDD[pa.RecordBatch], schema: pa.Schema) -> DataFrame:
    """Convert to a DataFrame with the same partitions and order."""

    def unpack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield from map(_deserialize, zip(*batch.to_pydict().values(), strict=True))

    spark = SparkSession.builder.getOrCreate()
    packed = spark.createDataFrame(rows.map(_serialize), "schema binary, content binary")
    return packed.mapInArrow(unpack, from_arrow_schema(schema))


def split_by_partition(batch: pa.RecordBatch, partitions: np.ndarray) -> Iterator[ShuffleBlock]:
    """Split a batch into shuffle blocks. `partitions` holds each row's destination."""
    order = np.argsort(partitions, kind="stable")
    numbers, starts, sizes = np.unique(partitions[order], return_index=True, return_counts=True)
    batch = batch.take(order)
    for number, start, size in zip(numbers.tolist(), starts, sizes, strict=True):
        yield number, batch.slice(start, size)


def shuffle(tasks: int, *messages: RDD[tuple[int, T]]) -> RDD[T]:
    """Send each value to the partition whose number it has. Their order there is undefined."""
    # Spark unites RDDs of one partitioner partition by partition. A union before the shuffle would
    # take a second Python worker for each task.
    return reduce(RDD.union, (rdd.partitionBy(tasks, int) for rdd in messages)).values()


def collect_once(values: RDD[T]) -> list[T]:
    """Collect the values, and delete the shuffles that led to them."""
    collected = values.collect()
    with suppress(Py4JJavaError):  # an executor that is being lost may not answer
        values.cleanShuffleDependencies(blocking=True)
    return collected


def exchange(tasks: int, *blocks: RDD[ShuffleBlock]) -> RDD[pa.RecordBatch]:
    """Shuffle the blocks of one or more RDDs. The order within a partition is undefined."""
    return shuffle(tasks, *(rdd.mapValues(_serialize) for rdd in blocks)).map(_deserialize)


def map_whole_partitions(
    rows: RDD[pa.RecordBatch], function: Callable[[pa.Table], pa.RecordBatch | None]
) -> RDD[pa.RecordBatch]:
    """Call `function` once on each non-empty partition, with all its rows as one table."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        received = list(batches)
        if received and (result := function(pa.Table.from_batches(received))) is not None:
            yield result

    return rows.mapPartitions(run)


def _serialize(batch: pa.RecordBatch) -> tuple[bytes, bytes]:
    """Serialise a batch. Pickling a slice would include the whole batch that it was cut from."""
    return batch.schema.serialize().to_pybytes(), batch.serialize().to_pybytes()


def _deserialize(packed: Sequence[bytes]) -> pa.RecordBatch:
    schema, content = map(pa.py_buffer, packed)
    return pa.ipc.read_record_batch(content, pa.ipc.read_schema(schema))
