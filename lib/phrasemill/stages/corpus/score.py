"""Scores the pairs with each active cleaning filter. Thresholds are applied later, in `select`.

Input: `pairs`. Output: `scores`.
"""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
from pyspark.sql import DataFrame

from phrasemill.loaders.text import SIDES
from phrasemill.stages.corpus.filters.base import Scorer, Scores, repair_texts, side_batches
from phrasemill.stages.corpus.filters.registry import active_filters
from phrasemill.stages.corpus.frames import usable_pairs
from phrasemill.stages.engine.context import StageContext, spark_schema
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.corpus import LANGUAGES, PAIRS, SCORES, TRUECASE


def score_pairs(pairs: DataFrame, scorers: Sequence[Scorer]) -> DataFrame:
    """Run all per-pair scorers in one pass. The other columns of `scores` are null."""

    def score(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            sides = side_batches(repair_texts(batch))
            scores: Scores = {name: pa.nulls(batch.num_rows) for name in SCORES.schema.names}
            scores["id"] = batch["id"]
            for scorer in scorers:
                scores |= scorer(*sides)
            yield pa.record_batch(scores).cast(SCORES.schema)

    texts = [f"{side}_{form}" for side in SIDES for form in ("text", "cased")]
    return pairs.select("id", "repaired", *texts).mapInArrow(score, spark_schema(SCORES))


def _run(context: StageContext) -> None:
    filters = active_filters(context.settings.cleaning)
    pairs = usable_pairs(context.read(PAIRS, in_order=True))
    if not pairs.head(1):
        context.write_arrow(SCORES, SCORES.schema.empty_table())
        return
    scores = score_pairs(pairs, [filter_.scorer(context) for filter_ in filters if filter_.scorer])
    corpus_scores = [
        filter_.score_corpus(context, pairs) for filter_ in filters if filter_.score_corpus
    ]
    for extra in corpus_scores:
        scores = scores.drop(*extra.drop("id").columns).join(extra, "id", "left")
    if corpus_scores:
        context.write(SCORES, context.checkpoint(scores))
    else:
        context.write(SCORES, scores, presorted=True)


def _needs(settings: Settings) -> list[Table]:
    cleaning = settings.cleaning
    recased = "perplexity" in cleaning.filters and cleaning.lm_text == "prepared"
    return [PAIRS, LANGUAGES, *([TRUECASE] if recased else [])]


def _check(settings: Settings) -> None:
    for filter_ in active_filters(settings.cleaning):
        filter_.check(settings)


STAGE = Stage(
    tables=(SCORES,),
    needs=_needs,
    settings=lambda s: [
        "cleaning.filters",
        *(name for filter_ in active_filters(s.cleaning) for name in filter_.settings),
    ],
    inputs=lambda s: [path for filter_ in active_filters(s.cleaning) for path in filter_.inputs(s)],
    check=_check,
    run=_run,
)
