"""Sentence pairs in, the same pairs out with word links and a score, in the order of their ids.

The links come from the trained model, or from the user's files.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import pyarrow as pa
from pyspark import Broadcast
from pyspark.sql import DataFrame
from pyspark.sql.types import ArrayType, FloatType, ShortType, StructField, StructType

from phrasemill.alignment.decoding import POSTERIOR, Aligner
from phrasemill.alignment.imported import import_links
from phrasemill.loaders.alignment import load_aligner
from phrasemill.stages.alignment.model import train_model
from phrasemill.stages.engine.context import Context
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.sections.alignment import AlignmentSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.alignment import ALIGNMENTS, MODEL_TABLES
from phrasemill.workspace.tables.corpus import CORPUS

_ADDED = (StructField("links", ArrayType(ShortType())), StructField("score", FloatType()))


def align_pairs(
    pairs: DataFrame, settings: AlignmentSettings, partitions: int | None = None
) -> DataFrame:
    """Train on the columns source and target, now, and add links and score to the frame.

    The frame is computed twice, so checkpoint a costly one.
    """
    estimates = train_model(pairs, settings, partitions)
    return add_links(pairs, Aligner(estimates, settings.method, settings.threshold))


def add_links(pairs: DataFrame, aligner: Aligner) -> DataFrame:
    """Add or replace links and score. Other columns, the partitions and their order stay."""
    pairs = pairs.drop("links", "score")
    link = partial(_link, pairs.sparkSession.sparkContext.broadcast(aligner))
    return pairs.mapInArrow(link, StructType([*pairs.schema, *_ADDED]))


def _link(aligner: Broadcast[Aligner], pairs: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    for batch in pairs:
        links, scores = aligner.value.align(batch["source"], batch["target"])
        yield batch.append_column("links", links).append_column("score", scores)


def _run(context: Context) -> None:
    settings, workspace = context.settings.alignment, context.workspace
    input_pairs = int(workspace.require(CORPUS).counters["input_pairs"])
    context.count(ALIGNMENTS, {"input_pairs": input_pairs})
    if settings.links:
        # A file's lines are told apart only by counting from its start, so one process streams it.
        heuristic = "grow-diag-final-and" if settings.method == POSTERIOR else settings.method
        corpus = workspace.batches(CORPUS, ["id", "source", "target"])
        linked = import_links(
            corpus, settings.links, input_pairs, heuristic, context.settings.input.encoding
        )
        unscored = (rows.append_column("score", pa.nulls(len(rows))) for rows in linked)
        context.write_arrow(ALIGNMENTS, unscored)
        return
    pairs = context.scan(CORPUS, ["id", "source", "target"])
    aligner = load_aligner(workspace, settings.method, settings.threshold)
    link = partial(_link, context.spark.sparkContext.broadcast(aligner))
    context.write_mapped(ALIGNMENTS, pairs, link, plain=["id", "source", "target", "score"])


def _settings(settings: Settings) -> list[str]:
    names = {0: ["links", "method", "threshold"], 1: ["links"], 2: ["links", "method"]}
    return [f"alignment.{name}" for name in names[len(settings.alignment.links)]]


STAGE = Stage(
    tables=(ALIGNMENTS,),
    run=_run,
    needs=lambda settings: (CORPUS,) if settings.alignment.links else (CORPUS, *MODEL_TABLES),
    settings=_settings,
    inputs=lambda settings: settings.alignment.links,
)
