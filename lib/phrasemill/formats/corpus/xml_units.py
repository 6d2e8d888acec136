"""Streams an XML file as translation units (`tu`, `trans-unit`), and parses each separately.

An XML parser cannot recover from a stray `&` or control character, and translation memories are
full of them. So the text is cut at the units' tags before expat sees it, and a malformed unit
affects no other. Expat never sees the DOCTYPE, so it has nothing to fetch.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple
from xml.parsers import expat

from phrasemill.errors import UserError
from phrasemill.formats import encodings
from phrasemill.formats.corpus.base import MALFORMED, UNDECODABLE, RawPair, require_nonempty
from phrasemill.formats.corpus.xml_entities import Entities
from phrasemill.formats.corpus.xml_scanner import XmlScanner

MAX_NESTING = 200

_ATTRIBUTE = re.compile(r"""([\w:.-]++)\s*=\s*("[^"]*"|'[^']*'|[^\s"'>]+)""")


@dataclass(slots=True)
class XmlElement:
    """A parsed element. `name` has no namespace prefix; `content` is text and children in order."""

    name: str
    attributes: dict[str, str]
    line: int
    content: list["XmlElement | str"] = field(default_factory=list)

    def children(self, *names: str) -> list["XmlElement"]:
        return [
            part for part in self.content if isinstance(part, XmlElement) and part.name in names
        ]

    def descendants(self, *names: str) -> list["XmlElement"]:
        """Follow a path of child names, and return the elements at its end."""
        found = [self]
        for name in names:
            found = [child for parent in found for child in parent.children(name)]
        return found

    def own_text(self) -> str:
        return "".join(part for part in self.content if isinstance(part, str))


class XmlUnit(NamedTuple):
    """A translation unit. `element` is None if it is not well formed.

    `context` holds the attributes of its ancestors, and each ancestor's serial number under
    `@name`.
    """

    line: int
    text: str
    element: XmlElement | None
    context: dict[str, str]

    def as_reject(self, path: str) -> RawPair:
        problem = UNDECODABLE if encodings.UNDECODABLE.search(self.text) else MALFORMED
        return RawPair(path, self.line, self.text, "", problem)


def read_units(
    path: str,
    root: str,
    names: tuple[str, ...],
    encoding: str | None,
    languages: tuple[str, ...],
    definitions: tuple[str, ...] = (),
) -> Iterator[XmlUnit]:
    """Yield the elements called `names`, and the well-formed `definitions` that are outside."""
    scanner = XmlScanner(path, encoding, languages)
    unit_tags, definition_tags = (
        re.compile(rf"<(/?)(?:[\w.-]+:)?(?:{'|'.join(ends)})(?=[\s>/])")
        for ends in (names, names + definitions)
    )
    entities = Entities(path, "")
    ancestors: list[tuple[str, dict[str, str]]] = []
    seen_root = False
    serial_numbers = count()
    while tag := scanner.next_markup():
        name = tag["name"]
        if tag["doctype"]:
            entities = Entities(path, tag["doctype"])
        elif name and not ancestors and not tag["end"] and name != root:
            raise UserError(
                f"{path}, line {scanner.line}: found <{name}> where <{root}> should start. "
                "If the file is in another format, name it with --set input.format=NAME."
            )
        elif (name in names or name in definitions) and not tag["end"]:
            line, ends = scanner.line, unit_tags if name in names else definition_tags
            text = tag[0] + ("" if tag["rest"].endswith("/") else scanner.rest_of_unit(ends))
            expanded = entities.expand(text, line)
            if element := parse_element(expanded, path, line):
                yield XmlUnit(line, expanded, element, ancestors[-1][1])
            elif name in names or unit_tags.search(text):
                yield XmlUnit(line, text, None, ancestors[-1][1])
        elif name in names and ancestors:  # an end tag whose start tag is missing
            yield XmlUnit(scanner.line, tag[0], None, ancestors[-1][1])
        elif name and tag["end"]:
            if name in (open_names := [ancestor[0] for ancestor in ancestors]):
                del ancestors[len(open_names) - 1 - open_names[::-1].index(name) :]
        elif name and not tag["rest"].endswith("/"):
            inherited = ancestors[-1][1] if ancestors else {}
            own = attributes(tag["rest"]) | {f"@{name}": str(next(serial_numbers))}
            ancestors.append((name, inherited | own))
            check_nesting(len(ancestors), path, scanner.line)
        seen_root = seen_root or name == root
    if not seen_root:
        require_nonempty(path)
    if ancestors or not seen_root:
        missing = f"</{root}>" if seen_root else f"<{root}>"
        raise UserError(
            f"{path}, line {scanner.line}: the file ends without {missing}, so it is cut off or "
            "in another format. Get a whole copy."
        )


def root_name(path: str, encoding: str | None) -> str | None:
    scanner = XmlScanner(path, encoding, ())
    while tag := scanner.next_markup():
        if tag["name"]:
            return tag["name"]
    return None


def attributes(tag: str) -> dict[str, str]:
    return {name: value.strip("\"'") for name, value in _ATTRIBUTE.findall(tag)}


def parse_element(text: str, path: str, line: int) -> XmlElement | None:
    """Parse one element that starts on `line`. Return None if it is not well formed."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [XmlElement("", {}, line)]

    def start(name: str, values: dict[str, str]) -> None:
        element = XmlElement(name.rpartition(":")[2], values, line + parser.CurrentLineNumber - 1)
        check_nesting(len(stack), path, element.line)
        stack[-1].content.append(element)
        stack.append(element)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: stack.pop()
    parser.CharacterDataHandler = lambda data: stack[-1].content.append(data)
    try:
        parser.Parse(text, True)
    except (expat.ExpatError, UnicodeEncodeError):
        return None
    finally:
        parser.StartElementHandler = None  # It refers to the parser, which would outlive the call.
    unit = stack[0].content[0]
    return unit if isinstance(unit, XmlElement) else None


def check_nesting(depth: int, path: str, place: int | str) -> None:
    """`place` is a line, or a member of an archive."""
    if depth > MAX_NESTING:
        place = f"line {place}" if isinstance(place, int) else place
        raise UserError(
            f"{path}, {place}: elements are nested deeper than the limit of {MAX_NESTING}. "
            "Look for tags that are never closed."
        )
