"""Builds the language model.

Input: the table `ngrams`, or an ARPA file to import. Output: the table `lm`.
"""

from phrasemill.errors import UserError
from phrasemill.lm.arpa_conversion import import_arpa
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.lm.estimation import EstimatedLanguageModel, estimate_language_model
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.lm import LM, NGRAMS


def write_model(context: StageContext, table: Table, model: EstimatedLanguageModel) -> None:
    """Write a table shaped like `lm`, with the discounts among its counters."""
    model.ngrams.write(context, table)
    for order, discounts in enumerate(model.discounts, start=1):
        named = zip(("1", "2", "3_or_more"), discounts, strict=True)
        context.count(table, {f"order_{order}_discount_{count}": value for count, value in named})


def run(context: StageContext) -> None:
    settings = context.settings.lm
    if settings.arpa:
        context.write_arrow(LM, import_arpa(settings.arpa, settings.arpa_escaped))
        return
    with estimate_language_model(
        context.spark,
        context.parts(NGRAMS),
        settings.order,
        prune=settings.prune,
        partitions=context.settings.spark.partitions,
    ) as model:
        write_model(context, LM, model)


def check(settings: Settings) -> None:
    counted, order = settings.ngrams.order, settings.lm.order
    if settings.lm.arpa:
        return
    if counted and counted < order:
        raise UserError(
            f"lm.order={order} needs longer n-grams than those of ngrams.order={counted}. "
            f"Use --set lm.order={counted}, or --set ngrams.order=null to count what it needs."
        )
    if len(settings.lm.prune) > order:
        raise UserError(
            f"lm.prune has {len(settings.lm.prune)} thresholds, but lm.order is {order}. "
            "Give at most one for each order."
        )


STAGE = Stage(
    tables=(LM,),
    run=run,
    needs=lambda settings: [] if settings.lm.arpa else [NGRAMS],
    settings=lambda settings: (
        ["lm.arpa", "lm.arpa_escaped"] if settings.lm.arpa else ["lm.arpa", "lm.order", "lm.prune"]
    ),
    inputs=lambda settings: [settings.lm.arpa] if settings.lm.arpa else [],
    default=lambda settings: True,
    check=check,
)
