"""Resolves language codes and names: `de`, `de-DE`, `DE_de`, `ger`, `deu_Latn`, `German`.

The data is CLDR's, through Babel, which is imported only for what the common codes do not answer.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, Literal

# The codes and names that mean a language wherever they stand. Workspaces of format 1 choose their
# tokeniser by this list, so it does not change.
_COMMON = """
af afr afrikaans; ar ara arabic; bg bul bulgarian; bn ben bengali; ca cat catalan; cy cym welsh;
cs ces cze czech; da dan danish; de deu ger german deutsch allemand; el ell gre greek;
en eng english englisch anglais inglés 英語 英语 英文; es spa spanish español spanisch;
et est estonian; eu eus basque; fa fas per persian; fi fin finnish; fo fao faroese;
fr fra fre french français französisch; ga gle irish; gl glg galician; gu guj gujarati;
ha hau hausa; he heb hebrew; hi hin hindi; hr hrv croatian; hu hun hungarian; id ind indonesian;
is isl icelandic; it ita italian italiano; ja jp jpn japanese 日本語 日语 日文; ka kat georgian;
kk kaz kazakh; kn kan kannada; ko kor korean 한국어; lt lit lithuanian; lv lav latvian;
mk mkd macedonian; ml mal malayalam; mr mar marathi; ms msa malay; mt mlt maltese; nb nob; nn nno;
nl nld dut dutch nederlands; no nor norwegian; pa pan punjabi; pl pol polish polski;
pt por portuguese português; ro ron rum romanian; ru rus russian русский; sk slk slovak;
sl slv slovenian; sq sqi albanian; sr srp serbian; sv swe swedish; sw swa swahili; ta tam tamil;
te tel telugu; th tha thai; tr tur turkish; uk ukr ukrainian; ur urd urdu; vi vie vietnamese;
zh zho chi cmn chinese 中文 中国語
"""
_COMMON_CODES = {name: entry.split()[0] for entry in _COMMON.split(";") for name in entry.split()}
# Where CLDR's aliases do not serve: it merges Tagalog into Filipino and Twi into Akan, and has
# `src` for Sardinian.
_EXCEPTIONS = {"tl": "tl", "tgl": "tl", "tw": "tw", "twi": "tw", "pbt": "ps", "src": "src"}
# Valid codes that people use as the name of a side or a file.
_NO_LANGUAGE = frozenset({"src", "tgt", "trg", "ref", "txt", "dev", "und", "mul", "mis", "zxx"})
# Two-letter codes that are more often a word or an abbreviation: `de-to-en.tsv`, `my_en.txt`.
_WORDS = re.compile("aa|ab|am|an|as|be|ch|co|in|io|lg|ln|md|my|na|nd|nr|or|os|pi|sh|sm|so|to|ts")
_SCRIPT_NAMES = {"latin": "latn", "cyrillic": "cyrl", "simplified": "hans", "traditional": "hant"}


def primary_language(code: str) -> str:
    """Return the language without region or script, as a two-letter code if it has one.

    The main member of a macrolanguage gets its code: `arb` is `ar`, and `cmn` is `zh`. An unknown
    code comes back in lower case.
    """
    return _subtags(code)[0]


def primary_language_v1(code: str) -> str:
    """Return the language as workspaces of format 1 resolved it, for their tokeniser."""
    primary = _split(code)[0]
    return _COMMON_CODES.get(primary, primary)


@lru_cache(1024)
def script_of(code: str) -> str | None:
    """Return the ISO 15924 code of the script: the subtag's, else the likely one, else None.

    Some codes stand for several Unicode scripts or for a variant: `Jpan`, `Kore`, `Hans`, `Hant`.
    """
    if script := script_subtag(code):
        return script
    language, *rest = _subtags(code)
    if language in _NO_LANGUAGE:
        return None
    likely = _cldr("likely_subtags")
    for key in (*(f"{language}_{region.upper()}" for region in rest), language):
        if key in likely:
            return likely[key].split("_")[1]
    return None


def script_subtag(code: str) -> str | None:
    """Return the ISO 15924 code of the script if the code names one."""
    return next((tag.title() for tag in _subtags(code)[1:] if _is_script(tag)), None)


def is_language(code: str) -> bool:
    """Tell whether a column name, or a part of a file name, can be taken for a language.

    Nearly any three letters are some language's code, as in `train.tok` and `a.bak`. So a rare code
    counts only with a script or a region: `khm_Khmr`, `my-MM`.
    """
    primary = _split(code)[0]
    if primary in _COMMON_CODES:
        return True
    language = primary_language(code)
    if language in _NO_LANGUAGE or language not in _cldr("likely_subtags"):
        return False
    if len(primary) > 3:
        return len(language) == 2
    if script_subtag(code) or re.fullmatch(r"[a-z]{2}[-_][A-Z]{2}", code.strip()):
        return True
    return len(primary) == 2 and not _WORDS.fullmatch(primary)


def pick_language(wanted: str, available: Iterable[str]) -> str | None:
    """Return the available code that matches `wanted`, preferring an exact match.

    `de` and `de-DE` match, and so do `zho_Hans` and `zh-CN`; `pt-BR` and `pt-PT` do not.
    """
    wanted_tags = _subtags(wanted)
    compatible = same_script = None
    for code in available:
        tags = _subtags(code)
        if tags == wanted_tags:
            return code
        if tags[0] != wanted_tags[0]:
            continue
        if _nested(tags, wanted_tags):
            compatible = compatible or code
        elif script_of(code) == script_of(wanted):
            others = ([tag for tag in t if not _is_script(tag)] for t in (tags, wanted_tags))
            same_script = same_script or (code if _nested(*others) else None)
    return compatible or same_script


def pick_languages(
    wanted: tuple[str, str], available: Collection[str]
) -> tuple[str | None, str | None]:
    """Return two different available codes: one for the source and one for the target."""
    source = pick_language(wanted[0], available)
    return source, pick_language(wanted[1], (code for code in available if code != source))


def _nested(first: Sequence[str], second: Sequence[str]) -> bool:
    """Tell whether one code has all the subtags that follow the other's language."""
    smaller, larger = sorted((set(first[1:]), set(second[1:])), key=len)
    return smaller <= larger


def _split(code: str) -> list[str]:
    return re.split(r"[-_@ (]+", code.strip().lower().removesuffix(")"))


@lru_cache(1024)
def _subtags(code: str) -> tuple[str, ...]:
    """Return the subtags in lower case, with the language in its shortest form."""
    words = _split(code)
    primary, *rest = words
    if primary not in _COMMON_CODES and (len(primary) > 3 or " " in code):
        # A name may have several words: `Scottish Gaelic (UK)`.
        for length in range(len(words), 0, -1):
            name = " ".join(words[:length])
            if len(name) > 3 and name in _english_names():
                primary, *rest = *_split(_english_names()[name]), *words[length:]
                break
    if known := _COMMON_CODES.get(primary) or _EXCEPTIONS.get(primary):
        return known, *(_SCRIPT_NAMES.get(tag, tag) for tag in rest)
    # An alias may bring a subtag of its own: `prs` is `fa_AF`.
    primary, *implied = _split(_cldr("language_aliases").get(primary, primary))
    rest = [_SCRIPT_NAMES.get(tag, tag) for tag in rest]
    return primary, *rest, *(tag for tag in implied if len(tag) not in map(len, rest))


def _is_script(subtag: str) -> bool:
    return len(subtag) == 4 and subtag.title() in _english().scripts


@cache
def _english_names() -> dict[str, str]:
    return {" ".join(_split(name)): code for code, name in _english().languages.items()}


@cache
def _english() -> Any:
    from babel import Locale

    return Locale("en")


def _cldr(table: Literal["language_aliases", "likely_subtags"]) -> Mapping[str, str]:
    from babel.core import get_global

    return get_global(table)
