"""Rejects pairs with a side whose letters are not in the script of its language."""

from functools import partial

import numpy as np
import regex
from pyspark.sql import functions as F

from phrasemill.errors import UserError
from phrasemill.formats.languages import primary_language
from phrasemill.loaders.text import load_languages
from phrasemill.stages.corpus.filters.base import SHARE, Filter, Scorer, Scores, SideBatch
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.characters import weighted_count
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn
from phrasemill.workspace.settings import Settings

_LANGUAGES_BY_SCRIPT = {
    "Arabic": "ar ckb fa ps sd ug ur",
    "Armenian": "hy",
    "Bengali": "as bn",
    "Cyrillic": "ba be bg kk ky mk mn ru tg tt uk",
    "Cyrillic Latin": "sr uz",
    "Devanagari": "hi mr ne sa",
    "Ethiopic": "am ti",
    "Georgian": "ka",
    "Greek": "el grc",
    "Gujarati": "gu",
    "Gurmukhi": "pa",
    "Han": "yue zh",
    "Han Hangul": "ko",
    "Han Hiragana Katakana": "ja",
    "Hebrew": "he yi",
    "Kannada": "kn",
    "Khmer": "km",
    "Lao": "lo",
    "Malayalam": "ml",
    "Myanmar": "my",
    "Oriya": "or",
    "Sinhala": "si",
    "Tamil": "ta",
    "Telugu": "te",
    "Thai": "th",
    "Tibetan": "bo dz",
}
_SCRIPTS = {
    code: names.split() for names, codes in _LANGUAGES_BY_SCRIPT.items() for code in codes.split()
}


def scripts_of(language: str) -> list[str]:
    return _SCRIPTS.get(primary_language(language), ["Latin"])


def score(scripts: list[list[str]], *sides: SideBatch) -> Scores:
    scores: Scores = {}
    for side, names in zip(sides, scripts, strict=True):
        letters = weighted_count(side.text, r"\p{L}")
        in_script = weighted_count(side.text, _letters_of(names))
        scores[f"{side.name}_script"] = np.where(
            letters > 0, in_script / np.maximum(letters, 1), 1.0
        )
    return scores


def _letters_of(names: list[str]) -> str:
    """Return a pattern for these scripts' letters.

    It uses Unicode script extensions, so that the long-vowel mark counts as kana.
    """
    return r"[\p{L}&&[" + "".join(rf"\p{{scx={name}}}" for name in names) + "]]"


def _scorer(context: StageContext) -> Scorer:
    cleaning = context.settings.cleaning
    source, target = map(scripts_of, load_languages(context.workspace))
    return partial(score, [cleaning.source_scripts or source, cleaning.target_scripts or target])


def _check(settings: Settings) -> None:
    for name in (*settings.cleaning.source_scripts, *settings.cleaning.target_scripts):
        try:
            regex.compile(_letters_of([name]), regex.V1)
        except regex.error:
            raise UserError(
                f"'{name}' is no Unicode script. Give one such as Latin or Han."
            ) from None


DECLARATION = FilterDeclaration(
    name="script",
    meaning="A side is not in its language's script.",
    scores=[
        ScoreColumn(
            name="source_script",
            description="The share of the source's letters in its language's script.",
        ),
        ScoreColumn(name="target_script", description="The same for the target."),
    ],
    options=[
        FilterSetting(
            name="min_script",
            default=0.5,
            description="the share of a side's letters that are in its language's script.",
            limits=SHARE,
        ),
        FilterSetting(
            name="source_scripts",
            default=[],
            description="the source's Unicode scripts. Unset: those of its language.",
            type="words",
        ),
        FilterSetting(name="target_scripts", default=[], description="the target's.", type="words"),
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.least("source_script", "target_script") < settings.min_script,
    scorer=_scorer,
    settings=("cleaning.source_scripts", "cleaning.target_scripts"),
    check=_check,
)
