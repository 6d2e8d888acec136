"""Normalises characters, so that those which readers see as the same have one code point.

Only single characters are replaced. Moses' normaliser also moves quotes past commas and turns the
no-break space in `10 000` into a decimal mark; both change the text, so neither is done here.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cache

_CONTROLS = dict.fromkeys(map(chr, [*range(0x20), *range(0x7F, 0xA0)]), " ")
_INVISIBLE = dict.fromkeys("\u00ad\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff", "")
_ISOLATES = dict.fromkeys("\u061c\u2061\u2062\u2063\u2064\u2066\u2067\u2068\u2069", "")
_WESTERN = (
    dict.fromkeys("\u201c\u201d\u201e\u201f\u00ab\u00bb", '"')
    | dict.fromkeys("\u2018\u2019\u201a\u201b\u00b4", "'")
    | {"\u2026": "...", "\u2010": "-", "\u2011": "-"}
)
# The same Shift-JIS bytes are decoded as the first character on Unix, and as the second on Windows.
_CJK = {"\u301c": "\uff5e", "\u2212": "\uff0d", "\u2016": "\u2225"}
_OTHER_WIDTH = "\uff10-\uff19\uff21-\uff3a\uff41-\uff5a\uff61-\uff9f"
_LETTER_APOSTROPHE = ("uk", "be")
"""These languages write their apostrophe as U+02BC too. In others, that is a letter."""


@cache
def normalizer(language: str, cjk: bool, for_moses: bool = False) -> Callable[[str], str]:
    """Compose accents, drop invisible marks, turn controls into spaces, and straighten quotes.

    With `cjk`, punctuation stays as it is, and letters, digits and kana get one width.
    """
    table = _CONTROLS | _INVISIBLE | (_CJK if cjk else _WESTERN)
    if for_moses:
        table |= {"\u200b": " "}
    else:
        table |= _ISOLATES | ({"\u02bc": "'"} if language in _LETTER_APOSTROPHE else {})
    pattern = re.compile(f"[{re.escape(''.join(table))}{_OTHER_WIDTH * cjk}]")

    def replacement(match: re.Match[str]) -> str:
        return table[match[0]] if match[0] in table else unicodedata.normalize("NFKC", match[0])

    def normalize(line: str) -> str:
        if line.isascii() and line.isprintable():
            return line
        line = pattern.sub(replacement, line)
        return unicodedata.normalize("NFC", line)

    return normalize
