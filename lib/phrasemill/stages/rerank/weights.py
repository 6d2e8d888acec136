"""Trains the weights that rerank whole sentences, without Spark.

Input: the dev set and its n-best lists. Output: the table `rerank_weights`.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from phrasemill.errors import UserError
from phrasemill.loaders.syntax import parser_setting
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.rerank.acceptability import read_judgments
from phrasemill.rerank.features.registry import features_named
from phrasemill.rerank.lists import CandidateList
from phrasemill.rerank.reranker import load_reranker, needs_tree, weight_rows
from phrasemill.rerank.trainers.registry import trainer_named
from phrasemill.rerank.training import train_reranker
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.tuning import DEV_SETTINGS, dev_files, dev_pairs
from phrasemill.translate.loading import MODEL_SECTIONS, model_tables
from phrasemill.translate.rerank_file import read_for_features
from phrasemill.translate.system import load_system
from phrasemill.workspace.sections.rerank import CommonRerankSettings
from phrasemill.workspace.settings import Settings, updated
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.rerank import RERANK_WEIGHTS
from phrasemill.workspace.tables.subsystem import SUBSYSTEM_WEIGHTS
from phrasemill.workspace.tables.weights import WEIGHTS

logger = logging.getLogger(__name__)


def write_trained(
    context: StageContext,
    table: Table,
    section: CommonRerankSettings,
    lists: Sequence[CandidateList],
    references: Sequence[str],
) -> None:
    """Train the reranker that a section describes, and write its weights."""
    workspace, judgments = context.workspace, None
    if section.judgments:
        source, target = (load_pipeline(workspace, side) for side in SIDES)
        judgments = read_judgments(section.judgments, source.tokenize, target.tokenize)
    reranker, counters = train_reranker(
        load_reranker(workspace, context.settings, section),
        lists,
        references,
        trainer_named(section.trainer),
        section.regularization,
        judgments,
    )
    logger.info(
        "Reranking %(dev_lists)d dev lists: BLEU %(dev_bleu_after).2f, from %(dev_bleu_before).2f; "
        "exact matches %(dev_accuracy_after).1f%%, from %(dev_accuracy_before).1f%%.",
        counters,
    )
    context.write_arrow(table, weight_rows(reranker.weights))
    context.count(table, counters)


def feature_tables(settings: Settings, section: CommonRerankSettings) -> list[Table]:
    return [
        table for feature in features_named(section.features) for table in feature.tables(settings)
    ]


def reranker_settings(settings: Settings, name: str) -> list[str]:
    """List the settings that the weights of the section `rerank` or `subsystem` depend on."""
    section = getattr(settings, name)
    return [
        *(f"{name}.{field}" for field in CommonRerankSettings.model_fields),
        *(setting for feature in features_named(section.features) for setting in feature.settings),
        *(["parsing.source_parser"] if needs_tree(settings, section) else []),
    ]


def reranker_inputs(settings: Settings, section: CommonRerankSettings) -> list[str]:
    inputs = [
        path for feature in features_named(section.features) for path in feature.inputs(settings)
    ]
    return [*inputs, *filter(None, [section.judgments])]


def check_reranker(settings: Settings, section: CommonRerankSettings) -> None:
    trainer_named(section.trainer)
    for feature in features_named(section.features):
        feature.check(settings)
    if needs_tree(settings, section):
        parser_setting(settings, "source")
    if section.judgments:
        read_judgments(section.judgments, str.split, str.split)


def _run(context: StageContext) -> None:
    workspace, settings = context.workspace, updated(context.settings, {"rerank.enabled": True})
    pairs = dev_pairs(settings)
    source, target = (load_pipeline(workspace, side) for side in SIDES)
    if path := settings.rerank.dev_nbest:
        lists = _read_dev_lists(context, path, pairs)
    else:
        cased = [source.tokenize(line) for line, _ in pairs.values()]
        decoded = load_system(workspace, settings).lists(cased, settings.rerank.nbest)
        lists = dict(zip(pairs, decoded, strict=True))
    references = [" ".join(target.mask(target.prepare(pairs[number][1]))) for number in lists]
    write_trained(context, RERANK_WEIGHTS, settings.rerank, list(lists.values()), references)


def _read_dev_lists(
    context: StageContext, path: str, pairs: dict[int, tuple[str, str]]
) -> dict[int, CandidateList]:
    """Read the dev set's lists from the user's n-best file, keyed by line number."""
    whole = {"tuning.max_sentences": None, "tuning.skip_repeats": False}
    last = max(dev_pairs(updated(context.settings, whole)))
    lines = (pairs[number][0] if number in pairs else None for number in count())
    batches = read_for_features(context.workspace, context.settings, path, lines)
    lists = {number: nbest for batch in batches for number, nbest in batch}
    if pairs.keys() - lists.keys() or any(nbest.texts[0] for n, nbest in lists.items() if n > last):
        raise UserError(
            f"{path} does not hold one list for each of the dev set's {last + 1:,} lines. Give "
            "the n-best lists of --dev-source as rerank.dev_nbest."
        )
    # Judgments are looked up by the source, which the lists lack unless a feature needs it.
    pipeline = load_pipeline(context.workspace, "source")
    return {
        number: replace(lists[number], source=pipeline.prepare(line))
        for number, (line, _) in pairs.items()
    }


def _needs(settings: Settings) -> list[Table]:
    subsystem = [SUBSYSTEM_WEIGHTS] if settings.subsystem.enabled else []
    system = (
        [CORPUS] if settings.rerank.dev_nbest else [*model_tables(settings), WEIGHTS, *subsystem]
    )
    return [*system, *feature_tables(settings, settings.rerank)]


def _settings(settings: Settings) -> list[str]:
    system = [] if settings.rerank.dev_nbest else [*MODEL_SECTIONS]
    return [*reranker_settings(settings, "rerank"), "rerank.dev_nbest", *DEV_SETTINGS, *system]


def _inputs(settings: Settings) -> list[str]:
    given = filter(None, [settings.rerank.dev_nbest])
    return [*dev_files(settings), *given, *reranker_inputs(settings, settings.rerank)]


def _check(settings: Settings) -> None:
    dev_pairs(settings)
    check_reranker(settings, settings.rerank)


STAGE = Stage(
    tables=(RERANK_WEIGHTS,),
    run=_run,
    needs=_needs,
    settings=_settings,
    inputs=_inputs,
    default=lambda settings: settings.rerank.enabled,
    check=_check,
)
