"""Between DataFrames and folders of Parquet parts.

Parts are written by Arrow in the Python workers, which takes a sixth of the time of Spark's own
writer and needs no commit by renaming. They are read by Spark, or by Arrow again where Spark has no
connector for the store, or where the rows would only pass through the JVM.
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
from phrasemill.stages.engine.batches import Rows
from phrasemill.workspace.commit import part_name

Batches = Iterable[pa.RecordBatch]
Transform = Callable[[Batches], Batches]

_MOST_PARTS_IN_A_UNION = 64


class Layout(NamedTuple):
    schema: pa.Schema
    row_group_rows: int
    plain: Sequence[str] = ()
    """Columns whose values seldom repeat, so that a dictionary would only cost time."""


def write_frame(
    frame: Rows, folder: str, build: str, layout: Layout, transform: Transform = iter
) -> None:
    """One part for each partition with rows, and at least one in all.

    A part is named by its partition and appears whole, so a repeated task replaces it by its equal.
    """

    def write(batches: Batches) -> Iterator[pa.RecordBatch]:
        task = TaskContext.get()
        assert task is not None
        sink = pa.BufferOutputStream()
        if rows := write_batches(sink, transform(batches), layout):
            files.write_whole(f"{folder}/{part_name(task.partitionId(), build)}", sink.getvalue())
            yield pa.record_batch({"rows": [rows]})

    if isinstance(frame, RDD):
        written: Sequence[object] = frame.mapPartitions(write).collect()
    else:
        written = frame.mapInArrow(write, "rows long").collect()
    if not written:
        with files.open_output(f"{folder}/{part_name(0, build)}") as file:
            write_batches(file, [], layout)


def write_batches(sink: pa.NativeFile, batches: Batches, layout: Layout) -> int:
    """Write full row groups, whatever the size of the batches, and count the rows."""
    schema, size = layout.schema, layout.row_group_rows
    repetitive = [
        f"{field.name}.list.element" if pa.types.is_list(field.type) else field.name
        for field in schema
        if field.name not in layout.plain
    ]
    waiting, rows = schema.empty_table(), 0
    with pq.ParquetWriter(sink, schema, compression="zstd", use_dictionary=repetitive) as writer:
        for batch in batches:
            rows += len(batch)
            arrived = pa.table(batch).select(schema.names).cast(schema)
            waiting = pa.concat_tables([waiting, arrived])
            if full := len(waiting) // size * size:
                writer.write_table(waiting.slice(0, full), size)
                waiting = waiting.slice(full)
        if len(waiting):
            writer.write_table(waiting, size)
    return rows


def read_frame(
    spark: SparkSession, parts: Sequence[str], schema: pa.Schema, in_order: bool = False
) -> DataFrame:
    """Spark packs files into partitions by size, unless the parts' order is to be kept."""
    shape = from_arrow_schema(schema)
    if _has_connector(spark, parts[0]):
        reader, patterns = spark.read.schema(shape), [files.hadoop_pattern(part) for part in parts]
        if not in_order:
            return reader.parquet(*patterns)
        if len(parts) <= _MOST_PARTS_IN_A_UNION:
            return reduce(DataFrame.union, map(reader.parquet, patterns))
    return map_parts(spark, parts, schema.names, iter, shape)


def map_parts(
    spark: SparkSession,
    parts: Sequence[str],
    columns: Sequence[str],
    transform: Transform,
    schema: StructType | str,
) -> DataFrame:
    """What `transform` makes of each part, in a partition of its own and in the parts' order."""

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
    """`pip install pyspark` brings none for S3, for one."""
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
