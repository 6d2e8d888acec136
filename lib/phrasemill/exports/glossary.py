"""Exports the glossary for spreadsheets, translation tools and translation services."""

import codecs
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from phrasemill.exports.base import Destination, Export, table_rows
from phrasemill.exports.decisions import decided_rows
from phrasemill.formats.termbases import (
    TbxConcept,
    TbxTerm,
    delimited_lines,
    tbx3_lines,
    tbx_lines,
    two_column_lines,
)
from phrasemill.formats.xlsx import write_xlsx
from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.workspace import Workspace
from phrasemill.workspace.decisions import read_decisions
from phrasemill.workspace.tables.glossary import ENTRY_COLUMNS, GLOSSARY

Row = dict[str, Any]

_NOTE = (
    "count {count}; p(target|source) {p_target_given_source:.3f}; "
    "p(source|target) {p_source_given_target:.3f}; score {score:.1f}"
)
_ENTRY_NOTE = (
    "confidence",
    "kind",
    "source_variants",
    "target_variants",
    "alternatives",
    "decision",
)
_FIRST_IN_A_SHEET = (
    *("source", "target", "confidence", "count", "alternatives", "kind", "part_of_speech"),
    *("source_variants", "target_variants", "source_example", "target_example", "preference"),
)
_DESCRIPTION = "Terms that Phrasemill found in a parallel corpus."


def write_glossary(
    workspace: Workspace, destination: Destination, accepted_only: bool = False
) -> None:
    names = GLOSSARY.schema.names
    if workspace.settings_of(GLOSSARY).glossary.method == "nppp":
        names = names[: -len(ENTRY_COLUMNS)]
    if destination.format == "xlsx":
        names = [name for name in dict.fromkeys((*_FIRST_IN_A_SHEET, *names)) if name in names]
    entries = table_rows(workspace, GLOSSARY, names)
    if (decisions := read_decisions(workspace)) or accepted_only:
        entries = decided_rows(workspace, names, decisions, accepted_only)
        names = [*names, "decision"]
    rows = map(_flattened, entries)
    cells = ([row[name] for name in names] for row in rows)
    if destination.format in ("tbx", "tbx3"):
        write = tbx_lines if destination.format == "tbx" else tbx3_lines
        lines = write(_concepts(rows, load_languages(workspace)), _DESCRIPTION)
    elif destination.format == "two-column":
        lines = two_column_lines(_preferred(rows))
    else:
        lines = delimited_lines(chain([names], cells), tabs=destination.format == "tsv")
    with destination.open() as file:
        if destination.format == "xlsx":
            write_xlsx(file, names, cells, "terms")
            return
        if destination.format == "csv" and destination.path:
            file.write(codecs.BOM_UTF8)  # or Excel reads the file in a legacy code page
        for line in lines:
            file.write(line.encode())


def _flattened(row: Row) -> Row:
    """Turn the lists into text: `Konten; Kontos` and `Aufwand (13); Kosten (4)`."""
    for name, value in row.items():
        if isinstance(value, list):
            items = (v if isinstance(v, str) else "{target} ({count})".format_map(v) for v in value)
            row[name] = "; ".join(items)
    return row


def _concepts(rows: Iterable[Row], languages: tuple[str, str]) -> Iterator[TbxConcept]:
    for row in rows:
        word_class = row.get("part_of_speech") or "noun"
        terms = [
            TbxTerm(language, row[side], row[f"{side}_example"] or "", word_class)
            for side, language in zip(SIDES, languages, strict=True)
        ]
        more = (f"{name.replace('_', ' ')}: {row[name]}" for name in _ENTRY_NOTE if row.get(name))
        figures = [] if row["count"] is None else [_NOTE.format_map(row)]
        yield TbxConcept(terms, "; ".join((*figures, *more)))


def _preferred(rows: Iterable[Row]) -> Iterator[tuple[str, str]]:
    """Yield each source with its first translation."""
    seen: set[str] = set()
    for row in rows:
        if "preference" in row:
            first = row["preference"] == 1
        elif first := row["source"].lower() not in seen:
            seen.add(row["source"].lower())
        if first:
            yield row["source"], row["target"]


TERMS = Export(
    "glossary",
    "The term pairs, best first",
    write_glossary,
    ("tsv", "csv", "tbx", "tbx3", "xlsx", "two-column"),
)
