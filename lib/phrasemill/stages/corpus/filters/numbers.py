"""Rejects pairs whose sides have different numbers, however each language writes them."""

import logging
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import functions as F

from phrasemill.loaders.text import load_languages
from phrasemill.stages.corpus.filters.base import SHARE, Filter, Scorer, Scores, SideBatch
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.number_words import has_number_words
from phrasemill.text.numbers import agreement
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn

log = logging.getLogger(__name__)


def score(languages: tuple[str, str], source: SideBatch, target: SideBatch) -> Scores:
    digits = [pc.match_substring_regex(side.text, r"\p{Nd}") for side in (source, target)]
    has_digits: pa.Array = pc.or_(*digits)
    texts = (side.text.filter(has_digits).to_pylist() for side in (source, target))
    scores = np.ones(len(has_digits))
    scores[np.array(has_digits)] = list(map(partial(agreement, languages=languages), *texts))
    return {"numbers": scores}


def _scorer(context: StageContext) -> Scorer:
    languages = load_languages(context.workspace)
    for code in languages:
        if not has_number_words(code):
            log.warning(
                "The numbers filter does not know the number words of '%s'. A number above 12 "
                "that is written out there counts as missing.",
                code,
            )
    return partial(score, languages)


DECLARATION = FilterDeclaration(
    name="numbers",
    meaning="The sides have different numbers.",
    scores=[
        ScoreColumn(
            name="numbers",
            description="The share of numbers that are on both sides; 1 if there are none.",
        )
    ],
    options=[
        FilterSetting(
            name="min_numbers",
            default=0.5,
            description="the share of numbers that are on both sides.",
            limits=SHARE,
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("numbers") < settings.min_numbers,
    scorer=_scorer,
)
