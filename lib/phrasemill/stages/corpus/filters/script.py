"""Rejects pairs with a side whose letters are not in the script of its language."""

import logging
from functools import partial

import numpy as np
import regex
from pyspark.sql import functions as F

from phrasemill.errors import UserError
from phrasemill.formats.languages import primary_language, script_of, script_subtag
from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.stages.corpus.filters.base import SHARE, Filter, Scorer, Scores, SideBatch
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.characters import weighted_count
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn
from phrasemill.workspace.settings import Settings

log = logging.getLogger(__name__)

# The ISO 15924 codes that are no Unicode script, but a mix or a variant.
_UNICODE_SCRIPTS = {
    "Aran": ["Arab"],
    "Cyrs": ["Cyrl"],
    "Hanb": ["Hani", "Bopo"],
    "Hans": ["Hani"],
    "Hant": ["Hani"],
    "Hrkt": ["Hira", "Kana"],
    "Jpan": ["Hani", "Hira", "Kana"],
    "Kore": ["Hang", "Hani"],
    "Latf": ["Latn"],
    "Latg": ["Latn"],
}
# The languages in which a second script is common. A script subtag chooses one.
_BOTH_SCRIPTS = {
    "bs": ["Latn", "Cyrl"],
    "ks": ["Arab", "Deva"],
    "ku": ["Latn", "Arab"],
    "mni": ["Beng", "Mtei"],
    "sd": ["Arab", "Deva"],
    "sr": ["Cyrl", "Latn"],
    "uz": ["Latn", "Cyrl"],
}
# The vowels of Indic scripts and Thai are marks. Accents and modifier letters that all scripts
# share count for none.
_LETTER = r"[[\p{L}\p{M}]--[\p{sc=Inherited}\p{scx=Common}\u02b0-\u02ff]]"


def scripts_of(code: str) -> list[str]:
    """Return the Unicode scripts of a language, or none if they are unknown."""
    if not script_subtag(code) and primary_language(code) in _BOTH_SCRIPTS:
        return _BOTH_SCRIPTS[primary_language(code)]
    script = script_of(code) or ""
    return [name for name in _UNICODE_SCRIPTS.get(script, [script]) if _is_script(name)]


def score(scripts: list[list[str]], *sides: SideBatch) -> Scores:
    scores: Scores = {}
    for side, names in zip(sides, scripts, strict=True):
        if not names:
            continue
        letters = weighted_count(side.text, _LETTER)
        in_script = weighted_count(side.text, _letters_of(names))
        scores[f"{side.name}_script"] = np.where(
            letters > 0, in_script / np.maximum(letters, 1), 1.0
        )
    return scores


def _letters_of(names: list[str]) -> str:
    """Return a pattern for these scripts' letters.

    It uses Unicode script extensions, so that the long-vowel mark counts as kana.
    """
    return f"[{_LETTER}&&[" + "".join(rf"\p{{scx={name}}}" for name in names) + "]]"


def _is_script(name: str) -> bool:
    try:
        regex.compile(_letters_of([name]), regex.V1)
    except regex.error:
        return False
    return bool(name)


def _scorer(context: StageContext) -> Scorer:
    cleaning, scripts = context.settings.cleaning, []
    given = (cleaning.source_scripts, cleaning.target_scripts)
    for side, code, names in zip(SIDES, load_languages(context.workspace), given, strict=True):
        scripts.append(names or scripts_of(code))
        if not scripts[-1]:
            log.warning(
                "The script filter does not know the script of '%s', and passes that side. "
                "Name it: --set cleaning.%s_scripts=Latin, for example.",
                code,
                side,
            )
    return partial(score, scripts)


def _check(settings: Settings) -> None:
    for name in (*settings.cleaning.source_scripts, *settings.cleaning.target_scripts):
        if not _is_script(name):
            raise UserError(f"'{name}' is no Unicode script. Give one such as Latin or Han.")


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
