"""Pre-reorders the source side of the corpus.

Input: the corpus and its source trees. Output: each source sentence in its new order, by id.

Both tables have the same rows in the same order, so a task reads a range of each and needs no join.
"""

import logging
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa

from phrasemill.kernels.ragged import row_numbers
from phrasemill.loaders.preorder import NOTHING_MOVED, Preorderer, rules_of
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import range_numbers, read_part
from phrasemill.stages.engine.stage import Stage
from phrasemill.text import tokens
from phrasemill.text.origins import INSERTED
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.sections.preorder import RULE_SETTINGS
from phrasemill.workspace.tables.corpus import CORPUS, LANGUAGES
from phrasemill.workspace.tables.parses import SOURCE_PARSES
from phrasemill.workspace.tables.preorder import PREORDERED

log = logging.getLogger(__name__)

ROWS_PER_BLOCK = 8192
_ROWS_PER_TASK = 250_000
_ROWS_PER_BATCH = 256
"""With many trees in memory, garbage collection takes longer than the reordering."""


def _run(context: StageContext) -> None:
    workspace, size = context.workspace, context.rows(CORPUS)
    preorderer = Preorderer.of(workspace, rules_of(context.settings.preorder))
    corpus, parses = RowRanges.of(workspace, CORPUS), RowRanges.of(workspace, SOURCE_PARSES)
    block_rows = ROWS_PER_BLOCK

    def reordered(starts: Iterable[int]) -> Iterator[pa.RecordBatch]:
        for start in starts:
            source = corpus.read(start, start + block_rows, ["source"])["source"]
            table = parses.read(start, start + block_rows).append_column("source", source)
            for batch in table.to_batches(_ROWS_PER_BATCH):
                rewritten = preorderer.rewrite(batch)
                origins = tokens.to_lists(rewritten.origins)
                yield pa.record_batch(
                    [batch["id"], rewritten.source, origins], PREORDERED.schema.names
                )

    if size <= block_rows:
        context.write_arrow(PREORDERED, reordered([0]))
    else:
        starts = context.spark.range(0, size, block_rows, context.partitions(size, _ROWS_PER_TASK))
        context.write_mapped(
            PREORDERED,
            starts,
            lambda batches: reordered(range_numbers(batches)),
            plain=["source"],
        )
    changed = sum(map(_count_reordered, context.parts(PREORDERED)))
    context.count(PREORDERED, {"reordered": changed})
    if not changed:
        log.warning(NOTHING_MOVED)


def _count_reordered(part: str) -> int:
    """Count the sentences in which a word has moved."""
    count = 0
    for batch in read_part(part, ["origins"]):
        values, offsets = tokens.from_lists(batch["origins"])
        row, old = row_numbers(offsets)[values != INSERTED], values[values != INSERTED]
        count += len(np.unique(row[1:][(row[1:] == row[:-1]) & (old[1:] < old[:-1])]))
    return count


STAGE = Stage(
    tables=(PREORDERED,),
    run=_run,
    needs=(CORPUS, SOURCE_PARSES, LANGUAGES),
    settings=[f"preorder.{name}" for name in RULE_SETTINGS],
)
