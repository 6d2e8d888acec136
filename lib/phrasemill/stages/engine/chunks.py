"""Computes a table in chunks that outlive an interruption, for stages that run a neural model.

Each finished chunk is saved at once, and a restarted job computes only the remaining ones. A chunk
has the same rows wherever it runs, so not even floating-point rounding depends on the partitioning.
"""

import logging
from collections.abc import Callable, Mapping
from typing import TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.formats import files
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import read_part
from phrasemill.workspace.table import Table

log = logging.getLogger(__name__)

Chunk = TypeVar("Chunk")
_MAX_TASKS = 20_000


def write_in_chunks(
    context: StageContext,
    table: Table,
    chunks: Mapping[str, Chunk],
    compute: Callable[[Chunk], pa.RecordBatch],
    parts: int,
) -> None:
    """Write the rows of each chunk in turn. A chunk's name must always stand for the same rows."""
    spark, folder = context.spark.sparkContext, context.resumable()
    paths = {f"{folder}/{name}.parquet": chunk for name, chunk in chunks.items()}

    def save(task: tuple[str, Chunk]) -> None:
        sink = pa.BufferOutputStream()
        pq.write_table(pa.table(compute(task[1])), sink, compression="zstd", write_statistics=False)
        files.write_atomically(task[0], sink.getvalue())

    saved = files.listing(folder)
    pending = [(path, chunk) for path, chunk in paths.items() if path not in saved]
    if finished := len(paths) - len(pending):
        log.info("%s: %d of %d parts were done before", table.name, finished, len(paths))
    if pending:
        tasks = min(len(pending), context.settings.spark.partitions or _MAX_TASKS)
        spark.parallelize(pending, tasks).map(save).collect()
    in_order = spark.parallelize(list(paths), max(1, min(len(paths), parts)))
    context.write_mapped(table, in_order.flatMap(read_part), iter)
