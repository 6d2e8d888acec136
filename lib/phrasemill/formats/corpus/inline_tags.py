"""Takes the text out of a segment with TMX's inline tags, to which other formats are converted."""

import html
import re
from collections.abc import Iterator
from functools import lru_cache

from phrasemill.formats.corpus.xml_units import XmlElement

CODE_ELEMENTS = ("bpt", "ept", "ph", "it", "ut")
"""These hold the original document's markup, not text."""

_BREAK_NAME = re.compile(
    r"(x-|xlf:)?(html-)?(lb|pb|cb|br|tab|nbsp|space|newline|(hard|soft)[-_]?return"
    r"|((line|page|column|soft)[-_]?)?break)",
    re.I,
)
_BREAK_TAG = re.compile(
    r"</?(?:(?:\w+:)?(?:br|cr|p|li|t[dhr]|div|h[r1-6]|p?tab|lb|nbsp|(?:line|soft)-?break)|text:s)"
    r"(?![\w:-])",
    re.I,
)
_BREAK_ESCAPE = re.compile(r"\s*\\(?:[nrt]|par|line|tab|u00a0|~)(?![a-z])", re.I)
_MEMOQ_VALUE = re.compile(r'<mq:(?:ch|rxt)\b[^<>]*?\bval="([^"]*)"')
_TAG = re.compile(r"<[^<>]*>")
_ENTITY = re.compile(r"&#?\w{1,8};")


def inline_text(segment: XmlElement) -> str:
    """Return the text without tags, and without the markup that they hold.

    The translatable text in a `sub` is kept. A tag that stands for a break, a tab or a space
    separates the words around it.
    """
    if len(segment.content) == 1 and isinstance(segment.content[0], str):
        return segment.content[0]
    pieces: list[str] = []
    after_break = False
    for piece in _pieces(segment, False):
        if piece is None:
            after_break = True
        elif piece:
            if after_break and pieces and not (pieces[-1][-1].isspace() or piece[0].isspace()):
                pieces.append(" ")
            pieces.append(piece)
            after_break = False
    return "".join(pieces)


def _pieces(element: XmlElement, in_code: bool) -> Iterator[str | None]:
    """Yield the pieces of text, and None for each break."""
    for part in element.content:
        if isinstance(part, str):
            yield "" if in_code else part
        elif part.name == "sub":
            yield f" {inline_text(part)} "
        else:
            is_code = part.name in CODE_ELEMENTS
            if is_code and is_break(part):
                yield None
            yield from _pieces(part, in_code or is_code)


def is_break(code: XmlElement) -> bool:
    """Whether a tag stands for white space, by its type or by the markup that it holds."""
    return means_break(code.attributes.get("type", "")) or means_break(code.own_text())


@lru_cache(1024)
def means_break(markup: str) -> bool:
    """Whether this is white space: by name (`lb`), as a tag, an entity or an escape, or itself."""
    if value := _MEMOQ_VALUE.search(markup):
        markup = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1])
    return bool(
        markup.isspace()
        or _BREAK_NAME.fullmatch(markup)
        or _BREAK_TAG.search(markup)
        or _BREAK_ESCAPE.match(markup)
        or any(html.unescape(name).isspace() for name in _ENTITY.findall(_TAG.sub("", markup)))
    )
