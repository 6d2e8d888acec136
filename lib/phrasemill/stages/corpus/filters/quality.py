"""Rejects pairs that are unlikely to be usable translations, by a model that the corpus trains.

Every pair gets a cheap score in one scan. With the encoder, the doubtful ones are then revised.
"""

import logging
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import Broadcast
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from scipy.special import expit

from phrasemill.quality.model import QualityModel
from phrasemill.quality.similarity import Revision, is_doubtful, similarities
from phrasemill.stages.corpus.filters import script
from phrasemill.stages.corpus.filters.base import SHARE, Filter
from phrasemill.stages.corpus.quality_model import PAIRS_PER_ENCODING_TASK, scan_texts, train
from phrasemill.stages.encoder import ShippedEncoder, check_encoder, encoder_inputs, ship_encoder
from phrasemill.stages.engine.context import StageContext
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn
from phrasemill.workspace.sections.alignment import TRAINING_SETTINGS
from phrasemill.workspace.sections.cleaning import MAX_TOKENS
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import QUALITY_DECIMALS, SCORES

log = logging.getLogger(__name__)

_OWN_WORDS = ("source_words", "target_words")
_CHEAP = pa.schema(
    {"id": pa.int64(), "log_odds": pa.float64(), "quality": pa.float64()}
    | dict.fromkeys(_OWN_WORDS, pa.string())
)
"""Only the pairs for the encoder have words."""


def _score(context: StageContext, pairs: DataFrame) -> DataFrame:
    encoder = ship_encoder(context.spark, context.settings)
    if (trained := train(context, encoder)) is None:
        return pairs.select("id", F.lit(None).cast("double").alias("quality"))
    model, revision = trained
    margin = context.settings.cleaning.quality_margin if revision else None
    broadcast = context.spark.sparkContext.broadcast(model)
    try:
        assess = partial(_assess, broadcast, margin)
        cheap = context.checkpoint(scan_texts(context, MAX_TOKENS).map(assess), _CHEAP)
    finally:
        broadcast.destroy()
    if encoder is None or revision is None:
        return cheap.select("id", "quality")
    is_sure = F.col(_OWN_WORDS[0]).isNull()
    count = cheap.where(~is_sure).count()
    log.info("Encoding the %s doubtful pairs", f"{count:,}")
    context.count(SCORES, {"encoded_pairs": count})
    # Equal sources meet in a batch, where they are encoded once.
    tasks = context.partitions(count, PAIRS_PER_ENCODING_TASK)
    doubtful = cheap.where(~is_sure).repartition(tasks, _OWN_WORDS[0])
    revised = doubtful.sortWithinPartitions(_OWN_WORDS[0]).mapInArrow(
        partial(_revise, encoder, revision), "id long, quality double"
    )
    return cheap.where(is_sure).select("id", "quality").union(context.checkpoint(revised))


def _probabilities(log_odds: np.ndarray) -> np.ndarray:
    return expit(log_odds).round(QUALITY_DECIMALS)


def _assess(
    model: Broadcast[QualityModel], margin: float | None, pairs: pa.RecordBatch
) -> pa.RecordBatch:
    log_odds, own_words = model.value.assess(pairs)
    doubtful = np.zeros(len(pairs), bool) if margin is None else is_doubtful(log_odds, margin)
    words = [pc.if_else(doubtful, side, None) for side in own_words]
    return pa.record_batch([pairs["id"], log_odds, _probabilities(log_odds), *words], schema=_CHEAP)


def _revise(
    encoder: ShippedEncoder, revision: Revision, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        similarity = similarities(encoder.load(), *(batch[name].to_pylist() for name in _OWN_WORDS))
        log_odds = revision.log_odds(batch["log_odds"].to_numpy(), similarity)
        yield pa.record_batch({"id": batch["id"], "quality": _probabilities(log_odds)})


def _check(settings: Settings) -> None:
    check_encoder(settings)
    script.FILTER.check(settings)


DECLARATION = FilterDeclaration(
    name="quality",
    meaning="The pair is unlikely to be a usable translation.",
    scores=[
        ScoreColumn(
            name="quality",
            description="The probability that the pair is a usable translation.",
            since=2,
        )
    ],
    options=[
        FilterSetting(
            name="min_quality",
            default=0.5,
            description="the probability that the pair is a usable translation.",
            limits=SHARE,
        ),
        FilterSetting(
            name="quality_sample",
            default=200_000,
            description="about how many pairs its lexicon is learned from. The driver holds them.",
            type="int",
            limits={"ge": 1000},
        ),
        FilterSetting(
            name="quality_margin",
            default=0.1,
            description="the encoder is spared the pairs whose cheap score is this close to 0 or "
            "1. With 0 it reads all.",
            limits={"ge": 0, "lt": 0.5},
        ),
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("quality") < settings.min_quality,
    score_corpus=_score,
    settings=(
        "cleaning.quality_sample",
        "cleaning.quality_margin",
        "cleaning.source_scripts",
        "cleaning.target_scripts",
        "encoder.model",
        "encoder.quantize",
        *TRAINING_SETTINGS,
    ),
    inputs=encoder_inputs,
    check=_check,
)
