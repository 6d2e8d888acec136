"""Scores the readings of a text in all legacy code pages against each other.

A reading's cost is its negative log probability in the language that suits it best: the costs of
its characters, of what writing does not do (`pieni±dze`, `cafй`), and of the language itself.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import regex

from phrasemill.formats.alphabets import LANGUAGES, WESTERN_LANGUAGES, character_cost

_CENTRAL = ("cs", "hr", "hu", "pl", "ro", "sk", "sl")
_CYRILLIC = ("ru", "uk", "bg", "be", "mk", "sr")
_BALTIC = ("lt", "lv", "et")
# Each code page with the cost of its being used at all, and its languages.
_CODE_PAGES: dict[str, tuple[float, Sequence[str]]] = {
    "cp1252": (0, WESTERN_LANGUAGES),
    "cp1250": (1, _CENTRAL),
    "cp1251": (1, _CYRILLIC),
    "cp1253": (1, ("el",)),
    "cp1254": (1, ("tr",)),
    "cp1255": (1, ("he",)),
    "cp1256": (1, ("ar", "fa", "ur")),
    "cp1257": (2, _BALTIC),
    "cp1258": (3, ("vi",)),
    "cp874": (1, ("th",)),
    "iso8859-15": (2, WESTERN_LANGUAGES),
    "iso8859-2": (2, _CENTRAL),
    "iso8859-4": (4, _BALTIC),
    "iso8859-5": (4, _CYRILLIC),
    "iso8859-6": (3, ("ar",)),
    "iso8859-7": (2, ("el",)),
    "iso8859-13": (3, _BALTIC),
    "koi8-r": (2, ("ru", "bg")),
    "koi8-u": (2, ("uk",)),
    "cp866": (3, ("ru", "bg")),
    "cp850": (6, WESTERN_LANGUAGES),
    "cp852": (6, _CENTRAL),
    "cp857": (6, ("tr",)),
    "mac-roman": (6, WESTERN_LANGUAGES),
    "mac-cyrillic": (6, _CYRILLIC),
    "cp932": (1, ("ja",)),
    "euc_jp": (2, ("ja",)),
    "gb18030": (1, ("zh",)),
    "cp950": (1, ("zh",)),
    "cp949": (1, ("ko",)),
}
# GB18030 holds all of Unicode.
_UNIVERSAL = "gb18030"
_UNUSUAL_PAGE_COST = 5.0
_FOREIGN_COST = 10.0
_FOREIGN_CJK_COST = 14.0
_UNDEFINED_COST = 20.0
_CAPITAL_COST = 2.0
_FAULT_COST = 7.5
# A text that has a symbol once is likely to have it often: `£`, `®`.
_REPEATED_SYMBOL_COST = 0.6
_MIN_PLAUSIBILITY = 0.85
_MARGIN = 2.5
"""A reading must be e ** 2.5, or 12, times as likely as any other."""

_LETTER = r"[\p{L}--\p{Han}--\p{Hangul}--\p{scx=Hira}--\p{scx=Kana}--[ºªµ]]"
_NOT_LATIN = rf"[{_LETTER}--\p{{Latin}}]"
_WIDE = r"[\p{Han}\p{Hangul}\p{Hiragana}\p{Katakana}]"
_SYMBOL = r"[[\p{S}\p{P}\p{No}ºª]--\p{ASCII}--[\u3000-\uffff]]"
_FAULTS = regex.compile(
    "|".join(
        (
            # Two scripts in one word.
            rf"(?<=[A-Za-z]){_NOT_LATIN}|{_NOT_LATIN}(?=[A-Za-z])",
            rf"(?<=[A-Za-z])(?:{_WIDE}(?=[a-z])|[\p{{M}}--[\u0300-\u036f]])",
            # A capital after a small letter.
            r"(?<=\p{Ll})[\p{Lu}--A-Z]|[\p{Ll}--[a-zßµ]](?=\p{Lu})|(?<=\p{Lu}{2})[\p{Ll}--[a-zß]]",
            # A symbol on the wrong side of a word, or inside one.
            rf"[{_SYMBOL}--[’‘´·–—―…„“”‚«»‹›¿¡°•،؛؟׳״]](?={_LETTER})",
            rf"(?<={_LETTER})[{_SYMBOL}--[’‘´·–—―…“”«»‹›®™°²³ºª،؛؟׳״]]|(?<=[a-ln-wyz])³",
            r"(?<=[A-Za-z])[،؛؟׳״](?=[A-Za-z])",
            rf"(?<={_LETTER})[„“”‚«»‹›¿¡°•](?={_LETTER})",
            r"(?<!\p{Ll})’(?=\p{Greek})|(?<![^ ])\xa0(?=[\p{Ll}--\p{Latin}])",
            # An accented letter that stands alone and is no word.
            r"(?<!\p{L})[\p{Latin}--[A-Za-zºªàáåèéíóøįőÀÁÅÈÉÍÓØĮŐ]](?![\p{L}\p{M}.])",
            r"(?<!\p{L})[\p{Latin}--[A-Za-zºª]](?=\d)",
            # A long run of accented letters.
            r"(?<=[\p{Latin}--A-Za-z]{3})[\p{Latin}--A-Za-z]",
            # A final form that is not final, and a mark with no letter under it.
            r"[ςךםןףץةى](?=\p{L})|(?<![\p{L}\p{M}])\p{M}",
            r"(?<![aeiouyăâêôơưAEIOUYĂÂÊÔƠƯ])[\u0300-\u0323]",
            # Vowels and signs without their consonant.
            r"(?<![ก-ฮ])[\u0e31\u0e34-\u0e39\u0e47]|[เ-ไ](?![ก-ฮ])|(?<![\p{L}\p{M}])[ะาำыьъ]",
        )
    ),
    regex.V1,
)
# Rare symbols where they belong: `5 µm`, `1½`, `nº`.
_FITTING = re.compile(r"\d ?[ºª²³½¼¾µ°×±](?![a-z]{3})|\b[Nn]º|\bµ[gmsl]\b|[a-z]´[st]\b")
_FITTING_GAIN = 4.0
_CAPITALS = regex.compile(r"(?<!\p{Lu})(?=[A-Z]?[\p{Lu}--A-Z])\p{Lu}", regex.V1)
_ALL_CAPITALS_COST = 5.0
_NOT_ASCII = re.compile("[^\x00-\x7f]")
_UNDEFINED = re.compile("[\x80-\x9f\ue000-\uf8ff\ufffd]")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_SAMPLE_BYTES = 4096
_MAX_WORD_BYTES = 1024


class _Candidate(NamedTuple):
    """A reading in one code page, as text in one language or in the file's languages together."""

    cost: float
    encoding: str
    text: str
    languages: Sequence[str]
    plausible: bool


def likely_encodings(data: bytes, languages: Sequence[str]) -> list[str]:
    """Return the likeliest code page, and any with another reading that is nearly as likely.

    The list is empty if no reading is plausible. `languages` are primary codes, and may be wrong.
    """
    sample = _distinct_words(data)
    given = tuple(language for language in languages if language in LANGUAGES)
    candidates = sorted(_candidates(sample, given), key=lambda candidate: candidate.cost)
    # The most that an unexpected language costs. It grows with the text, so that in a long one the
    # errors of the letters' costs do not add up to more.
    surprise = 6 + 0.5 * len(_HIGH_BYTE.findall(sample))
    close = [each for each in candidates if each.cost < candidates[0].cost + surprise + _MARGIN]
    if len({each.text for each in close}) > 1:
        close = _with_language_costs(close, data, given, surprise)
    tied = [each for each in close if each.cost < close[0].cost + _MARGIN and each.plausible]
    # The same reading may come from several code pages.
    readings: dict[str, str] = {}
    for each in tied:
        readings.setdefault(each.text, each.encoding)
    return list(readings.values())


def _distinct_words(data: bytes) -> bytes:
    """Return the first distinct words that are not ASCII, and later ones that bring a new byte.

    A name that recurs is no more evidence than one that does not.
    """
    words, size, seen = [], 0, set(range(128))
    for word in dict.fromkeys(data.split()):
        if not word.isascii() and (size < _SAMPLE_BYTES or not seen.issuperset(word)):
            seen.update(word)
            first = _HIGH_BYTE.search(word)
            start = max(0, first.start() - 20) if first else 0
            words.append(word[start : start + _MAX_WORD_BYTES])
            size += len(words[-1])
    return b" ".join(words) + b" "


def _candidates(sample: bytes, given: tuple[str, ...]) -> Iterator[_Candidate]:
    # One or two bytes that stand alone are a word or a symbol in nearly every code page.
    scant = len(sample) <= 4 and all(len(word) == 1 for word in sample.split())
    for encoding, (page_cost, usual) in _CODE_PAGES.items():
        if scant and page_cost and (page_cost > 2 or not set(given) & set(usual)):
            continue
        text = sample.decode(encoding, "replace")
        counts = Counter(_NOT_ASCII.findall(text))
        faults = len(_FAULTS.findall(text))
        capitals = _CAPITAL_COST * len(_CAPITALS.findall(text))
        if text.isupper():
            capitals = min(capitals, _ALL_CAPITALS_COST)
        base = page_cost + capitals + _FAULT_COST * faults
        base -= _FITTING_GAIN * len(_FITTING.findall(text))
        choices = [(language,) for language in (LANGUAGES if encoding == _UNIVERSAL else usual)]
        for languages in sorted({*choices, given} - {()}):
            cost, foreign = _characters_cost(counts, languages)
            cost += base + (0 if set(languages) & set(usual) else _UNUSUAL_PAGE_COST)
            plausible = foreign + faults <= (1 - _MIN_PLAUSIBILITY) * counts.total()
            yield _Candidate(cost, encoding, text, languages, plausible)


def _characters_cost(counts: Mapping[str, int], languages: Sequence[str]) -> tuple[float, int]:
    """Return the cost of the characters, and how many of them none of the languages uses."""
    total, foreign = 0.0, 0
    for character, count in counts.items():
        cost = min(filter(None, (character_cost(character, x) for x in languages)), default=None)
        if cost is None:
            foreign += count
            cost = _FOREIGN_CJK_COST if character >= "\u2e80" else _FOREIGN_COST
            cost = _UNDEFINED_COST if _UNDEFINED.match(character) else cost
        elif _is_symbol(character, counts):
            total += cost + (count - 1) * _REPEATED_SYMBOL_COST
            continue
        total += count * cost
    return total, foreign


def _is_symbol(character: str, counts: Mapping[str, int]) -> bool:
    # Without a `«`, the `»` at the ends of words is more likely Latin-2's `ť`.
    return unicodedata.category(character)[0] not in "LM" and (character != "»" or "«" in counts)


def _with_language_costs(
    candidates: Sequence[_Candidate], data: bytes, given: tuple[str, ...], surprise: float
) -> list[_Candidate]:
    """Add the cost of each candidate's language, by the given ones or else by identifying it."""
    if given:
        costs = [0 if set(each.languages) <= set(given) else surprise for each in candidates]
    else:
        encodings = {each.encoding for each in candidates}
        found = {name: _identify(data[:_SAMPLE_BYTES].decode(name, "ignore")) for name in encodings}
        costs = [
            min(surprise, -math.log(found[each.encoding].get(each.languages[0], 0) + 1e-300))
            for each in candidates
        ]
    changed = (c._replace(cost=c.cost + cost) for c, cost in zip(candidates, costs, strict=True))
    return sorted(changed, key=lambda candidate: candidate.cost)


def _identify(text: str) -> dict[str, float]:
    return dict(_identifier().rank(text))


@cache
def _identifier() -> Any:
    """Load py3langid's model, which takes a second. Few files need it."""
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)
