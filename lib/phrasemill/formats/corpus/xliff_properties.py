"""Converts an XLIFF segment's id, dates, authors, notes and context to their TMX counterparts."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from phrasemill.formats.corpus.tmx_units import element, prop, tmx_date
from phrasemill.formats.corpus.xml_units import XmlElement

_TRADOS_TIME = "%m/%d/%Y %H:%M:%S"
_PROPERTIES = {"original": "x-document", "resname": "x-resname", "name": "x-resname"}


def unit_attributes(unit: XmlElement, segment_id: str, flags: dict[str, str]) -> dict[str, str]:
    """Return the attributes of the `tu`. `flags` has Trados's values under `sdl:` and their key."""

    def first(*names: str) -> str:
        return next((flags[name] for name in names if flags.get(name)), "")

    def time(trados: str, phrase: str) -> str:
        if trados in flags:
            return tmx_date(flags[trados], _TRADOS_TIME)
        milliseconds = first(phrase)
        if milliseconds.isdecimal() and 9 < len(milliseconds) < 15:
            return tmx_date(datetime.fromtimestamp(int(milliseconds) // 1000, UTC).isoformat())
        return ""

    identifier = ":".join(filter(None, (unit.attributes.get("id"), segment_id)))
    return {
        "tuid": "_".join(identifier.split()),
        "creationdate": time("sdl:created_on", "m:created-at"),
        "creationid": first("sdl:created_by", "m:created-by"),
        "changedate": time("sdl:modified_on", "m:modified-at")
        or tmx_date(first("mq:lastchangedtimestamp")),
        "changeid": first("sdl:last_modified_by", "m:modified-by", "mq:lastchanginguser"),
    }


def unit_properties(
    unit: XmlElement, segment: XmlElement, flags: dict[str, str], comments: Mapping[str, list[str]]
) -> Iterator[XmlElement]:
    """Yield `prop` and `note` elements. `comments` holds those of a Trados file, by their id."""
    for name, kind in _PROPERTIES.items():
        if flags.get(name):
            yield prop(kind, flags[name])
    for context in unit.descendants("context-group", "context"):
        kind = context.attributes.get("context-type", "context").removeprefix("x-")
        yield prop(f"x-{kind}", context.own_text())
    notes = [
        *unit.children("note"),
        *unit.descendants("notes", "note"),
        *unit.descendants("comments", "comment"),
    ]
    texts = [note.own_text() for note in notes if note.attributes.get("deleted") != "true"]
    if comments:
        texts += [text for key in _comment_ids(segment) for text in comments.get(key, ())]
    for text in dict.fromkeys(texts):
        if text.strip():
            yield element("note", {}, [text])


def _comment_ids(parent: XmlElement) -> Iterator[str]:
    for part in parent.children("source", "target", "g", "mrk"):
        if "sdl:cid" in part.attributes:
            yield part.attributes["sdl:cid"]
        yield from _comment_ids(part)
