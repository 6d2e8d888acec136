"""Runs a parser on the executors.

Input: one side of the corpus. Output: its trees.

The corpus is cut into chunks of a fixed number of rows. A chunk is parsed in the same batches
wherever it runs, so not even floating-point rounding depends on the partitioning. Each finished
chunk is saved at once, and a restarted job parses only the remaining ones.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.formats import files
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import Batches, range_numbers, read_part
from phrasemill.stages.syntax.shipping import ShippedParser, ship_parser
from phrasemill.syntax.columns import tree_batch
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SIDE_PARSES

log = logging.getLogger(__name__)

CHUNK_ROWS = 1_000
ROWS_PER_PART = 250_000
_MAX_TASKS = 20_000


@dataclass(frozen=True)
class _ParseJob:
    side: str
    parser: ShippedParser
    max_tokens: int
    corpus: RowRanges
    chunk_rows: int
    folder: str

    def chunk_path(self, chunk: int) -> str:
        return f"{self.folder}/{self.chunk_rows}-{chunk}.parquet"

    def parse(self, chunk: int) -> None:
        start = chunk * self.chunk_rows
        rows = self.corpus.read(start, start + self.chunk_rows, ["id", f"{self.side}_cased"])
        sentences: list[list[str]] = [
            text.split(" ") if text else [] for text in rows.column(1).to_pylist()
        ]
        parsed = self.parser.load().attempt(sentences, self.max_tokens)
        batch = tree_batch(rows["id"].to_pylist(), parsed, self.side, SIDE_PARSES[self.side].schema)
        sink = pa.BufferOutputStream()
        pq.write_table(pa.table(batch), sink, compression="zstd", write_statistics=False)
        files.write_atomically(self.chunk_path(chunk), sink.getvalue())

    def gather(self, chunks: Batches) -> Iterator[pa.RecordBatch]:
        for chunk in range_numbers(chunks):
            yield from read_part(self.chunk_path(chunk))


def run_parser(context: StageContext, side: str, setting: str) -> None:
    spark, rows = context.spark, context.rows(CORPUS)
    job = _ParseJob(
        side,
        ship_parser(spark, setting),
        context.settings.parsing.max_tokens,
        RowRanges.of(context.workspace, CORPUS),
        CHUNK_ROWS,
        context.resumable(),
    )
    chunks, saved = range(-(-rows // CHUNK_ROWS)), files.listing(job.folder)
    pending = [chunk for chunk in chunks if job.chunk_path(chunk) not in saved]
    if finished := len(chunks) - len(pending):
        log.info("%s_parses: %d of %d parts were parsed before", side, finished, len(chunks))
    if pending:
        tasks = min(len(pending), context.settings.spark.partitions or _MAX_TASKS)
        spark.sparkContext.parallelize(pending, tasks).map(job.parse).collect()
    parts = min(len(chunks), context.partitions(rows, ROWS_PER_PART))
    context.write_mapped(
        SIDE_PARSES[side], spark.range(len(chunks), numPartitions=parts), job.gather
    )
