"""Applies the length rules, the filters' thresholds and the dev/test split.

Input: `pairs` and `scores`.
Output: each pair is either in `corpus`, or in `rejects` with its reason.
"""

import logging
from collections.abc import Mapping

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from phrasemill.formats.corpus.base import PROBLEMS
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.stages.corpus import lengths, split
from phrasemill.stages.corpus.filters.registry import active_filters
from phrasemill.stages.corpus.frames import HIGH_CARDINALITY_COLUMNS, count_values
from phrasemill.stages.corpus.truecase import recaser
from phrasemill.stages.documents.pairs import DOCUMENT_PROBLEMS
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import Transform
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import CORPUS, LANGUAGES, PAIRS, REJECTS, SCORES, TRUECASE

log = logging.getLogger(__name__)

_MAX_BROADCAST_IDS = 1_000_000


def _limits(settings: Settings) -> lengths.LengthLimits:
    cleaning, tokenized = settings.cleaning, settings.input.tokenized
    return lengths.LengthLimits(
        cleaning.min_length, cleaning.length_limit(tokenized), cleaning.ratio_limit(tokenized)
    )


def first_reason(rules: Mapping[str, Column]) -> Column:
    return F.coalesce(*(F.when(condition, reason) for reason, condition in rules.items()))


def _run(context: StageContext) -> None:
    cleaning = context.settings.cleaning
    recase = recaser(context.spark, [load_pipeline(context.workspace, side) for side in SIDES])
    row_by_row = not (active_filters(cleaning) or cleaning.dev_size or cleaning.test_size)
    _report_counts(
        context, (_select_row_by_row if row_by_row else _select_with_joins)(context, recase)
    )


def _select_row_by_row(context: StageContext, recase: Transform) -> list[str]:
    """Select by each pair's own row only, so that the text need not pass through the JVM."""
    limits = _limits(context.settings)
    pairs = context.scan(PAIRS).map(limits.add_reason)
    kept = pairs.map(lambda batch: batch.filter(batch["reason"].is_null()))
    context.write_mapped(CORPUS, kept, recase, HIGH_CARDINALITY_COLUMNS)
    if context.rows(CORPUS) == context.rows(PAIRS):
        context.write_arrow(REJECTS, REJECTS.schema.empty_table())
    else:
        rejected = pairs.map(lambda batch: batch.filter(batch["reason"].is_valid()))
        context.write_mapped(REJECTS, rejected, iter)
    return [*limits.rules(0, 0, max)]


def _select_with_joins(context: StageContext, recase: Transform) -> list[str]:
    settings, cleaning = context.settings, context.settings.cleaning
    pairs, in_order = context.read(PAIRS, in_order=True), True
    shorter, longer = F.least(*lengths.COLUMNS), F.greatest(*lengths.COLUMNS)
    rules = _limits(settings).rules(shorter, longer, lambda a, b: F.greatest(a, F.lit(b)))
    pairs = pairs.withColumn("reason", F.coalesce("problem", first_reason(rules)))
    steps = [*rules]
    if filters := {filter_.name: filter_.rejects(cleaning) for filter_ in active_filters(cleaning)}:
        filter_reasons = context.read(SCORES).select("id", first_reason(filters).alias("reason"))
        pairs, in_order = _add_reasons(pairs, in_order, filter_reasons.dropna())
        steps += filters
    if cleaning.dev_size or cleaning.test_size:
        keys = context.checkpoint(split.with_keys(pairs.where(F.col("reason").isNull())))
        held_out = split.hold_out(keys, cleaning.dev_size, cleaning.test_size, cleaning.seed)
        pairs, in_order = _add_reasons(pairs, in_order, context.checkpoint(held_out))
        steps += split.REASONS

    kept = pairs.where(F.col("reason").isNull())
    kept = kept.select([name for name in CORPUS.schema.names if name not in SIDES])
    context.write_mapped(
        CORPUS, kept if in_order else kept.orderBy("id"), recase, HIGH_CARDINALITY_COLUMNS
    )
    if context.rows(CORPUS) == context.rows(PAIRS):
        context.write_arrow(REJECTS, REJECTS.schema.empty_table())
    else:
        context.write(REJECTS, pairs.where(F.col("reason").isNotNull()), presorted=in_order)
    return steps


def _add_reasons(pairs: DataFrame, in_order: bool, reasons: DataFrame) -> tuple[DataFrame, bool]:
    """Join reject reasons to the pairs that have none yet, and say if they are still in order.

    If the reasons are few, a broadcast join avoids shuffling the text.
    """
    can_broadcast = reasons.count() <= _MAX_BROADCAST_IDS
    new_reasons = reasons.withColumnRenamed("reason", "new_reason")
    joined = pairs.join(F.broadcast(new_reasons) if can_broadcast else new_reasons, "id", "left")
    joined = joined.withColumn("reason", F.coalesce("reason", "new_reason")).drop("new_reason")
    return joined, in_order and can_broadcast


def _report_counts(context: StageContext, steps: list[str]) -> None:
    """Record and log how many pairs each step removed."""
    removed = count_values(context, REJECTS, "reason")
    left = total = context.rows(PAIRS)
    if context.rows(CORPUS) + removed.total() != total:
        raise AssertionError(f"{total} pairs came in, but not as many went out")
    steps = [problem for problem in PROBLEMS + DOCUMENT_PROBLEMS if removed[problem]] + steps
    context.count(CORPUS, {"input_pairs": total})
    context.count(REJECTS, {step: removed[step] for step in steps})
    lines = [f"{'step':<18}{'removed':>14}{'share':>8}{'left':>14}", f"{'read':<40}{total:>14,}"]
    for step in steps:
        left -= removed[step]
        lines.append(
            f"{step:<18}{removed[step]:>14,}{removed[step] / (total or 1):>8.1%}{left:>14,}"
        )
    log.info("%s", "\n".join(lines))
    if not left:
        log.warning("No pair is left: 'corpus' is empty, and nothing can be trained on it.")


STAGE = Stage(
    tables=(CORPUS, REJECTS),
    needs=lambda s: (PAIRS, LANGUAGES, TRUECASE, *([SCORES] if s.cleaning.filters else [])),
    settings=("cleaning",),
    run=_run,
)
