"""Rejects pairs with a low word alignment score, from an aligner trained on the same pairs."""

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from phrasemill.stages.alignment.links import align_pairs
from phrasemill.stages.corpus.filters.base import SHARE, Filter
from phrasemill.stages.engine.context import StageContext
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn
from phrasemill.workspace.sections.alignment import TRAINING_SETTINGS

MAX_TOKENS = 200
"""Longer pairs get no score: the HMM's time grows with the cube of the length."""


def _score(context: StageContext, pairs: DataFrame) -> DataFrame:
    short = pairs.where(F.greatest("source_length", "target_length") <= MAX_TOKENS)
    texts = short.select(
        "id", F.col("source_cased").alias("source"), F.col("target_cased").alias("target")
    )
    aligned = align_pairs(texts, context.settings.alignment, context.settings.spark.partitions)
    scores = context.checkpoint(aligned.select("id", F.col("score").alias("alignment")))
    # Good pairs score lower in distant languages and in small corpora, so the threshold is
    # relative. Rounding keeps the exact percentile's histogram small.
    quartile = scores.agg(F.percentile(F.round("alignment", 3), 0.75)).collect()[0][0]
    return scores.withColumn("relative_alignment", F.col("alignment") / max(quartile or 0, 0.001))


DECLARATION = FilterDeclaration(
    name="alignment",
    meaning="Too few words translate each other.",
    scores=[
        ScoreColumn(
            name="alignment",
            description="The word aligner's score; null for pairs too long to train on.",
        ),
        ScoreColumn(
            name="relative_alignment",
            description="That score over the upper quartile of all pairs' scores.",
        ),
    ],
    options=[
        FilterSetting(
            name="min_alignment",
            default=0.5,
            description="the word aligner's score of the pair, over the corpus's upper quartile.",
            limits=SHARE,
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("relative_alignment") < settings.min_alignment,
    score_corpus=_score,
    settings=TRAINING_SETTINGS,
)
