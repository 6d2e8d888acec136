"""Masks the protected spans of the text that models are trained on (`text/masking.py`)."""

from typing import TypeVar

import pyarrow as pa
from pyspark import RDD
from pyspark.sql import DataFrame

from phrasemill.loaders.text import SIDES, Side, load_languages, new_pipeline
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.masked_columns import mask_column, mask_pairs
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.tables.corpus import CORPUS

Rows = TypeVar("Rows", DataFrame, RDD[pa.RecordBatch])


def masked_pairs(context: StageContext, pairs: Rows, keep_tags: bool = False) -> Rows:
    """Rows with `source`, `target` and `links`, in the same partitions and order."""
    pipelines = _pipelines(context)

    def mask(batch: pa.RecordBatch) -> pa.RecordBatch:
        sides = [spans for pipeline in pipelines if (spans := pipeline.protected)]
        return mask_pairs(batch, sides, keep_tags)

    if pipelines[0].protected is None:
        return pairs
    if isinstance(pairs, RDD):
        return pairs.map(mask)
    return pairs.mapInArrow(lambda batches: map(mask, batches), pairs.schema)


def masked_sides(context: StageContext, pairs: RDD[pa.RecordBatch]) -> RDD[pa.RecordBatch]:
    """The columns `source` and `target`, each masked without regard to the other."""
    pipelines = dict(zip(SIDES, _pipelines(context), strict=True))

    def mask(side: Side, column: pa.Array) -> pa.Array:
        spans = pipelines[side].protected
        return column if spans is None else mask_column(column, spans)

    return pairs.map(lambda rows: pa.record_batch({side: mask(side, rows[side]) for side in SIDES}))


def masked_target_batches(context: StageContext) -> RDD[pa.RecordBatch]:
    """The corpus's target side, as the column `tokens`."""
    pipeline = _pipelines(context)[1]

    def mask(rows: pa.RecordBatch) -> pa.RecordBatch:
        text, spans = rows["target"], pipeline.protected
        return pa.record_batch({"tokens": mask_column(text, spans) if spans else text})

    return context.scan(CORPUS, ["target"]).map(mask)


def _pipelines(context: StageContext) -> list[TextPipeline]:
    return [new_pipeline(code, context.settings) for code in load_languages(context.workspace)]
