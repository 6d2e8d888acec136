"""Aligns the words of the corpus, with the trained model or from the user's files of links.

Input: sentence pairs. Output: the same pairs with word links and a score, in the order of id.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import pyarrow as pa
from pyspark import Broadcast
from pyspark.sql import DataFrame
from pyspark.sql.types import ArrayType, FloatType, ShortType, StructField, StructType

from phrasemill.alignment.decoding import POSTERIOR, Aligner, LinkColumns
from phrasemill.alignment.imported import import_links
from phrasemill.loaders.alignment import load_aligner
from phrasemill.stages.alignment.factors import factor_tables, scan_with_factors
from phrasemill.stages.alignment.model import train_model
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.sections.alignment import AlignmentSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS, MODEL_TABLES
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.ibm import ALIGNER_IBM_TABLES

_ADDED_COLUMNS = (StructField("links", ArrayType(ShortType())), StructField("score", FloatType()))


def align_pairs(
    pairs: DataFrame, settings: AlignmentSettings, partitions: int | None = None
) -> DataFrame:
    """Train a model on the columns source and target, and add its links and score to the frame.

    Training runs at once. The frame is computed twice, so checkpoint a costly one.
    """
    trained = train_model(pairs, settings, partitions)
    return add_links(pairs, Aligner(trained, settings.method, settings.threshold))


def add_links(pairs: DataFrame, aligner: Aligner) -> DataFrame:
    """Add or replace links and score. Other columns, the partitions and their order are kept."""
    pairs = pairs.drop(*LinkColumns._fields)
    broadcast = pairs.sparkSession.sparkContext.broadcast(aligner)
    added = [column.name for column in _ADDED_COLUMNS]
    align = partial(_align_batches, broadcast, ["source", "target"], added)
    return pairs.mapInArrow(align, StructType([*pairs.schema, *_ADDED_COLUMNS]))


def _align_batches(
    aligner: Broadcast[Aligner],
    read: Sequence[str],
    added: Sequence[str],
    pairs: Iterable[pa.RecordBatch],
) -> Iterator[pa.RecordBatch]:
    for batch in pairs:
        aligned = aligner.value.align(*batch.select(read).columns)
        for name in added:
            batch = batch.append_column(name, getattr(aligned, name))
        yield batch


def _run(context: StageContext) -> None:
    settings, workspace = context.settings.alignment, context.workspace
    input_pairs = int(workspace.require(CORPUS).counters["input_pairs"])
    context.count(ALIGNMENTS, {"input_pairs": input_pairs})
    if settings.links:
        # A line's pair id is its line number, so one process reads the file from its start.
        heuristic = "grow-diag-final-and" if settings.method == POSTERIOR else settings.method
        corpus = workspace.batches(CORPUS, ["id", "source", "target"])
        linked = import_links(
            corpus, settings.links, input_pairs, heuristic, context.settings.input.encoding
        )
        unscored = (
            rows.append_column("score", pa.nulls(len(rows))).append_column(
                "probabilities", pa.nulls(len(rows))
            )
            for rows in linked
        )
        context.write_arrow(ALIGNMENTS, unscored)
        return
    pairs = scan_with_factors(context, ["id", "source", "target"])
    aligner = load_aligner(workspace, settings.method, settings.threshold, settings.model)
    broadcast = context.spark.sparkContext.broadcast(aligner)
    align = partial(_align_batches, broadcast, ["source", "target", "factors"], LinkColumns._fields)
    context.write_mapped(ALIGNMENTS, pairs, align, plain=["id", "source", "target", "score"])


def _needs(settings: Settings) -> list[Table]:
    if settings.alignment.links:
        return [CORPUS]
    return [
        CORPUS,
        *factor_tables(settings),
        *MODEL_TABLES,
        *(() if settings.alignment.model == "hmm" else ALIGNER_IBM_TABLES),
    ]


def _settings(settings: Settings) -> list[str]:
    names = {0: ["links", "model", "method", "threshold"], 1: ["links"], 2: ["links", "method"]}
    return [f"alignment.{name}" for name in names[len(settings.alignment.links)]]


STAGE = Stage(
    tables=(ALIGNMENTS,),
    run=_run,
    needs=_needs,
    settings=_settings,
    inputs=lambda settings: settings.alignment.links,
)
