"""Runs a parser on the executors, in chunks that outlive an interruption.

Input: one side of the corpus. Output: its trees.
"""

import pyarrow as pa

from phrasemill.stages.engine.chunks import write_in_chunks
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.syntax.shipping import ship_parser
from phrasemill.syntax.columns import tree_batch
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SIDE_PARSES

CHUNK_ROWS = 1_000
ROWS_PER_PART = 250_000


def run_parser(context: StageContext, side: str, setting: str) -> None:
    parser, max_tokens = ship_parser(context.spark, setting), context.settings.parsing.max_tokens
    corpus, table = RowRanges.of(context.workspace, CORPUS), SIDE_PARSES[side]

    def parse(chunk: tuple[int, int]) -> pa.RecordBatch:
        rows = corpus.read(*chunk, ["id", f"{side}_cased"])
        sentences: list[list[str]] = [
            text.split(" ") if text else [] for text in rows.column(1).to_pylist()
        ]
        parsed = parser.load().attempt(sentences, max_tokens)
        return tree_batch(rows["id"].to_pylist(), parsed, side, SIDE_PARSES[side].schema)

    chunks = {
        f"{CHUNK_ROWS}-{number}": (start, start + CHUNK_ROWS)
        for number, start in enumerate(range(0, corpus.size, CHUNK_ROWS))
    }
    write_in_chunks(context, table, chunks, parse, context.partitions(corpus.size, ROWS_PER_PART))
