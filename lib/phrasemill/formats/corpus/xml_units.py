"""Streams an XML file as translation units (`tu`, `trans-unit`), and parses each separately.

An XML parser cannot recover from a stray `&` or control character, and translation memories are
full of them. So the text is cut at the units' tags before expat sees it, and a malformed unit
affects no other. Expat never sees the DOCTYPE, so it has nothing to fetch.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import NamedTuple
from xml.parsers import expat

from phrasemill.errors import UserError
from phrasemill.formats import encodings
from phrasemill.formats.corpus.base import MALFORMED, UNDECODABLE, RawPair, require_nonempty
from phrasemill.formats.corpus.xml_entities import Entities
from phrasemill.formats.corpus.xml_scanner import XmlScanner

MAX_NESTING = 200

_CODE_ELEMENTS = ("bpt", "ept", "ph", "it", "ut")
_BREAK = re.compile(r"\s*(</?(br|p|li|td|div)\b|\\(n|t|par|line|tab)\b|$(?<=\s))", re.I)
_CODE_POINT = re.compile("0*(10|[0-9a-f]?)[0-9a-f]{1,4}", re.I)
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
    path: str, root: str, names: tuple[str, ...], encoding: str | None, languages: tuple[str, ...]
) -> Iterator[XmlUnit]:
    scanner = XmlScanner(path, encoding, languages)
    unit_tags = re.compile(rf"<(/?)(?:[\w.-]+:)?(?:{'|'.join(names)})(?=[\s>/])")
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
        elif name in names and not tag["end"]:
            line = scanner.line
            text = tag[0] + ("" if tag["rest"].endswith("/") else scanner.rest_of_unit(unit_tags))
            element = _parse(entities.expand(text, line), path, line)
            yield XmlUnit(line, text, element, ancestors[-1][1])
        elif name in names and ancestors:  # an end tag whose start tag is missing
            yield XmlUnit(scanner.line, tag[0], None, ancestors[-1][1])
        elif name and tag["end"]:
            if name in (open_names := [ancestor[0] for ancestor in ancestors]):
                del ancestors[len(open_names) - 1 - open_names[::-1].index(name) :]
        elif name and not tag["rest"].endswith("/"):
            inherited = ancestors[-1][1] if ancestors else {}
            own = attributes(tag["rest"]) | {f"@{name}": str(next(serial_numbers))}
            ancestors.append((name, inherited | own))
            _check_nesting(len(ancestors), path, scanner.line)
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


def inline_text(element: XmlElement, in_code: bool = False) -> str:
    """Return the text of a TMX or XLIFF element without its inline markup.

    `bpt`, `ept`, `ph`, `it` and `ut` hold the original document's markup, which is dropped too,
    except for the translatable text in a `sub`. A line break in that markup still separates words.
    """
    pieces, breaks = [], []
    for part in element.content:
        if isinstance(part, str):
            pieces.append("" if in_code else part)
        elif part.name in _CODE_ELEMENTS and _is_break(part):
            breaks.append(len(pieces))
            pieces.append("")
        elif part.name == "sub":
            pieces.append(f" {inline_text(part)} ")
        elif part.name == "cp" and _CODE_POINT.fullmatch(code := part.attributes.get("hex", "")):
            pieces.append(chr(int(code, 16)))
        elif not {"lb", "xlf:lb"}.isdisjoint(part.attributes.values()):
            pieces.append(" ")
        else:
            pieces.append(inline_text(part, in_code or part.name in _CODE_ELEMENTS))
    if not breaks:
        return "".join(pieces)
    text = ""
    for start, end in pairwise([0, *breaks, len(pieces)]):
        following = "".join(pieces[start:end])
        text += f" {following}" if text[-1:].strip() and following[:1].strip() else following
    return text


def _is_break(code: XmlElement) -> bool:
    content = code.content
    return len(content) == 1 and isinstance(content[0], str) and bool(_BREAK.match(content[0]))


def _parse(text: str, path: str, line: int) -> XmlElement | None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [XmlElement("", {}, line)]

    def start(name: str, values: dict[str, str]) -> None:
        element = XmlElement(name.rpartition(":")[2], values, line + parser.CurrentLineNumber - 1)
        _check_nesting(len(stack), path, element.line)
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


def _check_nesting(depth: int, path: str, line: int) -> None:
    if depth > MAX_NESTING:
        raise UserError(
            f"{path}, line {line}: elements are nested deeper than the limit of {MAX_NESTING}. "
            "Look for tags that are never closed."
        )
