"""Rejects left-over HTML or XML: tags, comments and entities, but not `a < b` or `R&D`."""

import pyarrow.compute as pc
from pyspark.sql import functions as F

from phrasemill.stages.corpus.filters.base import Filter, Scores, SideBatch
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn

_MARKUP = (
    r"""</?[A-Za-z][\w:-]*(\s+[\w:-]+\s*=\s*("[^"]*"|'[^']*'|[^\s<>]+))*\s*/?>"""
    r"|<!--|&([A-Za-z]{2,8}|#\d{2,6}|#[xX][0-9A-Fa-f]{2,6});"
)


def score(source: SideBatch, target: SideBatch) -> Scores:
    counts = (pc.count_substring_regex(side.text, _MARKUP) for side in (source, target))
    return {"markup": pc.add(*counts)}


DECLARATION = FilterDeclaration(
    name="markup",
    meaning="HTML or XML tags and entities.",
    scores=[ScoreColumn(name="markup", description="The number of HTML or XML tags and entities.")],
    options=[
        FilterSetting(
            name="max_markup",
            default=0,
            description="HTML or XML tags and entities.",
            type="int",
            limits={"ge": 0},
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("markup") > settings.max_markup,
    scorer=lambda context: score,
)
