"""Parses XML markup that supplies translations for spans of an input line.

The syntax is that of Koehn (2003), sections 5.2 and 5.4.1, or of Moses' `-xml-input`:

Es ist <NPPP english='a small house|a little house' prob='0.6|0.4'>ein kleines Haus</NPPP> .
Es ist <np translation="a small house||a little house" prob="0.6||0.4">ein kleines Haus</np> .
"""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from phrasemill.errors import UserError

_NAME = r"[^\W\d][\w.:-]*"
_OPENING = re.compile(rf"<(/?)({_NAME})")
_ATTRIBUTE = re.compile(rf"""\s+({_NAME})\s*=\s*(?:'([^']*)'|"([^"]*)")""")
_CLOSING = re.compile(r"\s*(/?)>")
_ESCAPE_HINT = "For a plain '<', write '&lt;'."


class MarkupError(UserError):
    def __init__(self, line: int, column: int, cause: str, name: str = "the input") -> None:
        super().__init__(f"{name}, line {line}, column {column}: {cause}")
        self.line, self.column, self.cause = line, column, cause


class MarkupElement(NamedTuple):
    first: int
    end: int
    """The element covers `MarkedLine.pieces[first:end]`."""
    translations: list[tuple[str, float]]
    column: int


class MarkedLine(NamedTuple):
    pieces: list[str]
    """The text between the tags."""
    elements: list[MarkupElement]
    """The elements in the order of their closing tags."""


def parse_markup(line: str, number: int, unescape: Callable[[str], str]) -> MarkedLine:
    """Parse one line, whose `number` is used in messages. A `<` not followed by a name is text."""
    marked, position = MarkedLine([], []), 0
    unclosed: list[tuple[str, MarkupElement]] = []
    while tag := _OPENING.search(line, position):
        marked.pieces.append(unescape(line[position : tag.start()]))
        name, column = tag[2], tag.start() + 1
        attributes, position = _attributes(line, tag, number)
        if not tag[1]:
            try:
                translations = [(unescape(text), p) for text, p in _translations(attributes, name)]
            except ValueError as error:
                raise MarkupError(number, column, str(error)) from None
            unclosed.append((name, MarkupElement(len(marked.pieces), 0, translations, column)))
        elif unclosed and unclosed[-1][0].lower() == name.lower():
            marked.elements.append(unclosed.pop()[1]._replace(end=len(marked.pieces)))
        else:
            remedy = f"Close <{unclosed[-1][0]}> first." if unclosed else _ESCAPE_HINT
            raise MarkupError(number, column, f"</{name}> closes no open <{name}>. {remedy}")
    if unclosed:
        name, element = unclosed[-1]
        cause = f"<{name}> is never closed. Put </{name}> after its words, on the same line."
        raise MarkupError(number, element.column, cause)
    marked.pieces.append(unescape(line[position:]))
    return marked


def _attributes(line: str, tag: re.Match[str], number: int) -> tuple[dict[str, str], int]:
    """Return the tag's attributes, and the position after the tag."""
    attributes: dict[str, str] = {}
    position = tag.end()
    while not tag[1] and (match := _ATTRIBUTE.match(line, position)):
        if match[1].lower() in attributes:
            raise MarkupError(number, match.start(1) + 1, f"{match[1]} is given twice. Remove one.")
        attributes[match[1].lower()], position = match[2] or match[3] or "", match.end()
    if not (end := _CLOSING.match(line, position)):
        raise MarkupError(
            number,
            len(line) - len(line[position:].lstrip()) + 1,
            f"expected name='value' or '>' in the tag {tag[0]}. Check its quotes. {_ESCAPE_HINT}",
        )
    if end[1]:
        cause = f"<{tag[2]}/> holds no words. Put the words to be translated inside an element."
        raise MarkupError(number, tag.start() + 1, cause)
    return attributes, end.end()


def _translations(attributes: dict[str, str], name: str) -> list[tuple[str, float]]:
    if ("english" in attributes) == ("translation" in attributes):
        raise ValueError(
            f"<{name}> needs one of english='...' and translation='...'. {_ESCAPE_HINT}"
        )
    if "span" in attributes:
        raise ValueError("span= is not supported. Put the element around its words.")
    text = attributes.get("english", attributes.get("translation", ""))
    # Moses also accepts its own separator, `||`, in `english`.
    texts = text.split("||" if "translation" in attributes or "||" in text else "|")
    if "prob" not in attributes:
        return [(translation, 1.0) for translation in texts]
    numbers = re.split(r"\|\|?", attributes["prob"])
    if len(numbers) != len(texts):
        raise ValueError(
            f"<{name}> has {len(texts)} translations and {len(numbers)} probabilities. Give one "
            "for each, with '|' between those of english= and '||' between those of translation=."
        )
    return list(zip(texts, map(parse_probability, numbers), strict=True))


def parse_probability(text: str) -> float:
    try:
        if 0 <= (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise ValueError(f"'{text}' is not a probability. Write a number of 0 or more, such as 0.6.")
