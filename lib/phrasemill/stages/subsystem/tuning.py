"""Trains the NP/PP subsystem's reranker, and then tunes its weight in the sentence decoder.

Input: the dev set. Output: `subsystem_reranker`, `subsystem_dev` and `subsystem_weights`.

The dev set's NP/PPs are held out from the phrase table, the language model and the n-gram counts.
Both stages run without Spark.
"""

import logging

import pyarrow as pa

from phrasemill.errors import UserError
from phrasemill.loaders.syntax import parser_setting
from phrasemill.loaders.text import load_pipeline
from phrasemill.rerank.reranker import weight_rows
from phrasemill.rerank.tuning import best_round
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.rerank.weights import (
    check_reranker,
    feature_tables,
    reranker_inputs,
    reranker_settings,
    write_trained,
)
from phrasemill.stages.subsystem.models import subsystem_tables
from phrasemill.stages.tuning import DEV_SETTINGS, dev_files, read_dev_set
from phrasemill.translate.loading import MODEL_SECTIONS, load_decoder, model_tables
from phrasemill.translate.source import load_source_preparer
from phrasemill.translate.subsystem.held_out import held_out_pairs
from phrasemill.translate.subsystem.integration import SCALING, load_subsystem
from phrasemill.translate.subsystem.models import load_base_model
from phrasemill.translate.subsystem.scaling import tune_scaling
from phrasemill.workspace.settings import Settings, updated
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENT_MODEL
from phrasemill.workspace.tables.subsystem import (
    SUBSYSTEM_DEV,
    SUBSYSTEM_RERANKER,
    SUBSYSTEM_WEIGHTS,
)
from phrasemill.workspace.tables.weights import WEIGHTS

logger = logging.getLogger(__name__)


def _run_reranker(context: StageContext) -> None:
    workspace, settings = context.workspace, context.settings
    phrases, references = held_out_pairs(workspace, settings, *read_dev_set(settings))
    if not phrases:
        raise UserError(
            "no NP/PP pair was found in the dev set to train the subsystem's reranker on. Give a "
            "larger dev set, and check that each parser is of its side's language."
        )
    lists = load_base_model(workspace, settings).lists(phrases)
    write_trained(context, SUBSYSTEM_RERANKER, settings.subsystem, lists, references)
    rows = [
        [" ".join(nbest.source) for nbest in lists],
        references,
        [nbest.texts for nbest in lists],
    ]
    context.write_arrow(SUBSYSTEM_DEV, pa.table(rows, schema=SUBSYSTEM_DEV.schema))


def _run_scaling(context: StageContext) -> None:
    workspace, settings = context.workspace, context.settings
    if not dev_files(settings):
        logger.warning("Without a dev set, the NP/PP subsystem is neither reranked nor tuned.")
        context.write_arrow(SUBSYSTEM_WEIGHTS, weight_rows({SCALING.name: SCALING.defaults}))
        return
    sources, targets = read_dev_set(settings)
    sentences = load_source_preparer(workspace, settings, parse=True)(sources)
    subsystem = load_subsystem(workspace, settings)
    offers = subsystem.offers(sentences)
    pipeline = load_pipeline(workspace, "target")
    references = [" ".join(pipeline.mask(pipeline.prepare(line))) for line in targets]
    decoder = load_decoder(workspace, settings)
    weights, history = tune_scaling(decoder, subsystem, sentences, offers, references, settings)
    context.write_arrow(SUBSYSTEM_WEIGHTS, weight_rows(weights))
    counters = {"dev_phrases": sum(map(len, offers)), "dev_bleu": history[best_round(history)].bleu}
    context.count(SUBSYSTEM_WEIGHTS, counters)


def _reranker_needs(settings: Settings) -> list[Table]:
    base = subsystem_tables(updated(settings, {"subsystem.model": "phrases"}))
    return [*base, ALIGNMENT_MODEL, *feature_tables(settings, settings.subsystem)]


def _check_reranker(settings: Settings) -> None:
    read_dev_set(settings)
    parser_setting(settings, "source")
    check_reranker(settings, settings.subsystem)


def _scaling_needs(settings: Settings) -> list[Table]:
    needs = [*model_tables(settings), *subsystem_tables(settings)]
    if not dev_files(settings):
        return needs
    reranks = settings.subsystem.model == "phrases"
    return [*needs, WEIGHTS, *([SUBSYSTEM_RERANKER] if reranks else [])]


RERANKER_STAGE = Stage(
    tables=(SUBSYSTEM_RERANKER, SUBSYSTEM_DEV),
    run=_run_reranker,
    needs=_reranker_needs,
    settings=lambda settings: [
        *reranker_settings(settings, "subsystem"),
        *DEV_SETTINGS,
        "decoder",
        "parsing",
        "subsystem.max_length",
    ],
    inputs=lambda settings: [
        *dev_files(settings),
        *reranker_inputs(settings, settings.subsystem),
    ],
    check=_check_reranker,
)

SCALING_STAGE = Stage(
    tables=(SUBSYSTEM_WEIGHTS,),
    run=_run_scaling,
    needs=_scaling_needs,
    settings=[
        *(
            f"subsystem.{name}"
            for name in ("model", "integration", "offers", "max_length", "rounds")
        ),
        "tuning",
        *MODEL_SECTIONS,
    ],
    inputs=dev_files,
    default=lambda settings: settings.subsystem.enabled,
    check=lambda settings: parser_setting(settings, "source"),
)
