"""Reads the visible text of HTML. Each block element, such as a table's cell, is a paragraph."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser

from phrasemill.formats.documents.base import Paragraph, Piece, Source, read_text, split_at_breaks

_CHARSET = re.compile(rb"""(?:<meta[^>]+charset|<\?xml[^>]+encoding)\s*=\s*["']?([\w-]+)""", re.I)
_BLOCKS = re.compile(
    "address|article|aside|blockquote|body|button|caption|center|d[dlt]|details|dialog|div|"
    "fieldset|figcaption|figure|footer|form|h[1-6r]|head|header|legend|li|main|nav|[ou]l|option|p|"
    "pre|section|summary|table|t[dhr]|textarea|title"
)
_INVISIBLE = {"script", "style", "template", "noscript", "svg", "iframe", "rt", "rp"}


def read(source: Source) -> Iterator[Paragraph]:
    return paragraphs_of(read_text(source, _CHARSET))


def paragraphs_of(html: str, first_line: int = 1) -> Iterator[Paragraph]:
    parser = _TextParser(first_line)
    # A browser takes `<![` for the start of a comment, where this parser may raise an error.
    parser.feed(html.replace("<![", "<!?"))
    parser.close()
    return (paragraph for block in parser.blocks for paragraph in split_at_breaks(block))


class _TextParser(HTMLParser):
    def __init__(self, first_line: int) -> None:
        super().__init__()
        self.blocks: list[list[Paragraph]] = [[[]]]
        """Each block's parts between `br` elements."""
        self._first_line = first_line
        self._hidden_until: str | None = None
        self._in_pre = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._hidden_until:
            return
        if tag in _INVISIBLE:
            self._hidden_until = tag
        elif tag == "code" and self._in_pre:  # a listing
            self._hidden_until = "pre"
        elif tag == "br":
            self.blocks[-1].append([])
        elif _BLOCKS.fullmatch(tag):
            self.blocks.append([[]])
            self._in_pre = tag == "pre"

    def handle_endtag(self, tag: str) -> None:
        if tag == self._hidden_until or (tag == "ruby" and self._hidden_until in ("rt", "rp")):
            self._hidden_until = None
        if not self._hidden_until and _BLOCKS.fullmatch(tag):
            self.blocks.append([[]])
            self._in_pre = False

    def handle_data(self, data: str) -> None:
        if self._hidden_until:
            return
        for index, text in enumerate(data.split("\n")):
            if index and self._in_pre:
                self.blocks[-1].append([])
            part = self.blocks[-1][-1]
            if index or not part:
                part.append(Piece(text, self._first_line + self.getpos()[0] - 1 + index))
            else:  # an inline tag does not separate words
                part[-1] = part[-1]._replace(text=part[-1].text + text)
