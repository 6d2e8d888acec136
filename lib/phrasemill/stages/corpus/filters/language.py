"""Rejects pairs with a side in the wrong language, by language identification."""

import logging
from functools import partial

from pyspark.sql import functions as F

from phrasemill.formats.languages import primary_language
from phrasemill.loaders.text import load_languages
from phrasemill.stages.corpus.filters.base import SHARE, Filter, Scorer, Scores, SideBatch
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.languageid import can_identify, relative_probability
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn

log = logging.getLogger(__name__)


def score(languages: list[str | None], *sides: SideBatch) -> Scores:
    return {
        f"{side.name}_language": relative_probability(side.text, language)
        for side, language in zip(sides, languages, strict=True)
        if language is not None
    }


def _scorer(context: StageContext) -> Scorer:
    languages: list[str | None] = []
    for code in map(primary_language, load_languages(context.workspace)):
        languages.append(code if can_identify(code) else None)
        if languages[-1] is None:
            log.warning("The language filter does not know '%s', and passes that side.", code)
    return partial(score, languages)


DECLARATION = FilterDeclaration(
    name="language",
    meaning="A side seems to be in another language.",
    scores=[
        ScoreColumn(
            name="source_language",
            description="The source language's probability over the likeliest one's.",
        ),
        ScoreColumn(name="target_language", description="The same for the target."),
    ],
    options=[
        FilterSetting(
            name="min_language",
            default=0.1,
            description="the probability of a side's own language, over that of the likeliest one.",
            limits=SHARE,
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.least("source_language", "target_language") < settings.min_language,
    scorer=_scorer,
)
