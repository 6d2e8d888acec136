"""Writes DataFrames and RDDs as folders of Parquet parts, and reads them back.

Arrow writes the parts in the Python workers, which takes a sixth of the time of Spark's own writer
and needs no commit by renaming. Spark reads them, unless it has no connector for the store or the
rows would only pass through the JVM; then Arrow reads them too.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq
from py4j.protocol import Py4JJavaError
from pyspark import RDD, TaskContext
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

from phrasemill.formats import files
from phrasemill.stages.engine.batches import DistributedRows
from phrasemill.workspace.commit import part_name

Batches = Iterable[pa.RecordBatch]
Transform = Callable[[Batches], Batches]

_MAX_UNION_PARTS = 64


class ParquetLayout(NamedTuple):
    schema: pa.Schema
    row_group_rows: int
    plain: Sequence[str] = ()
    """Columns whose values seldom repeat. They get plain encoding instead of a dictionary."""


def write_frame(
    frame: DistributedRows,
    folder: str,
    build: str,
    layout: ParquetLayout,
    transform: Transform = iter,
) -> None:
    """Write one part for each non-empty partition, or one empty part if there are no rows.

    A part is named by its partition and written atomically, so a retried task is harmless.
    """

    def write(batches: Batches) -> Iterator[pa.RecordBatch]:
        task = TaskContext.get()
        assert task is not None
        sink = pa.BufferOutputStream()
        if rows := write_batches(sink, transform(batches), layout):
            files.write_atomically(
                f"{folder}/{part_name(task.partitionId(), build)}", sink.getvalue()
            )
            yield pa.record_batch({"rows": [rows]})

    if isinstance(frame, RDD):
        written: Sequence[object] = frame.mapPartitions(write).collect()
    else:
        written = frame.mapInArrow(write, "rows long").collect()
    if not written:
        with files.open_output(f"{folder}/{part_name(0, build)}") as file:
            write_batches(file, [], layout)


def write_batches(sink: pa.NativeFile, batches: Batches, layout: ParquetLayout) -> int:
    """Write full row groups, whatever the size of the batches. Return the number of rows."""
    schema, size = layout.schema, layout.row_group_rows
    dictionary_columns = [
        f"{field.name}.list.element" if pa.types.is_list(field.type) else field.name
        for field in schema
        if field.name not in layout.plain
    ]
    buffered, rows = schema.empty_table(), 0
    with pq.ParquetWriter(
        sink, schema, compression="zstd", use_dictionary=dictionary_columns
    ) as writer:
        for batch in batches:
            rows += len(batch)
            new_rows = pa.table(batch).select(schema.names).cast(schema)
            buffered = pa.concat_tables([buffered, new_rows])
            if full := len(buffered) // size * size:
                writer.write_table(buffered.slice(0, full), size)
                buffered = buffered.slice(full)
        if len(buffered):
            writer.write_table(buffered, size)
    return rows


def read_frame(
    spark: SparkSession, parts: Sequence[str], schema: pa.Schema, in_order: bool = False
) -> DataFrame:
    """Read the parts. Unless `in_order` is set, Spark packs them into partitions by size."""
    struct = from_arrow_schema(schema)
    if _has_connector(spark, parts[0]):
        reader, patterns = spark.read.schema(struct), [files.hadoop_pattern(part) for part in parts]
        if not in_order:
            return reader.parquet(*patterns)
        if len(parts) <= _MAX_UNION_PARTS:
            return reduce(DataFrame.union, map(reader.parquet, patterns))
    return map_parts(spark, parts, schema.names, iter, struct)


def map_parts(
    spark: SparkSession,
    parts: Sequence[str],
    columns: Sequence[str],
    transform: Transform,
    schema: StructType | str,
) -> DataFrame:
    """Apply `transform` to each part's batches. Partition `i` of the result comes from part `i`."""

    def read(numbers: Batches) -> Iterator[pa.RecordBatch]:
        for number in range_numbers(numbers):
            yield from transform(read_part(parts[number], columns))

    return spark.range(len(parts), numPartitions=len(parts)).mapInArrow(read, schema)


def range_numbers(batches: Batches) -> Iterator[int]:
    """The numbers in a partition of `spark.range`."""
    return (number for batch in batches for number in batch["id"].to_pylist())


def read_part(part: str, columns: Sequence[str] | None = None) -> Iterator[pa.RecordBatch]:
    with files.open_input(part) as file:
        reader = pq.ParquetFile(file, pre_buffer=False)
        if reader.metadata.num_rows:
            yield from reader.iter_batches(columns=columns, use_threads=False)


def _has_connector(spark: SparkSession, location: str) -> bool:
    """Whether Hadoop can read this location. PyPI's pyspark has no S3 connector, for example."""
    if files.is_local(location):
        return True
    scheme, java = files.hadoop_path(location).partition(":")[0], spark._jvm
    assert java is not None
    try:
        configuration = spark._jsparkSession.sessionState().newHadoopConf()
        java.org.apache.hadoop.fs.FileSystem.getFileSystemClass(scheme, configuration)
    except Py4JJavaError:
        return False
    return True
