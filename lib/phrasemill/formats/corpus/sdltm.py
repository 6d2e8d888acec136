"""Reads a Trados translation memory, which is an SQLite database. A pair's line is its position.

Tags and fields are kept under the names that Trados gives them in TMX.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from phrasemill.errors import UserError
from phrasemill.formats import archives, encodings, files
from phrasemill.formats.corpus.base import (
    UNTRANSLATED,
    CorpusFormat,
    RawPair,
    ReadOptions,
    complete_languages,
    orient_pair,
)
from phrasemill.formats.corpus.inline_tags import inline_text
from phrasemill.formats.corpus.tmx_units import (
    element,
    isolate_unpaired,
    prop,
    tmx_date,
    to_xml,
    translation_unit,
)
from phrasemill.formats.corpus.xml_units import XmlElement, XmlUnit, parse_element

MAGIC = b"SQLite format 3\0"

_DATES = {"creationdate": "creation_date", "changedate": "change_date"}
_DATES |= {"lastusagedate": "last_used_date"}
_VALUES = {"creationid": "creation_user", "changeid": "change_user", "usagecount": "usage_counter"}
_TAGS = {"Start": "bpt", "UnmatchedStart": "bpt", "End": "ept", "UnmatchedEnd": "ept"}
_FIELD_TYPES = {
    1: "SingleString",
    2: "MultipleString",
    3: "DateTime",
    4: "SinglePicklist",
    5: "MultiplePicklist",
    6: "Integer",
}
_FIELD_VALUES = {
    **{
        table: f"SELECT translation_unit_id AS unit, attribute_id, value FROM {table}"
        for table in ("string_attributes", "numeric_attributes", "date_attributes")
    },
    "picklist_attributes": "SELECT translation_unit_id AS unit, attribute_id, value "
    "FROM picklist_attributes JOIN picklist_values ON picklist_value_id = picklist_values.id",
}


def read_sdltm(path: str, options: ReadOptions) -> Iterator[RawPair]:
    with _connect(path) as database:
        memories = _memories(database)
        header: str | None = '<header o-tmf="SDL TM8 Format" datatype="xml"/>'
        for line, (row, fields) in enumerate(_units(database), 1):
            declared = memories.get(row.get("translation_memory_id"), ("", ""))
            pair = _pair(path, line, row, fields, complete_languages(declared, options.languages))
            yield orient_pair(pair._replace(tmx_header=header), declared, options.languages)
            header = None


@contextmanager
def _connect(path: str) -> Iterator[sqlite3.Connection]:
    """Open the database so that nothing is written, in it or beside it."""
    with archives.seekable(path, local=True) as location:
        files.open_input(location).close()  # This names a missing file, which SQLite does not.
        try:
            uri = f"{Path(location).as_uri()}?mode=ro&immutable=1"
            with closing(sqlite3.connect(uri, uri=True)) as database:
                database.text_factory = _as_text
                if not {"translation_memories", "translation_units"} <= _tables(database):
                    raise UserError(f"{path} is not a Trados memory. Export its text as TMX.")
                yield database
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise UserError(
                f"{path} cannot be read as a Trados memory ({error}). Get a whole copy, or export "
                "it as TMX."
            ) from None


def _as_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", encodings.MARK_UNDECODABLE)
    return "" if value is None else str(value)


def _tables(database: sqlite3.Connection) -> set[str]:
    rows = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
    return {name for (name,) in rows}


def _memories(database: sqlite3.Connection) -> dict[object, tuple[str, str]]:
    rows = database.execute("SELECT id, source_language, target_language FROM translation_memories")
    return {key: (_as_text(source), _as_text(target)) for key, source, target in rows}


def _units(database: sqlite3.Connection) -> Iterator[tuple[dict[str, Any], list[XmlElement]]]:
    """Yield each unit's columns, and its fields as `prop` elements."""
    values = _field_values(database)
    value = next(values, None)
    rows = database.execute("SELECT rowid, * FROM translation_units ORDER BY rowid")
    names = [column[0] for column in rows.description]
    for row in rows:
        fields = []
        while value and value[0] <= row[0]:
            if value[0] == row[0]:
                fields.append(value[1])
            value = next(values, None)
        yield dict(zip(names, row, strict=True)), fields


def _field_values(database: sqlite3.Connection) -> Iterator[tuple[int, XmlElement]]:
    tables = _tables(database)
    if not {"attributes", "picklist_values", *_FIELD_VALUES} <= tables:
        return
    rows = database.execute(
        f"SELECT unit, name, type, value FROM ({' UNION ALL '.join(_FIELD_VALUES.values())}) "
        "JOIN attributes ON attribute_id = attributes.id WHERE typeof(unit) = 'integer' "
        "ORDER BY unit, attribute_id, value"
    )
    for unit, name, kind, value in rows:
        text = _as_text(value)
        text = tmx_date(text) if _FIELD_TYPES.get(kind) == "DateTime" else text
        yield unit, prop(f"x-{_as_text(name)}:{_FIELD_TYPES.get(kind, 'SingleString')}", text)


def _pair(
    path: str, line: int, row: dict[str, Any], fields: list[XmlElement], languages: tuple[str, str]
) -> RawPair:
    segments = []
    for side in ("source_segment", "target_segment"):
        text = _as_text(row.get(side)) or "<Segment/>"
        if (parsed := parse_element(text, path, line)) is None:
            return XmlUnit(line, text, None, {}).as_reject(path)
        segments.append(_segment(parsed))
    source, target = map(inline_text, segments)
    if source.strip() and not target.strip():
        return RawPair(path, line, source, target, UNTRANSLATED)
    attributes = {name: tmx_date(_as_text(row.get(column))) for name, column in _DATES.items()}
    attributes |= {name: _as_text(row.get(column)) for name, column in _VALUES.items()}
    unit = translation_unit(attributes, fields, languages, segments)
    return RawPair(path, line, source, target, None, to_xml(unit))


def _segment(stored: XmlElement) -> XmlElement:
    parts = [
        part for group in stored.children("Elements") for part in group.children("Text", "Tag")
    ]
    segment = element("seg", {}, map(_inline, parts))
    isolate_unpaired(segment)
    return segment


def _inline(part: XmlElement) -> XmlElement | str:
    def value(name: str) -> str:
        return "".join(child.own_text() for child in part.children(name))

    if part.name == "Text":
        return value("Value")
    match = value("AlignmentAnchor")
    attributes = {"x": "" if match == "0" else match, "type": value("TagID")}
    if name := _TAGS.get(value("Type")):
        return element(name, {"i": value("Anchor")} | attributes)
    name = "hi" if value("Type") == "LockedContent" else "ph"
    return element(name, attributes, [value("TextEquivalent")])


def _languages(path: str, encoding: str | None) -> list[str]:
    with _connect(path) as database:
        codes = (code for pair in _memories(database).values() for code in pair)
        return list(dict.fromkeys(filter(None, codes)))


FORMAT = CorpusFormat("sdltm", (".sdltm",), read_sdltm, _languages)
