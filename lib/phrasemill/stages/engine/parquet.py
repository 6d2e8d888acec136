"""Writes DataFrames and RDDs as folders of Parquet parts, and reads them back.

Arrow writes the parts in the Python workers, which takes a sixth of the time of Spark's own writer
and needs no commit by renaming. Spark reads them, unless it has no connector for the store or the
rows would only pass through the JVM; then Arrow reads them too.
"""

import os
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
from phrasemill.formats.locations import hadoop_path, hadoop_pattern, parse_uri
from phrasemill.formats.stores import is_set_up_for_arrow_alone
from phrasemill.stages.engine.batches import DistributedRows, collect_once
from phrasemill.workspace.commit import part_name
from phrasemill.workspace.manifest import Part

Batches = Iterable[pa.RecordBatch]
Transform = Callable[[Batches], Batches]

PART_BYTES = 1 << 30
"""Well below the 5 GiB that S3 copies in one call."""
_MAX_UNION_PARTS = 64


class ParquetLayout(NamedTuple):
    schema: pa.Schema
    row_group_rows: int
    plain: Sequence[str] = ()
    """Columns whose values seldom repeat. They get plain encoding instead of a dictionary."""
    sorted_by: Sequence[str] = ()


def write_frame(
    frame: DistributedRows,
    folder: str,
    build: str,
    layout: ParquetLayout,
    transform: Transform = iter,
    first_part: int = 0,
) -> list[Part]:
    """Write the parts of each non-empty partition, or one empty part if there are no rows.

    Each attempt at a task writes files of its own, and only those of the attempt that Spark accepts
    are returned. So a task may be retried or speculated, and one that was given up may still run.
    `first_part` is the number of partitions that earlier calls have written to the folder.
    """

    def write(batches: Batches) -> Iterator[pa.RecordBatch]:
        task = TaskContext.get()
        assert task is not None
        number, writer = first_part + task.partitionId(), f"{build}-{task.taskAttemptId()}"
        for part in write_parts(folder, number, writer, transform(batches), layout):
            yield pa.record_batch({"part": [part.model_dump_json()]})

    if isinstance(frame, RDD):
        written = [batch["part"][0].as_py() for batch in collect_once(frame.mapPartitions(write))]
    else:
        written = [row.part for row in frame.mapInArrow(write, "part string").collect()]
    if written or first_part:
        return list(map(Part.model_validate_json, written))
    return write_parts(folder, 0, build, [], layout, keep_empty=True)


def write_parts(
    folder: str,
    number: int,
    writer: str,
    batches: Batches,
    layout: ParquetLayout,
    keep_empty: bool = False,
) -> list[Part]:
    """Write the rows in order, and begin a new part whenever one has reached `PART_BYTES`."""
    parts: list[Part] = []
    groups = _row_groups(batches, layout)
    group = next(groups, None)
    while group is not None or (keep_empty and not parts):
        name, rows = part_name(number, writer, len(parts)), 0
        with files.open_output(f"{folder}/{name}") as file:
            with _parquet_writer(file, layout) as parquet:
                while group is not None and (not rows or file.tell() < PART_BYTES):
                    parquet.write_table(group, layout.row_group_rows)
                    rows += len(group)
                    group = next(groups, None)
            parts.append(Part(name=name, bytes=file.tell(), rows=rows))
        files.sync(f"{folder}/{name}")
    return parts


def _row_groups(batches: Batches, layout: ParquetLayout) -> Iterator[pa.Table]:
    """Yield full row groups, whatever the size of the batches, and then the rest."""
    schema, size = layout.schema, layout.row_group_rows
    buffered = schema.empty_table()
    for batch in batches:
        buffered = pa.concat_tables([buffered, pa.table(batch).select(schema.names).cast(schema)])
        while len(buffered) >= size:
            yield buffered.slice(0, size)
            buffered = buffered.slice(size)
    if len(buffered):
        yield buffered


def _parquet_writer(sink: pa.NativeFile, layout: ParquetLayout) -> pq.ParquetWriter:
    schema = layout.schema
    dictionary_columns = [
        f"{field.name}.list.element" if pa.types.is_list(field.type) else field.name
        for field in schema
        if field.name not in layout.plain
    ]
    # In a sorted column, most of a string is the start of the string before it.
    encodings = {
        name: "DELTA_BYTE_ARRAY"
        for name in layout.sorted_by
        if name in layout.plain and schema.field(name).type == pa.string()
    }
    return pq.ParquetWriter(
        sink,
        schema,
        compression="zstd",
        use_dictionary=dictionary_columns,
        column_encoding=encodings,
    )


def read_frame(
    spark: SparkSession, parts: Sequence[str], schema: pa.Schema, in_order: bool = False
) -> DataFrame:
    """Read the parts. Unless `in_order` is set, Spark packs them into partitions by size."""
    struct = from_arrow_schema(schema)
    if _has_connector(spark, parts[0]):
        reader, patterns = spark.read.schema(struct), [hadoop_pattern(part) for part in parts]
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
    if (uri := parse_uri(location)) is None:
        return os.name != "nt"  # on Windows it needs winutils, and cannot escape a glob
    if is_set_up_for_arrow_alone(uri):
        return False
    scheme, java = hadoop_path(location).partition(":")[0], spark._jvm
    assert java is not None
    try:
        configuration = spark._jsparkSession.sessionState().newHadoopConf()
        java.org.apache.hadoop.fs.FileSystem.getFileSystemClass(scheme, configuration)
    except Py4JJavaError:
        return False
    return True
