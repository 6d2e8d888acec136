"""Prepares the aligned sentence pairs that the translation models are trained on.

Input: the alignments, or the corpus if it is realigned. Output: aligned pairs in the order of id.

The source-side steps (compound splitting, pre-reordering) rewrite the source, and the links are
either mapped to the new tokens or found by aligning again. If no step is enabled, the table
`alignments` serves as it is.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import Broadcast
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType, ShortType, StructField, StructType

from phrasemill.loaders.source_steps import STEPS, enabled_steps
from phrasemill.loaders.source_steps.base import Rewrite, apply_rewrites
from phrasemill.stages.alignment.model import PAIRS_PER_TASK
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.ibm.aligning import realign_pairs, realigning_needs, realigning_settings
from phrasemill.text import tokens
from phrasemill.text.origins import RewrittenBatch, map_links
from phrasemill.workspace.sections.alignment import TRAINING_SETTINGS
from phrasemill.workspace.sections.cleaning import MAX_TOKENS
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.training import TRAINING_PAIRS

ALIGNER_SETTINGS = (*TRAINING_SETTINGS, "alignment.method", "alignment.threshold")
_ORIGINS = pa.list_(pa.int16())


def training_pairs(settings: Settings) -> Table:
    """Return the table to train on: like `alignments`, with the source as the decoder sees it."""
    return TRAINING_PAIRS if enabled_steps(settings) else ALIGNMENTS


def rewrite_pairs(
    pairs: DataFrame, rewrites: Sequence[Rewrite], stored: DataFrame | None = None
) -> DataFrame:
    """Rewrite `source`, add `origins`, and map `links`, if present, to the new tokens.

    `stored` holds the (id, source, origins) of a step that comes before these. Without it, the
    partitions and their order are kept. A sentence that would exceed MAX_TOKENS is left unchanged.
    """
    schema = StructType([*pairs.schema, StructField("origins", ArrayType(ShortType()))])
    if stored is not None:
        earlier = stored.select("id", F.col("source").alias("rewritten"), "origins")
        pairs = pairs.join(earlier, "id", "left").select(*pairs.columns, "rewritten", "origins")
    broadcast = pairs.sparkSession.sparkContext.broadcast(list(rewrites))
    return pairs.mapInArrow(partial(_rewrite, broadcast), schema)


def _rewrite(
    rewrites: Broadcast[list[Rewrite]], batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    return (rewrite_batch(batch, rewrites.value) for batch in batches)


def rewrite_batch(batch: pa.RecordBatch, rewrites: Sequence[Rewrite]) -> pa.RecordBatch:
    """Do the work of `rewrite_pairs` on one batch."""
    columns = dict(zip(batch.schema.names, batch.columns, strict=True))
    rewritten = None
    if "rewritten" in columns:
        source, origins = columns.pop("rewritten"), columns.pop("origins")
        rewritten = _rewritten_where(source.is_valid(), source, origins, batch["source"])
    rewritten = apply_rewrites(rewrites, batch, rewritten)
    if not (fits := np.diff(rewritten.origins.offsets) <= MAX_TOKENS).all():
        rewritten = _rewritten_where(
            pa.array(fits), rewritten.source, tokens.to_lists(rewritten.origins), batch["source"]
        )
    if "links" in columns:
        columns["links"] = tokens.to_lists(
            map_links(tokens.from_lists(columns["links"]), rewritten.origins)
        )
    columns |= {
        "source": rewritten.source,
        "origins": tokens.to_lists(rewritten.origins).cast(_ORIGINS),
    }
    return pa.record_batch(columns)


def _rewritten_where(
    chosen: pa.Array, source: pa.Array, origins: pa.Array, original: pa.Array
) -> RewrittenBatch:
    """Take the rewritten sentence where `chosen` is true, and the `original` elsewhere."""
    identity = tokens.to_lists(RewrittenBatch.unchanged(original).origins)
    origins = pc.if_else(chosen, origins.cast(identity.type), identity)
    return RewrittenBatch(pc.if_else(chosen, source, original), tokens.from_lists(origins))


def _realigns(settings: Settings) -> bool:
    return any(step.realign(settings) for step in enabled_steps(settings))


def _run(context: StageContext) -> None:
    settings, workspace = context.settings, context.workspace
    steps, realign = enabled_steps(settings), _realigns(settings)
    if realign:
        pairs = context.read(CORPUS, in_order=True).select("id", "source", "target")
    else:
        pairs = context.read(ALIGNMENTS, in_order=True).drop("probabilities")
    stored = context.read(steps[0].stored) if steps and steps[0].stored else None
    rewrites = [step.load(workspace) for step in steps[stored is not None :]]
    pairs = rewrite_pairs(pairs, rewrites, stored)
    if stored is not None:
        pairs = context.checkpoint(pairs)
    if realign:
        partitions = context.partitions(context.rows(CORPUS), PAIRS_PER_TASK)
        aligned = realign_pairs(context, pairs, partitions)
        pairs = aligned if stored is None else context.checkpoint(aligned)
    context.write(TRAINING_PAIRS, pairs, presorted=stored is None)
    input_pairs = workspace.require(CORPUS).counters["input_pairs"]
    context.count(TRAINING_PAIRS, {"input_pairs": input_pairs, "realigned": int(realign)})


def _needs(settings: Settings) -> list[Table]:
    needs = [CORPUS, *realigning_needs(settings)] if _realigns(settings) else [ALIGNMENTS]
    for step in enabled_steps(settings):
        needs += [*step.tables, *([step.stored] if step.stored else [])]
    return needs


def _settings(settings: Settings) -> list[str]:
    # Every switch is recorded, so that translation can tell which steps were off as well.
    aligner = [*ALIGNER_SETTINGS, *realigning_settings(settings)] if _realigns(settings) else []
    return [*(step.switch for step in STEPS), *aligner]


STAGE = Stage(tables=(TRAINING_PAIRS,), run=_run, needs=_needs, settings=_settings)
