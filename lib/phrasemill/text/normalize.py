"""Normalises characters, so that those which readers see as the same have one code point.

Only single characters are replaced. Moses' normaliser also moves quotes past commas and turns the
no-break space in `10 000` into a decimal mark; both change the text, so neither is done here.
"""

import re
import unicodedata

_SPACES = [*range(0x20), *range(0x7F, 0xA0), 0x200B]
_INVISIBLE = [0xAD, 0x200E, 0x200F, *range(0x202A, 0x202F), 0x2060, 0xFEFF]
_COMMON = dict.fromkeys(map(chr, _SPACES), " ") | dict.fromkeys(map(chr, _INVISIBLE), "")
_WESTERN = (
    _COMMON
    | dict.fromkeys("\u201c\u201d\u201e\u201f\u00ab\u00bb", '"')
    | dict.fromkeys("\u2018\u2019\u201a\u201b\u00b4", "'")
    | {"\u2026": "...", "\u2010": "-", "\u2011": "-"}
)
_WESTERN_PATTERN = re.compile(f"[{re.escape(''.join(_WESTERN))}]")
# The same Shift-JIS bytes are decoded as the first character on Unix, and as the second on Windows.
_CJK = _COMMON | {"\u301c": "\uff5e", "\u2212": "\uff0d", "\u2016": "\u2225"}
_CJK_PATTERN = re.compile(f"[{re.escape(''.join(_CJK))}]")
_OTHER_WIDTH = re.compile("[\uff10-\uff19\uff21-\uff3a\uff41-\uff5a\uff61-\uff9f]+")


def normalize(line: str) -> str:
    """Compose accents, drop invisible marks, turn controls into spaces, straighten quotes."""
    if line.isascii() and line.isprintable():
        return line
    line = _WESTERN_PATTERN.sub(lambda match: _WESTERN[match[0]], line)
    return unicodedata.normalize("NFC", line)


def normalize_cjk(line: str) -> str:
    """As `normalize`, but keep the punctuation and give letters, digits and kana one width."""
    line = _CJK_PATTERN.sub(lambda match: _CJK[match[0]], line)
    line = _OTHER_WIDTH.sub(lambda match: unicodedata.normalize("NFKC", match[0]), line)
    return unicodedata.normalize("NFC", line)
