"""Reduces sentences to terms: stems in a spelling that related words of two languages share."""

import unicodedata
from functools import lru_cache

import regex
from anyascii import anyascii

from phrasemill.text.segmenters import load_segmenter, segmenter_for

STEM_LENGTH = 5
_TOKEN = regex.compile(r"\d+(?:[.,]\d+)*|\p{Han}|[[\p{L}\p{M}]--\p{Han}]+|[\p{P}\p{S}]", regex.V1)
_SOUNDS = {"ph": "f", "th": "t", "ck": "k", "qu": "k", "c": "k", "z": "s", "y": "i", "w": "v"}
_SPELLINGS = regex.compile("|".join(_SOUNDS))
_DOUBLED = regex.compile(r"(.)\1+")
_HAN = regex.compile(r"\p{Han}")
_QUOTE = regex.compile(r"\p{Quotation_Mark}")


def sentence_terms(text: str, language: str) -> str:
    """The terms of a sentence, joined by spaces. A Chinese character is a term of its own."""
    if (segmenter := segmenter_for(language)) and segmenter != "zh":
        text = load_segmenter(segmenter)(text)
    tokens = _TOKEN.findall(unicodedata.normalize("NFKC", text))
    return " ".join(filter(None, map(_term, tokens)))


@lru_cache(maxsize=1 << 17)
def _term(token: str) -> str:
    if token[0].isdecimal():
        return "".join(str(int(digit)) for digit in token if digit.isdecimal())
    if _HAN.match(token):
        return token
    if _QUOTE.match(token):
        return '"'
    latin = anyascii(token).lower().replace(" ", "")
    if not token[0].isalpha():
        return latin if len(latin) == 1 else token
    plain = _SPELLINGS.sub(lambda match: _SOUNDS[match[0]], latin)
    return _DOUBLED.sub(r"\1", plain)[:STEM_LENGTH]
