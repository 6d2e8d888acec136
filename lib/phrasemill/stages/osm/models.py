"""Estimates the operation model and the prior model, both with Kneser-Ney smoothing.

Input: the table `operations`. Output: an n-gram model of the operations, and one of the target
words.
"""

from collections.abc import Iterable, Iterator

import pyarrow as pa
from pyspark.sql import DataFrame

from phrasemill.osm.operation_tokens import operations_to_text
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.lm.estimation import train_language_model
from phrasemill.stages.lm.model import write_model
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.osm import OPERATION_LM, OPERATIONS, PRIOR_LM


def operations_as_text(sequences: DataFrame) -> DataFrame:
    """Return the column `text`, which holds each row's `operations` as tokens."""

    def to_text(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield pa.record_batch({"text": operations_to_text(batch["operations"])})

    return sequences.select("operations").mapInArrow(to_text, "text string")


def _train(context: StageContext, table: Table, sentences: DataFrame, column: str) -> None:
    settings = context.settings
    with train_language_model(
        sentences,
        column,
        settings.osm.order,
        prune=settings.osm.prune,
        partitions=settings.spark.partitions,
    ) as model:
        write_model(context, table, model)


def _run_operation_model(context: StageContext) -> None:
    texts = context.checkpoint(operations_as_text(context.read(OPERATIONS)))
    _train(context, OPERATION_LM, texts, "text")


def _run_prior_model(context: StageContext) -> None:
    _train(context, PRIOR_LM, context.read(OPERATIONS), "target")


OPERATION_MODEL = Stage(
    tables=(OPERATION_LM,),
    needs=[OPERATIONS],
    settings=["osm.order", "osm.prune"],
    run=_run_operation_model,
    default=lambda settings: settings.osm.enabled,
)

PRIOR_MODEL = Stage(
    tables=(PRIOR_LM,),
    needs=[OPERATIONS],
    settings=["osm.order", "osm.prune"],
    run=_run_prior_model,
    default=lambda settings: settings.osm.enabled and settings.osm.units == "tuples",
)
