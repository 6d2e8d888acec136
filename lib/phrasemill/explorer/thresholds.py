"""Describes each cleaning score: what it is computed from, and which setting is its threshold.

A filter's rule is a Spark expression, which cannot be loaded here. It follows from the filter's
declaration: a setting `min_X` or `max_X` bounds the score `relative_X`, else `X`, else the worse
of `source_X` and `target_X`.
"""

from typing import Literal, NamedTuple

import polars as pl

from phrasemill.reports.cleaning import MEANINGS
from phrasemill.workspace.filters import FILTER_DECLARATIONS, FilterDeclaration
from phrasemill.workspace.sections.cleaning import MAX_TOKENS
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.corpus import PAIRS, SCORES

Removes = Literal["below", "above", "at or above"]


class Rule(NamedTuple):
    name: str
    """The reason that its rejects get."""
    table: Table
    value: pl.Expr
    description: str
    setting: str | None = None
    """In the section `cleaning`. None for a filter that rejects every score above 0."""
    removes: Removes = "above"
    is_whole: bool = False
    """Whether the threshold is a whole number."""
    low: float | None = None
    high: float | None = None

    @property
    def meaning(self) -> str:
        return MEANINGS[self.name]

    def threshold(self, settings: Settings) -> float | None:
        cleaning, tokenized = settings.cleaning, settings.input.tokenized
        if self.setting == "max_length":
            return cleaning.length_limit(tokenized)
        if self.setting == "max_ratio":
            return cleaning.ratio_limit(tokenized)
        return getattr(cleaning, self.setting) if self.setting else 0


def _filter_rule(declaration: FilterDeclaration) -> Rule | None:
    """None for a filter that has ids, but no score."""
    scores = {score.name: score for score in declaration.scores if score.type == "float64"}
    if not scores:
        return None
    first = next(iter(scores.values()))
    numeric = [option for option in declaration.options if option.type in ("float", "int")]
    bounding = [option for option in numeric if option.name.startswith(("min_", "max_"))]
    if not numeric:
        return Rule(declaration.name, SCORES, pl.col(first.name), first.description, is_whole=True)
    option = (bounding or numeric)[0]
    prefix, _, name = option.name.partition("_")
    removes: Removes = "below" if prefix == "min" else "above" if prefix == "max" else "at or above"
    own = [column for column in (f"relative_{name}", name) if column in scores][:1]
    sides = [column for column in (f"source_{name}", f"target_{name}") if column in scores]
    worse = pl.min_horizontal if removes == "below" else pl.max_horizontal
    return Rule(
        declaration.name,
        SCORES,
        worse(own or sides or [first.name]),
        option.description[:1].upper() + option.description[1:],
        option.name,
        removes,
        option.type == "int",
        option.limits.get("ge", option.limits.get("gt")),
        option.limits.get("le"),
    )


_LENGTHS = "source_length", "target_length"
_SHORTER, _LONGER = pl.min_horizontal(_LENGTHS), pl.max_horizontal(_LENGTHS)
_RATIO = _LONGER / _SHORTER.clip(2)
_RATIO_TEXT = "The longer side's tokens over the shorter side's, which count as at least two."

RULES = {
    rule.name: rule
    for rule in (
        Rule(
            "too_long",
            PAIRS,
            _LONGER,
            "The longer side's tokens.",
            "max_length",
            "above",
            True,
            1,
            MAX_TOKENS,
        ),
        Rule(
            "too_short",
            PAIRS,
            _SHORTER,
            "The shorter side's tokens.",
            "min_length",
            "below",
            True,
            1,
        ),
        Rule("ratio", PAIRS, _RATIO, _RATIO_TEXT, "max_ratio", low=1),
        *map(_filter_rule, FILTER_DECLARATIONS),
    )
    if rule
}
