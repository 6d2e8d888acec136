"""Pairs and their scores in; out, each pair in `corpus` or, with its reason, in `rejects`."""

import logging
from collections.abc import Mapping

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from phrasemill.formats.corpus.base import PROBLEMS
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.stages.corpus import lengths, split
from phrasemill.stages.corpus.filters.registry import active_filters
from phrasemill.stages.corpus.frames import SELDOM_REPEATED, count_values
from phrasemill.stages.corpus.truecase import recaser
from phrasemill.stages.engine.context import Context
from phrasemill.stages.engine.parquet import Transform
from phrasemill.stages.engine.stage import Stage
from phrasemill.workspace.sections.cleaning import DEFAULT_MAX_LENGTH, DEFAULT_MAX_RATIO, MAX_TOKENS
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import CORPUS, LANGUAGES, PAIRS, REJECTS, SCORES, TRUECASE

log = logging.getLogger(__name__)

_MOST_BROADCAST_IDS = 1_000_000


def _limits(settings: Settings) -> lengths.LengthLimits:
    cleaning, tokenized = settings.cleaning, settings.input.tokenized
    return lengths.LengthLimits(
        cleaning.min_length,
        cleaning.max_length or (MAX_TOKENS if tokenized else DEFAULT_MAX_LENGTH),
        cleaning.max_ratio or (None if tokenized else DEFAULT_MAX_RATIO),
    )


def first_reason(rules: Mapping[str, Column]) -> Column:
    return F.coalesce(*(F.when(condition, reason) for reason, condition in rules.items()))


def _run(context: Context) -> None:
    cleaning = context.settings.cleaning
    recase = recaser(context.spark, [load_pipeline(context.workspace, side) for side in SIDES])
    alone = not (active_filters(cleaning) or cleaning.dev_size or cleaning.test_size)
    _account(context, (_select_alone if alone else _select_with_joins)(context, recase))


def _select_alone(context: Context, recase: Transform) -> list[str]:
    """Where each pair's own row decides, the text need not pass through the JVM."""
    limits = _limits(context.settings)
    pairs = context.scan(PAIRS).map(limits.add_reason)
    kept = pairs.map(lambda batch: batch.filter(batch["reason"].is_null()))
    context.write_mapped(CORPUS, kept, recase, SELDOM_REPEATED)
    if context.rows(CORPUS) == context.rows(PAIRS):
        context.write_arrow(REJECTS, REJECTS.schema.empty_table())
    else:
        rejected = pairs.map(lambda batch: batch.filter(batch["reason"].is_valid()))
        context.write_mapped(REJECTS, rejected, iter)
    return [*limits.rules(0, 0, max)]


def _select_with_joins(context: Context, recase: Transform) -> list[str]:
    settings, cleaning = context.settings, context.settings.cleaning
    pairs, in_order = context.read(PAIRS, in_order=True), True
    shorter, longer = F.least(*lengths.COLUMNS), F.greatest(*lengths.COLUMNS)
    rules = _limits(settings).rules(shorter, longer, lambda a, b: F.greatest(a, F.lit(b)))
    pairs = pairs.withColumn("reason", F.coalesce("problem", first_reason(rules)))
    steps = [*rules]
    if filters := {each.name: each.rejects(cleaning) for each in active_filters(cleaning)}:
        verdicts = context.read(SCORES).select("id", first_reason(filters).alias("reason"))
        pairs, in_order = _add_reasons(pairs, in_order, verdicts.dropna())
        steps += filters
    if cleaning.dev_size or cleaning.test_size:
        keys = context.checkpoint(split.with_keys(pairs.where(F.col("reason").isNull())))
        held = split.hold_out(keys, cleaning.dev_size, cleaning.test_size, cleaning.seed)
        pairs, in_order = _add_reasons(pairs, in_order, context.checkpoint(held))
        steps += split.REASONS

    kept = pairs.where(F.col("reason").isNull())
    kept = kept.select([name for name in CORPUS.schema.names if name not in SIDES])
    context.write_mapped(CORPUS, kept if in_order else kept.orderBy("id"), recase, SELDOM_REPEATED)
    if context.rows(CORPUS) == context.rows(PAIRS):
        context.write_arrow(REJECTS, REJECTS.schema.empty_table())
    else:
        context.write(REJECTS, pairs.where(F.col("reason").isNotNull()), presorted=in_order)
    return steps


def _add_reasons(pairs: DataFrame, in_order: bool, reasons: DataFrame) -> tuple[DataFrame, bool]:
    """Give a reason to pairs that have none. If there are few, the text need not be shuffled."""
    few = reasons.count() <= _MOST_BROADCAST_IDS
    further = reasons.withColumnRenamed("reason", "further")
    joined = pairs.join(F.broadcast(further) if few else further, "id", "left")
    joined = joined.withColumn("reason", F.coalesce("reason", "further")).drop("further")
    return joined, in_order and few


def _account(context: Context, steps: list[str]) -> None:
    """Record and show how many pairs each step removed."""
    removed = count_values(context, REJECTS, "reason")
    left = total = context.rows(PAIRS)
    if context.rows(CORPUS) + removed.total() != total:
        raise AssertionError(f"{total} pairs came in, but not as many went out")
    steps = [problem for problem in PROBLEMS if removed[problem]] + steps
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
