"""Clusters the words of each side, in one task for each.

Input: `corpus`, or an evenly spaced sample of it. Output: `word_classes`.
"""

import math
from collections.abc import Iterator

import pyarrow as pa

from phrasemill.loaders.text import SIDES
from phrasemill.stages.engine.batches import ShuffleBlock, exchange, map_whole_partitions
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.masking import masked_sides
from phrasemill.word_classes.exchange import cluster_words
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.word_classes import WORD_CLASSES


def _run(context: StageContext) -> None:
    settings = context.settings.word_classes
    step = max(math.ceil(context.rows(CORPUS) / settings.max_sentences), 1)
    sample = context.scan(CORPUS, ["id", *SIDES]).map(
        lambda pairs: pairs.filter(pairs["id"].to_numpy() % step == 0)
    )

    def by_side(pairs: pa.RecordBatch) -> Iterator[ShuffleBlock]:
        return enumerate(pairs.select([side]) for side in SIDES)

    def cluster(sentences: pa.Table) -> pa.RecordBatch | None:
        (side,) = sentences.column_names
        rows = cluster_words(sentences[side], settings.classes, settings.min_count, settings.rounds)
        rows = rows.sort_by("word").add_column(0, "side", pa.repeat(side, len(rows)))
        return next(iter(rows.combine_chunks().to_batches()), None)

    sides = exchange(len(SIDES), masked_sides(context, sample).flatMap(by_side))
    context.write_mapped(WORD_CLASSES, map_whole_partitions(sides, cluster), iter)


STAGE = Stage(tables=(WORD_CLASSES,), run=_run, needs=(CORPUS,), settings=("word_classes",))
