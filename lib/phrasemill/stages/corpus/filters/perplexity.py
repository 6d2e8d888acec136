"""Rejects pairs with a high perplexity under the user's own KenLM models."""

import shutil
import tempfile
from functools import lru_cache
from typing import Any

from pyspark.sql import functions as F

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.compression import read_blocks
from phrasemill.lm.markers import escape_token
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.stages.corpus.filters.base import Filter, Scorer, Scores, SideBatch
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.moses.pipeline import MosesPipeline
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn
from phrasemill.workspace.settings import Settings

_CASINGS = {
    "lower": MosesPipeline("und", casing="lower"),
    "cased": TextPipeline("und", casing="keep"),
}


def perplexities(model: Any, side: SideBatch, pipeline: TextPipeline | None) -> list[float]:
    """Score the tokens as `pipeline` recases them or, without a pipeline, the raw text."""
    lines = (side.tokens if pipeline else side.text).to_pylist()
    sentences = (pipeline.recase(line.split(" ")) if pipeline else line.split() for line in lines)
    return [model.perplexity(" ".join(map(escape_token, tokens))) for tokens in sentences]


@lru_cache(2)
def _load_model(location: str, name: str) -> Any:
    import kenlm

    config = kenlm.Config()
    config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
    try:
        if files.is_local(location):
            return kenlm.Model(location, config)
        with tempfile.NamedTemporaryFile() as copy, files.open_input(location) as original:
            shutil.copyfileobj(original, copy)
            copy.flush()
            return kenlm.Model(copy.name, config)
    except (OSError, UnicodeDecodeError) as error:
        raise UserError(
            f"{name} cannot be loaded by KenLM ({str(error)[-200:]}). Give an ARPA file or a "
            "KenLM binary of order 2 to 6."
        ) from None


def _scorer(context: StageContext) -> Scorer:
    cleaning = context.settings.cleaning
    models: dict[str, tuple[str, str, TextPipeline | None]] = {}
    for side in SIDES:
        if name := getattr(cleaning, f"{side}_lm"):
            pipeline = _CASINGS.get(cleaning.lm_text)
            if cleaning.lm_text == "prepared":
                pipeline = load_pipeline(context.workspace, side)
            models[side] = _shared_copy(context, name), name, pipeline

    def score(*sides: SideBatch) -> Scores:
        return {
            f"{side.name}_perplexity": perplexities(_load_model(*model[:2]), side, model[2])
            for side in sides
            if (model := models.get(side.name))
        }

    return score


def _shared_copy(context: StageContext, location: str) -> str:
    """Decompress the model to a location that the executors can read, and return that location."""
    shared = f"{context.scratch()}/model"
    with files.open_output(shared) as copy:
        for block in read_blocks(location, binary=True):
            copy.write(block)
    return shared


def _model_paths(settings: Settings) -> list[str]:
    return [path for path in (settings.cleaning.source_lm, settings.cleaning.target_lm) if path]


def _check(settings: Settings) -> None:
    if not _model_paths(settings):
        raise UserError(
            "the perplexity filter has no model. Give one with --set cleaning.target_lm=FILE or "
            "--set cleaning.source_lm=FILE."
        )


DECLARATION = FilterDeclaration(
    name="perplexity",
    meaning="A side is unlikely under its language model.",
    scores=[
        ScoreColumn(
            name="source_perplexity", description="Of the source, under `cleaning.source_lm`."
        ),
        ScoreColumn(
            name="target_perplexity", description="Of the target, under `cleaning.target_lm`."
        ),
    ],
    options=[
        FilterSetting(
            name="source_lm",
            default=None,
            description="a KenLM model (ARPA or binary) of the source language.",
            type="file",
        ),
        FilterSetting(
            name="target_lm", default=None, description="one of the target language.", type="file"
        ),
        FilterSetting(
            name="lm_text",
            default="prepared",
            description="what those models were trained on: tokens as in `corpus`, in lower "
            "case or in their original case, or untokenised text.",
            type=["prepared", "lower", "cased", "raw"],
        ),
        FilterSetting(
            name="max_perplexity", default=5000, description="of either side.", limits={"gt": 1}
        ),
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda s: F.greatest("source_perplexity", "target_perplexity") > s.max_perplexity,
    scorer=_scorer,
    settings=("cleaning.source_lm", "cleaning.target_lm", "cleaning.lm_text"),
    inputs=_model_paths,
    check=_check,
)
