"""Builds and serialises TMX elements, the form in which a memory's tags and properties are kept."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import count
from xml.sax.saxutils import escape, quoteattr

from phrasemill.formats.corpus.xml_units import XmlElement

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SPECIAL = re.compile('[\x00-\x1f&<>"\ud800-\udfff\ufffe\uffff]')


def element(
    name: str, attributes: Mapping[str, str], content: Iterable[XmlElement | str] = ()
) -> XmlElement:
    """Make an element. Empty attributes and empty text are left out."""
    filled = {key: value for key, value in attributes.items() if value}
    return XmlElement(name, filled, 0, [part for part in content if part])


def prop(kind: str, value: str) -> XmlElement:
    return element("prop", {"type": kind}, [value])


def translation_unit(
    attributes: Mapping[str, str],
    properties: Iterable[XmlElement],
    languages: Sequence[str],
    segments: Sequence[XmlElement],
) -> XmlElement:
    """Make a `tu` from its attributes, its `prop` and `note` elements, and a `seg` a language."""
    variants = (
        element("tuv", {"xml:lang": code}, [segment])
        for code, segment in zip(languages, segments, strict=True)
    )
    return element("tu", attributes, [*properties, *variants])


def tmx_date(text: str, layout: str | None = None) -> str:
    """Convert a time in UTC, by default in ISO 8601, to TMX's form. An invalid one gives ""."""
    try:
        time = datetime.strptime(text, layout) if layout else datetime.fromisoformat(text)
    except ValueError:
        return ""
    return f"{time:%Y%m%dT%H%M%SZ}" if time.year > 1900 else ""


def isolate_unpaired(segment: XmlElement) -> None:
    """Turn each `bpt` or `ept` whose partner is in another segment into an `it`, as TMX asks.

    The `i` of the pairs that remain is renumbered from 1.
    """
    unclosed: dict[str, list[XmlElement]] = {}
    numbers = count(1)
    codes = segment.children("bpt", "ept")
    for code in codes:
        starts = unclosed.setdefault(code.attributes.pop("i", ""), [])
        if code.name == "bpt":
            starts.append(code)
        elif starts:
            start, code.attributes = starts.pop(), {"i": str(next(numbers))}
            start.attributes = code.attributes | start.attributes
    for code in codes:
        if "i" not in code.attributes:
            code.attributes = {"pos": "begin" if code.name == "bpt" else "end"} | code.attributes
            code.name = "it"


def to_xml(part: XmlElement | str) -> str:
    """Serialise without namespaces. A control character that XML cannot hold becomes a space."""
    if isinstance(part, str):
        if not _SPECIAL.search(part):
            return part
        return escape(_NOT_IN_XML.sub(" ", part), {"\r": "&#13;"})
    tag = part.name
    for name, value in part.attributes.items():
        if name.startswith("xml:") or not (":" in name or name == "xmlns"):
            quoted = quoteattr(_NOT_IN_XML.sub(" ", value)) if _SPECIAL.search(value) else None
            tag += f" {name}={quoted}" if quoted else f' {name}="{value}"'
    content = "".join(map(to_xml, part.content))
    return f"<{tag}>{content}</{part.name}>" if content else f"<{tag}/>"
