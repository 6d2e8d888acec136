"""Finds the tags of an XML file, and the ends of its units, in a sliding window."""

import re
from functools import cache
from itertools import chain

from phrasemill.errors import UserError
from phrasemill.formats import encodings
from phrasemill.formats.compression import read_blocks
from phrasemill.formats.text import MAX_LINE_CHARACTERS, decode

_ENCODING_DECLARATION = re.compile(rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
# Comments, CDATA sections and processing instructions are opaque: tags inside them do not count.
_OPAQUE = r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>"
_QUOTED = r""""[^"]*"|'[^']*'"""
_MARKUP = re.compile(
    rf"{_OPAQUE}|(?P<doctype><!DOCTYPE(?:[^\[>]*+)(?:\[(?:<!--.*?-->|{_QUOTED}|(?!<!--)[^\]])*+\]\s*)?>)"
    r"""|<(?P<end>/?)(?:[\w.-]+:)?(?P<name>[\w.-]++)(?P<rest>(?:"[^"<]*"|'[^'<]*'|[^<>])*+)"""
    r"(?:>|(?=<))|<(?![!?])[^<]*+(?=<)",
    re.S,
)
_CLOSERS = {"<!--": "-->", "<![CDATA[": "]]>"}
_LONGEST_OPAQUE = 1 << 20
_LAST_TAG = re.compile(r"</[^<>]*>\s*\Z")


@cache
def _or_opaque(tags: re.Pattern[str]) -> re.Pattern[str]:
    return re.compile("|".join([*map(re.escape, _CLOSERS), tags.pattern]))


class XmlScanner:
    """A sliding window on the file's text. `line` is the line number of the last markup found."""

    def __init__(self, path: str, encoding: str | None, languages: tuple[str, ...]) -> None:
        blocks = read_blocks(path)
        start = next(blocks, b"")
        declared = encodings.declared_encoding(start, _ENCODING_DECLARATION)
        self._blocks = decode(chain([start], blocks), path, encoding, languages, declared)
        self._path = path
        self._text = ""
        self._position = self._counted = 0
        self._after_cr = False
        self.line = 1

    def next_markup(self) -> re.Match[str] | None:
        while True:
            start = self._text.find("<", self._position)
            self._position = len(self._text) if start < 0 else start
            self.line += self._text.count("\n", self._counted, self._position)
            self._counted = self._position
            if match := _MARKUP.match(self._text, self._position):
                self._position = match.end()
                return match
            if not self._read_more():
                return None

    def rest_of_unit(self, tags: re.Pattern[str]) -> str:
        """Read through the unit's end tag or, if that is missing, up to the next unit."""
        more = True
        while (end := self._end_of_unit(tags, more)) < 0:
            if not more:
                closing = _LAST_TAG.search(self._text, self._position)
                end = closing.start() if closing else len(self._text)
                break
            more = self._read_more()
        start, self._position = self._position, end
        return self._text[start:end]

    def _end_of_unit(self, tags: re.Pattern[str], more: bool) -> int:
        """Return the position where the unit ends, or -1 if it is not in the window.

        Tags inside a comment or a CDATA section are ignored, unless that is never closed.
        """
        text, position, boundary = self._text, self._position, _or_opaque(tags)
        while match := boundary.search(text, position):
            position = match.end()
            if match[1] == "":
                return match.start()
            if match[1]:
                return text.find(">", position) + 1 or -1
            closed = text.find(_CLOSERS[match[0]], position, position + _LONGEST_OPAQUE)
            if closed >= 0 and text.find(match[0], position, closed) < 0:
                position = closed
            elif closed < 0 and more and len(text) < position + _LONGEST_OPAQUE:
                return -1
            else:  # The unit is broken, so the next tag of a unit ends it.
                boundary = tags
        return -1

    def _read_more(self) -> bool:
        if len(self._text) - self._position > MAX_LINE_CHARACTERS:
            raise UserError(
                f"{self._path}, line {self.line}: an element is longer than the limit of "
                f"{MAX_LINE_CHARACTERS:,} characters. Look for a tag that is never closed."
            )
        block = next(self._blocks, None)
        if block is None:
            return False
        fresh = block.removeprefix("\n") if self._after_cr else block
        self._after_cr = block.endswith("\r")
        self._text = self._text[self._counted :] + fresh.replace("\r\n", "\n").replace("\r", "\n")
        self._position -= self._counted
        self._counted = 0
        return True
