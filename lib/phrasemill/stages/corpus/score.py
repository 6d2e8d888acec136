"""Tokenised pairs in; out, what each filter that is on measures. No threshold is looked at."""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame

from phrasemill.loaders.text import SIDES
from phrasemill.stages.corpus.filters.base import Scorer, Scores, SideBatch
from phrasemill.stages.corpus.filters.registry import active_filters
from phrasemill.stages.corpus.frames import usable
from phrasemill.stages.engine.context import Context, spark_schema
from phrasemill.stages.engine.stage import Stage
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.corpus import LANGUAGES, PAIRS, SCORES, TRUECASE

_REPAIR = TextPipeline("und", repair_mojibake=True).repair


def score_pairs(pairs: DataFrame, scorers: Sequence[Scorer]) -> DataFrame:
    """All the filters that look at each pair alone, in one pass; the other columns are null."""

    def score(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            sides = [SideBatch(side, _text(batch, side), batch[f"{side}_cased"]) for side in SIDES]
            scores: Scores = {name: pa.nulls(batch.num_rows) for name in SCORES.schema.names}
            scores["id"] = batch["id"]
            for scorer in scorers:
                scores |= scorer(*sides)
            yield pa.record_batch(scores).cast(SCORES.schema)

    texts = [f"{side}_{form}" for side in SIDES for form in ("text", "cased")]
    return pairs.select("id", "repaired", *texts).mapInArrow(score, spark_schema(SCORES))


def _text(batch: pa.RecordBatch, side: str) -> pa.Array:
    text, repaired = batch[f"{side}_text"], batch["repaired"]
    if not repaired.true_count:
        return text
    mended = pa.array(map(_REPAIR, text.filter(repaired).to_pylist()), pa.string())
    return pc.replace_with_mask(text, repaired, mended)


def _run(context: Context) -> None:
    filters = active_filters(context.settings.cleaning)
    pairs = usable(context.read(PAIRS, in_order=True))
    if not pairs.head(1):
        context.write_arrow(SCORES, SCORES.schema.empty_table())
        return
    scores = score_pairs(pairs, [each.scorer(context) for each in filters if each.scorer])
    whole = [each.score_corpus(context, pairs) for each in filters if each.score_corpus]
    for further in whole:
        scores = scores.drop(*further.drop("id").columns).join(further, "id", "left")
    if whole:
        context.write(SCORES, context.checkpoint(scores))
    else:
        context.write(SCORES, scores, presorted=True)


def _needs(settings: Settings) -> list[Table]:
    cleaning = settings.cleaning
    recased = "perplexity" in cleaning.filters and cleaning.lm_text == "prepared"
    return [PAIRS, LANGUAGES, *([TRUECASE] if recased else [])]


def _check(settings: Settings) -> None:
    for each in active_filters(settings.cleaning):
        each.check(settings)


STAGE = Stage(
    tables=(SCORES,),
    needs=_needs,
    settings=lambda s: [
        "cleaning.filters",
        *(name for each in active_filters(s.cleaning) for name in each.settings),
    ],
    inputs=lambda s: [path for each in active_filters(s.cleaning) for path in each.inputs(s)],
    check=_check,
    run=_run,
)
