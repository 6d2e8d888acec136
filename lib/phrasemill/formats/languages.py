"""Matches language codes and names: `de`, `de-DE`, `DE_de`, `deu`, `ger`, `German`, `Deutsch`."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

_ALIASES = """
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
_CODES = {name: entry.split()[0] for entry in _ALIASES.split(";") for name in entry.split()}


def primary_language(code: str) -> str:
    """Return the language without region or script, as a two-letter code if it has one."""
    return _subtags(code)[0]


def is_language(code: str) -> bool:
    return primary_language(code) in _CODES


def pick_language(wanted: str, available: Iterable[str]) -> str | None:
    """Return the available code that matches `wanted`, preferring an exact match.

    `de` and `de-DE` match; `pt-BR` and `pt-PT` do not.
    """
    wanted_tags = _subtags(wanted)
    compatible = None
    for code in available:
        tags = _subtags(code)
        if tags == wanted_tags:
            return code
        narrower, wider = sorted((tags, wanted_tags), key=len, reverse=True)
        if compatible is None and tags[0] == wanted_tags[0] and set(wider) <= set(narrower):
            compatible = code
    return compatible


def pick_languages(
    wanted: tuple[str, str], available: Collection[str]
) -> tuple[str | None, str | None]:
    """Return two different available codes: one for the source and one for the target."""
    source = pick_language(wanted[0], available)
    return source, pick_language(wanted[1], (code for code in available if code != source))


@lru_cache(1024)
def _subtags(code: str) -> tuple[str, ...]:
    primary, *rest = re.split(r"[-_@ (]+", code.strip().lower().removesuffix(")"))
    return _CODES.get(primary, primary), *rest
