"""Reads a glossary in TSV or CSV: a source term, its translation and an optional probability."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats.compression import without_suffix
from phrasemill.formats.markup import parse_probability
from phrasemill.formats.termbases import from_spreadsheet_text
from phrasemill.formats.text import display_name, read_lines

_QUOTED = re.compile('"(?:[^"]|"")*"')
_PROBABILITY_COLUMNS = ("probability", "prob", "p_target_given_source")


class GlossaryEntry(NamedTuple):
    source: str
    target: str
    probability: float


def read_glossary_entries(path: str) -> list[GlossaryEntry]:
    """Read the entries. A first row with `source` and `target` is a header.

    With a header, columns other than these two and the probability are ignored, and the apostrophe
    that our export puts before `1. Mai` or `=A1` is removed.
    """
    name, terms = display_name(path), []
    columns: list[int] | None = None
    for index, (number, fields) in enumerate(read_rows(path)):
        titles = [field.lower() for field in fields]
        if index == 0 and len({"source", "target", *_PROBABILITY_COLUMNS} & set(titles)) > 1:
            if not {"source", "target"} <= set(titles):
                raise UserError(f"{name}, line {number}: name the columns 'source' and 'target'.")
            wanted = [
                "source",
                "target",
                *[column_name for column_name in _PROBABILITY_COLUMNS if column_name in titles][:1],
            ]
            columns = [titles.index(title) for title in wanted]
            continue
        if columns:
            fields = [fields[column] if column < len(fields) else "" for column in columns]
            fields = [from_spreadsheet_text(field).strip() for field in fields]
        if len(fields) < 2 or not (fields[0] and fields[1]) or any(fields[3:]):
            raise UserError(
                f"{name}, line {number}: this is not a glossary entry. Write the source, its "
                "translation and perhaps a probability, between tabs, or commas in a .csv file."
            )
        try:
            probability = parse_probability(fields[2].replace(",", ".")) if any(fields[2:]) else 1.0
        except ValueError as error:
            raise UserError(f"{name}, line {number}: {error}") from None
        terms.append(GlossaryEntry(fields[0], fields[1], probability))
    if not terms:
        raise UserError(f"{name} has no glossary entries. Add some, or leave out --glossary.")
    return terms


def read_rows(path: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the trimmed fields of each non-blank row of a small table."""
    lines = list(read_lines(path))
    first = next((line for line in lines if line.strip()), "")
    rows = enumerate(map(_tab_fields, lines), 1)
    if without_suffix(str(path)).lower().endswith(".csv") and "\t" not in first:
        delimiter = max(";,", key=first.count)
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, strict=True)
        try:
            rows = iter([(reader.line_num, row) for row in reader])  # type: ignore[assignment]
        except csv.Error as error:
            raise UserError(
                f"{display_name(path)}, line {reader.line_num}: {error}. Check the quotes."
            ) from None
    stripped = ((number, [field.strip() for field in row]) for number, row in rows)
    return ((number, row) for number, row in stripped if any(row))


def _tab_fields(line: str) -> list[str]:
    """Split at tabs. Quotes are text, unless all fields have them or inner ones are doubled."""
    fields = line.split("\t")
    all_quoted = all(_QUOTED.fullmatch(field) for field in fields if field)
    return [
        field[1:-1].replace('""', '"')
        if _QUOTED.fullmatch(field) and (all_quoted or '""' in field)
        else field
        for field in fields
    ]
