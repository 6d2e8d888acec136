"""Streams the cells of an Excel workbook (Office Open XML). A formula gives its saved result."""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element

from phrasemill.errors import UserError
from phrasemill.formats.archives import Archive
from phrasemill.formats.corpus.workbooks import (
    MAX_COLUMNS,
    SheetRow,
    Sheets,
    attribute,
    stream_elements,
    whole_number,
    workbook_format,
)

WORKBOOK = "xl/workbook.xml"
MAX_SHARED_STRINGS_BYTES = 1_000_000_000
"""The cells of all sheets refer to this one list of texts, so it is held in memory."""

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_COLUMN = re.compile("[A-Z]{1,3}")
_BUILT_IN_DATES = {str(number) for number in (*range(14, 23), 45, 46, 47)}
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.|General', re.I)


class _Book(NamedTuple):
    strings: list[str]
    date_styles: set[str]
    epoch: datetime


def _sheets(archive: Archive) -> Sheets:
    if WORKBOOK not in archive.members:
        raise UserError(f"{archive.location} is not an Excel workbook. Save it as XLSX or CSV.")
    by_id, by_type = {}, {}
    for link in stream_elements(archive, "xl/_rels/workbook.xml.rels", ("Relationship",)):
        member = posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        by_id[link.get("Id")] = by_type[link.get("Type", "").rpartition("/")[2]] = member
    entries = list(stream_elements(archive, WORKBOOK, ("sheet", "workbookPr")))
    from_1904 = any(entry.get("date1904") in ("1", "true") for entry in entries)
    book = _Book(
        _shared_strings(archive, by_type.get("sharedStrings", "")),
        _date_styles(archive, by_type.get("styles", "")),
        datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30),
    )
    for entry in entries:
        if member := by_id.get(attribute(entry, "id"), ""):
            yield entry.get("name", ""), _rows(archive, member, book)


def _shared_strings(archive: Archive, member: str) -> list[str]:
    if member not in archive.members:
        return []
    if archive.members[member].file_size > MAX_SHARED_STRINGS_BYTES:
        raise UserError(
            f"{archive.location}: its texts unpack to more than the limit of "
            f"{MAX_SHARED_STRINGS_BYTES:,} bytes. Save it as CSV."
        )
    return [_rich_text(item) for item in stream_elements(archive, member, ("si",))]


def _date_styles(archive: Archive, member: str) -> set[str]:
    """Return the numbers of the cell styles that show a number as a date or a time."""
    if member not in archive.members:
        return set()
    dates, styles = set(_BUILT_IN_DATES), []
    for part in stream_elements(archive, member, ("numFmts", "cellXfs")):
        styles += [style.get("numFmtId") for style in part.findall("xf")]
        for layout in part.findall("numFmt"):
            if re.search("[dmyhs]", _LITERAL.sub("", layout.get("formatCode", "")), re.I):
                dates.add(layout.get("numFmtId", ""))
    return {str(number) for number, layout in enumerate(styles) if layout in dates}


def _rows(archive: Archive, member: str, book: _Book) -> Iterator[SheetRow]:
    line = 0
    for row in stream_elements(archive, member, ("row",)):
        line, column, cells = whole_number(row.get("r", ""), line + 1), -1, {}
        for cell in row.findall("c"):
            letters = _COLUMN.match(cell.get("r", ""))
            column = _column_index(letters[0]) if letters else column + 1
            text = _cell_text(cell, book)
            if text is None:
                raise UserError(
                    f"{archive.location}, row {line}: a cell refers to a text that is missing. "
                    "Open the file in a spreadsheet program, and save it again."
                )
            if text.strip() and column < MAX_COLUMNS:
                cells[column] = text
        if cells:
            yield SheetRow(line, cells)


def _column_index(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _cell_text(cell: Element, book: _Book) -> str | None:
    kind, value = cell.get("t", "n"), cell.findtext("v", "")
    if kind == "inlineStr":
        return "".join(map(_rich_text, cell.findall("is")))
    if kind == "e" or not value:  # An error, such as #N/A, is no text.
        return ""
    if kind == "s":
        index = whole_number(value.strip(), len(book.strings))
        return book.strings[index] if index < len(book.strings) else None
    if kind == "b":
        return "TRUE" if value == "1" else "FALSE"
    if kind == "n":
        with suppress(ValueError, OverflowError):
            number = float(value)
            if cell.get("s", "0") not in book.date_styles:
                return f"{number:.15g}"
            time = book.epoch + timedelta(seconds=round(number * 86_400))
            return str(time.time()) if 0 <= number < 1 else str(time).removesuffix(" 00:00:00")
    return _unescape(value)


def _rich_text(item: Element) -> str:
    """Join the runs of a text. The readings of Japanese words, in `rPh`, are left out."""
    parts = (part if part.tag == "t" else part.find("t") for part in item if part.tag != "rPh")
    return _unescape("".join(part.text or "" for part in parts if part is not None))


def _unescape(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")


FORMAT = workbook_format("xlsx", (".xlsx", ".xlsm"), _sheets)
