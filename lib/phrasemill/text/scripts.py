"""Character classes for the tokeniser's patterns, in the syntax of the `regex` module."""

from collections.abc import Sequence

import regex

HAN_AND_KANA = r"\p{Han}\p{Hiragana}\p{Katakana}\u30fc\uff70\uff9e\uff9f"
SOUTHEAST_ASIAN = r"[\p{Line_Break=Complex_Context}&&[\p{L}\p{M}]]"
"""Thai, Lao, Khmer, Burmese and their relatives."""
UNSPACED = rf"[{HAN_AND_KANA}{SOUTHEAST_ASIAN}]"
"""The letters of scripts that put no spaces between words."""

EXTEND = r"[\p{Grapheme_Extend}\p{M}\u200d\p{Emoji_Modifier}]"
"""What belongs to the grapheme cluster of the character before it (UAX #29)."""
ALPHANUMERIC = rf"[[\p{{L}}\p{{N}}]--{UNSPACED}]"
LETTER = rf"[\p{{L}}--{UNSPACED}]"
WORD_CHARACTER = rf"[{ALPHANUMERIC}{EXTEND}_]"

SPACE = "\u2423"
"""Stands for a space inside a token, and is the token for a space in Thai and its relatives."""


def is_unsegmented(sentences: Sequence[str]) -> bool:
    """Whether much of this tokenised text is runs of unspaced letters too long to be words."""
    text = " ".join(sentences)
    letters = rf"[{UNSPACED}\p{{Javanese}}\p{{Balinese}}\p{{Yi}}]"
    runs = regex.findall(rf"[{HAN_AND_KANA}]{{9,}}|{letters}{{16,}}", text, regex.V1)
    return sum(map(len, runs)) > 0.2 * len(text)
