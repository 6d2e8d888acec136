"""The operation model and the prior model, both by the n-gram stage's Kneser-Ney estimation."""

from collections.abc import Iterable, Iterator

import pyarrow as pa
from pyspark.sql import DataFrame

from phrasemill.osm.spelling import spell_sequences
from phrasemill.stages.engine.context import Context
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.lm.estimation import train_language_model
from phrasemill.stages.lm.model import write_model
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.osm import OPERATION_LM, OPERATIONS, PRIOR_LM


def spell_operations(sequences: DataFrame) -> DataFrame:
    """The column `text`: each row's `operations` as tokens."""

    def spell(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            yield pa.record_batch({"text": spell_sequences(batch["operations"])})

    return sequences.select("operations").mapInArrow(spell, "text string")


def _train(context: Context, table: Table, sentences: DataFrame, column: str) -> None:
    settings = context.settings
    with train_language_model(
        sentences,
        column,
        settings.osm.order,
        prune=settings.osm.prune,
        partitions=settings.spark.partitions,
    ) as model:
        write_model(context, table, model)


def _run_operation_model(context: Context) -> None:
    spelled = context.checkpoint(spell_operations(context.read(OPERATIONS)))
    _train(context, OPERATION_LM, spelled, "text")


def _run_prior_model(context: Context) -> None:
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
