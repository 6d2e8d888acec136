"""The words that a language has for numbers, from CLDR: `nineteenth`, `million`, `万`."""

import re
from contextlib import suppress
from functools import cache, lru_cache

import regex
from babel import Locale, UnknownLocaleError
from unicode_rbnf import FormatPurpose, RbnfEngine
from unicode_rbnf.engine import RbnfError

from phrasemill.formats.languages import primary_language, script_of

# Scale words that are read in any language, as powers of ten.
_SCALES = {
    **{"百": 2, "千": 3, "万": 4, "萬": 4, "億": 8, "亿": 8, "백": 2, "천": 3, "만": 4, "억": 8},
    **{"thousand": 3, "lakh": 5, "million": 6, "mio": 6, "crore": 7},
    **{"billion": 9, "milliard": 9, "bn": 9, "mrd": 9},
}
_RULE_NAMES = {"nb": "no", "tl": "fil"}
_JOINERS = re.compile("[-\\s\u00ad\u200b]+")
_UNSPACED = regex.compile(r"[\p{Han}\p{Hangul}\p{Line_Break=SA}]")
# Semitic languages attach `and` and prepositions to the start of a word.
_WORD_START = r"(?<![^\W\dوبلفובלהמכש])"


@cache
def scale_words(language: str) -> dict[str, int]:
    """Return the words in lower case that multiply a number, each with its power of ten."""
    scales = dict(_SCALES)
    with suppress(UnknownLocaleError, ValueError):
        formats = Locale.parse(primary_language(language)).compact_decimal_formats
        for length in ("short", "long"):
            for patterns in formats[length].values():
                for magnitude, pattern in patterns.items():
                    if word := pattern.suffix[0].replace("\u00a0", " ").strip(" .").lower():
                        scales[word] = len(magnitude) - pattern.pattern.count("0")
    return scales


def has_number_words(language: str) -> bool:
    return _engine(language) is not None


def numerals(language: str) -> set[str]:
    """Return the common cardinals, ordinals and scale words, in lower case."""
    numbers = (*range(21), *range(30, 101, 10), 1000)
    return set(scale_words(language)).union(*(_forms(number, language) for number in numbers))


def is_spelled(number: int, text: str, language: str) -> bool:
    """Tell whether the text has the number in words, as a cardinal or an ordinal, or in Roman.

    Only numbers up to 1,000 and round ones are looked for: the others are not written out.
    """
    if 0 < number < 40 and _roman(number).search(text):
        return True
    if number > 1000 and (number >= 10**13 or len(str(number).rstrip("0")) > 2):
        return False
    pattern = _spellings(number, language)
    return bool(pattern and pattern.search(text.lower()))


@cache
def _roman(number: int) -> re.Pattern[str]:
    units = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")[number % 10]
    # A single letter is a word or an initial more often than not. French adds an ending: `XVe`.
    numeral = "X" * (number // 10) + units
    return re.compile(rf"\b{numeral}(?:e|ème)?\b" if len(numeral) > 1 else "(?!)")


@lru_cache(8192)
def _spellings(number: int, language: str) -> re.Pattern[str] | None:
    forms = _forms(number, language)
    if str(number).rstrip("0") == "1" and number >= 100:
        # `a hundred` for `one hundred`.
        ones = _forms(1, language)
        forms |= {form.removeprefix(one).strip() for form in forms for one in ones} - {""}
    return re.compile("|".join(sorted(set(map(_form_pattern, forms))))) if forms else None


def _form_pattern(form: str) -> str:
    """Match a form with any spaces or hyphens between its words, and any ending on long words."""
    if _UNSPACED.match(form):
        return re.escape(form).replace("\\ ", "[ \u200b]?")
    words = form.split()
    stems = (re.escape(w[:-1]) + r"\w{0,4}" if len(w) > 4 else re.escape(w) for w in words)
    return _WORD_START + r"[-\s]?".join(stems) + (r"\b" if len(form) < 5 else "")


def _forms(number: int, language: str) -> set[str]:
    forms: set[str] = set()
    if engine := _engine(language):
        for purpose in (FormatPurpose.CARDINAL, FormatPurpose.ORDINAL):
            with suppress(RbnfError, ValueError):
                forms.update(engine.format_number(number, purpose).text_by_ruleset.values())
    return {_JOINERS.sub(" ", form).strip().lower() for form in forms} - {""}


@cache
def _engine(code: str) -> RbnfEngine | None:
    language = primary_language(code)
    known = RbnfEngine.get_supported_languages()
    names = (f"{language}_{script_of(code)}", _RULE_NAMES.get(language, language))
    return next((RbnfEngine.for_language(name) for name in names if name in known), None)
