"""Protected spans: text that is one token, and is never translated, recased or split."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import regex

from phrasemill.text.scripts import ALPHANUMERIC, SPACE, UNSPACED, WORD_CHARACTER

TAG, PLACEHOLDER, ADDRESS, TIME, IDENTIFIER, EMOJI = KINDS = (
    "tag",
    "placeholder",
    "address",
    "time",
    "identifier",
    "emoji",
)

# These languages write 50 percent as %50.
_PERCENT_FIRST = ("tr", "eu", "ku")

_START, _END = rf"(?<!{WORD_CHARACTER})", rf"(?!{WORD_CHARACTER})"
_ATTRIBUTE = r"""\s++[A-Za-z_:@][\w:.-]*+(?:\s*+=\s*+(?:"[^"]*+"|'[^']*+'|[^\s"'<>]++))?"""
_TAG = (
    # Without a value, as in `x <a and b> y`, further words are not taken for attributes.
    rf"</?[A-Za-z0-9_][\w:.-]*+(?:(?=[^<>]{{0,300}}=)(?:{_ATTRIBUTE})++|=\"[^\"]*+\")?\s*+/?>"
)
_TAG_NAME = regex.compile(r"<(/?)([\w:.-]+)")
_PRINTF = (
    # After a number, as in `5%ige`, the sign is a percent sign, unless the number ends `%1`.
    r"(?<!(?<![%\d])\d{1,9})%(?:\d+\$|\([\w.-]+\))?[-+0#']*+(?:\d+|\*)?(?:\.(?:\d+|\*))?"
    r"(?:hh|ll|[hlLqjzt])?(?:[sdu@]|[aAcCDeEfFgGinoOprSUvxX](?![A-Za-z]))"
)
_STRFTIME = r"(?<!\d)%[-_0]?[bBHIjklmMPRTwWyYzZ](?![A-Za-z])"
# Five levels of braces hold an ICU plural inside a select; each level has a bounded length.
_BRACES = r"\{[^{}]{0,500}+\}"
for _ in range(4):
    _BRACES = rf"\{{(?:[^{{}}]{{1,500}}+|{_BRACES}){{0,50}}+\}}"

_URL_CHARACTER = rf"[^\s<>\"()\[\]{{}}\u200b\u3000-\u303f\uff00-\uff65\u201c\u201d{UNSPACED}]"
_URL_BODY = (
    rf"(?:{_URL_CHARACTER}|(?<=[/=#]){UNSPACED}++|\({_URL_CHARACTER}*+\)|\[{_URL_CHARACTER}*+\]"
    r"|\{\w*+\})"
)
_URL_END = r"(?<![.,;:!?'*\u060c\u061b\u061f\u06d4\u0964\u2019\u2026])"
_NAME = rf"[{ALPHANUMERIC}\p{{M}}_.+@~*%$-]"
_PATH_END = r"(?<![.+-])"
_CODE = r"(?!\s)[^`]{1,80}+(?<!\s)"
# In a user interface, an underscore marks a word's shortcut key: `_Open`, `E_xit`.
_MNEMONIC = rf"(?:_[A-Za-z]++|[A-Z][a-z]*+_[a-z]++){_END}(?!\(\)|\.[a-z])"
_SEED_WORD = rf"_va[012]{_END}"
"""Pre-reordering inserts these as words of the source (`preorder/methods.py`)."""
_LABEL = rf"[{ALPHANUMERIC}-]{{1,63}}+"

_PATTERNS = {
    TAG: [_TAG, r"<!--.{0,500}?-->", r"<\?[A-Za-z].{0,500}?\?>"],
    ADDRESS: [
        rf"{_START}(?:[A-Za-z][A-Za-z0-9+]{{1,15}}://|(?i:www\.|mailto:|tel:(?=[+\d])))"
        rf"{_URL_BODY}+{_URL_END}",
        rf"{_START}[{ALPHANUMERIC}_.%+-]{{1,64}}+@{_LABEL}(?:\.{_LABEL})+",
        rf"{_START}(?:[A-Za-z0-9-]{{2,63}}+\.)++[a-z]{{2,12}}(?::\d+)?/{_URL_BODY}*{_URL_END}",
        rf"(?<![{WORD_CHARACTER}/<.)}}>])(?:~|\.\.?)?/(?=[A-Za-z_.]){_NAME}+(?:/{_NAME}+)*/?{_PATH_END}",
        rf"{_START}(?:[A-Za-z]:|\\)(?:\\++{_NAME}*(?:(?: [\w()]++){{1,3}}(?=\\))?)+{_PATH_END}",
        rf"{_START}(?:[A-Za-z0-9_.-]{{1,63}}+[/\\])++[A-Za-z0-9_-]{{2,63}}\.[a-z][a-z0-9]{{0,4}}{_END}",
    ],
    PLACEHOLDER: [
        r"%[A-Z][A-Z_0-9]{2,}%",
        _PRINTF,
        _STRFTIME,
        "%%",
        rf"[$%#]?{_BRACES}",
        r"\$\([\w.-]+\)|\$[A-Za-z_]\w*+\$|\[\[[\w.:-]+\]\]|<%\S.{0,200}?%>",
        rf"{_START}\$[A-Za-z_][A-Za-z0-9_]++",
        r"&(?:[A-Za-z][A-Za-z0-9.]{1,30}|#\d{1,7}|#[xX][0-9A-Fa-f]{1,6});",
        r"\\[nrt]",
    ],
    TIME: [rf"{_START}\d\d?:\d\d(?::\d\d)?{_END}(?!:\d)"],
    IDENTIFIER: [
        rf"{_START}(?::[a-z:]+:)?(?:``{_CODE}``|`{_CODE}`){_END}",
        # snake_case, dotted.names and calls(); abbreviations such as `z.B.` have single letters.
        rf"{_START}(?=[A-Za-z0-9.:-]{{0,63}}_|[A-Za-z_][A-Za-z0-9.]{{0,63}}(?:\(\)|::[A-Za-z]))"
        rf"(?!{_MNEMONIC}|{_SEED_WORD})(?=_*+[A-Za-z0-9])"
        rf"[A-Za-z0-9_]++(?:(?:\.|::)[A-Za-z_][A-Za-z0-9_]*+)*+"
        rf"(?:(?<=(?:_|::)[\w.]*)|(?=\(\)))(?:\(\))?{_END}",
        rf"{_START}[A-Za-z][A-Za-z0-9-]{{1,63}}+(?:\.[a-z][a-z0-9]++)++{_END}",
        rf"(?<![{WORD_CHARACTER}.)\]\"'])\*?\.(?:NET|[a-z]{{2,9}}+){_END}",
        # Versions, IP addresses and dates, but not a number with separators of thousands.
        rf"{_START}(?!\d{{1,3}}(?:\.\d{{3}})++(?!\.?\d))(?:[vV]\d++(?:\.\d++)++|\d++(?:\.\d++){{2,}}+)"
        rf"(?:[-+]?(?:alpha|beta|rc|dev|a|b)\.?\d*+)?{_END}",
        rf"{_START}(?:[A-Za-z]\+\+\d*+|[CF]\#|0x[0-9A-Fa-f]++){_END}",
        rf"(?<![{WORD_CHARACTER}-])(?:--[a-z][a-z0-9-]++|[@#]{ALPHANUMERIC}(?<!\d){WORD_CHARACTER}++)",
    ],
    EMOJI: [r"(?=\p{Emoji_Presentation}|\p{Emoji}[\ufe0f\u20e3\p{Emoji_Modifier}])\X"],
}
_NUMBERED = r"(?<!(?<![%\d])\d{1,9})%L?[1-9]\d?(?![\d$]|[.,]\d)"


class ProtectedSpans:
    """The built-in patterns of a language, after the user's own."""

    def __init__(self, language: str, own_patterns: Sequence[str] = ()) -> None:
        patterns = {kind: list(alternatives) for kind, alternatives in _PATTERNS.items()}
        if language not in _PERCENT_FIRST:
            patterns[PLACEHOLDER].append(_NUMBERED)
        self.pattern = "|".join(f"(?:{'|'.join(each)})" for each in patterns.values())
        """The built-in patterns as one."""
        self.own = [regex.compile(pattern) for pattern in own_patterns]
        named = (f"(?P<{kind}>{'|'.join(each)})" for kind, each in patterns.items())
        self._named = "|".join(named)
        self.kind = lru_cache(1 << 18)(self._kind)

    @cached_property
    def _by_kind(self) -> regex.Pattern[str]:
        return regex.compile(self._named, regex.V1)

    def _kind(self, token: str) -> str | None:
        """Which of `KINDS` a token is, if any."""
        text = token.replace(SPACE, " ")
        if any(pattern.fullmatch(text) for pattern in self.own):
            return TAG if regex.fullmatch(_TAG, text) else PLACEHOLDER
        match = None if token.isalpha() else self._by_kind.fullmatch(text)
        return match and next(kind for kind in KINDS if match[kind] is not None)

    def tag_pairs(self, tokens: Sequence[str]) -> list[tuple[int, int]]:
        """The positions of each opening tag and its closing tag, well nested, by their start."""
        pairs = []
        unclosed: list[tuple[str, int]] = []
        for position, token in enumerate(tokens):
            if token[:1] != "<" or token.endswith("/>") or self.kind(token) != TAG:
                continue
            if not (match := _TAG_NAME.match(token)):
                continue
            name = match[2].lower()
            if not match[1]:
                unclosed.append((name, position))
                continue
            depth = next((d for d in reversed(range(len(unclosed))) if unclosed[d][0] == name), -1)
            if depth >= 0:
                pairs.append((unclosed[depth][1], position))
                del unclosed[depth:]
        return sorted(pairs)
