"""Streams the cells of an OpenDocument spreadsheet, as the text that they show."""

from collections.abc import Iterator
from itertools import groupby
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

MAX_REPEATED_CHARACTERS = 10_000_000
"""Equal rows, cells and spaces are stored once, with a count. This bounds what the counts add."""

_CONTENT = "content.xml"
_CHARACTERS = {"tab": "\t", "line-break": "\n"}
_NOT_SHOWN = ("annotation", "note", "ruby-text", "frame")
_ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def is_spreadsheet(archive: Archive) -> bool:
    if "mimetype" not in archive.members:
        return False
    with archive.open("mimetype") as stream:
        return b"opendocument.spreadsheet" in stream.read(100)


def _sheets(archive: Archive) -> Sheets:
    if _CONTENT not in archive.members:
        raise UserError(f"{archive.location} is not an OpenDocument file. Save it as ODS or CSV.")
    for (_, name), rows in groupby(_RowReader(archive).rows(), key=lambda row: row[0]):
        yield name, (row for _, row in rows)


class _RowReader:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._budget = MAX_REPEATED_CHARACTERS
        self._line = 1

    def rows(self) -> Iterator[tuple[tuple[int, str], SheetRow]]:
        """Yield each row that is not empty, with the number and the name of its sheet."""
        sheet = 0, ""
        for element in stream_elements(self._archive, _CONTENT, ("table-row",), ("table",)):
            if element.tag == "table":
                sheet, self._line = (sheet[0] + 1, attribute(element, "name")), 1
                continue
            count = whole_number(attribute(element, "number-rows-repeated"), 1)
            if cells := self._cells(element):
                self._repeat(count, sum(map(len, cells.values())))
                for line in range(self._line, self._line + count):
                    yield sheet, SheetRow(line, cells)
            self._line = min(self._line + count, 1 << 62)

    def _cells(self, row: Element) -> dict[int, str]:
        cells: dict[int, str] = {}
        column = 0
        for cell in row:
            count = whole_number(attribute(cell, "number-columns-repeated"), 1)
            text = "\n".join(self._text(part) for part in cell if part.tag in ("p", "h"))
            if text.strip() and cell.get(_ERROR_TYPE) != "error":
                columns = range(column, min(column + count, MAX_COLUMNS))
                self._repeat(len(columns), len(text))
                cells |= dict.fromkeys(columns, text)
            column += count
        return cells

    def _text(self, element: Element) -> str:
        if element.tag == "s":
            count = whole_number(attribute(element, "c"), 1)
            self._repeat(count, 1)
            return " " * count
        if element.tag in _CHARACTERS or element.tag in _NOT_SHOWN:
            return _CHARACTERS.get(element.tag, "")
        inner = "".join(self._text(child) + (child.tail or "") for child in element)
        return (element.text or "") + inner

    def _repeat(self, count: int, characters: int) -> None:
        """Account for `count` copies of a text. Up to ten are usual, and so are not limited."""
        self._budget -= max(0, count - 10) * characters
        if self._budget < 0:
            raise UserError(
                f"{self._archive.location}, row {self._line}: repeated rows, cells or spaces "
                f"unpack past the limit of {MAX_REPEATED_CHARACTERS:,} characters. Delete the "
                "repeats, or save it as CSV."
            )


FORMAT = workbook_format("ods", (".ods",), _sheets)
