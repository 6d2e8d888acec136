"""Writes a table as an XLSX workbook (ECMA-376), row by row, to any binary stream.

Text goes into text cells, so a spreadsheet neither computes `=SUM(1)` nor makes a date of `1. Mai`.
"""

import io
import logging
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from html import escape
from itertools import chain
from typing import Any, BinaryIO

from phrasemill.errors import UserError

log = logging.getLogger(__name__)

MAX_ROWS = 1_048_576
MAX_CELL_CHARACTERS = 32_767  # in UTF-16 code units
# A larger sheet needs ZIP64 headers, which not all spreadsheets read.
_MAX_SHEET_BYTES = 1 << 30
# A spreadsheet keeps 15 digits of a number.
_MAX_EXACT_INTEGER = 10**15
# What XML forbids or would normalise is written as `_xHHHH_`, and so is a `_` that looks like that.
_ESCAPED = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]\s*\S")

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_FONT = '<sz val="11"/><name val="Calibri"/>'
# Style 1 is the built-in format 49, `@`, which keeps a cell text when it is edited. 2 is also bold.
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>'
    '<xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" '
    'applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)
_FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews>"
)


def write_xlsx(
    file: BinaryIO, names: Sequence[str], rows: Iterable[Sequence[object]], title: str = "Sheet"
) -> None:
    """Write the column names and the rows. Numbers and booleans keep their type; None is empty.

    Rows that do not fit a sheet go on to the next. Text that does not fit a cell is cut, with a
    warning.
    """
    if file.isatty():
        raise UserError("XLSX is not text. Send it to a file: add > FILE.xlsx to the command.")
    sheets = _SheetWriter(names)
    rest, titles = iter(rows), list[str]()
    with zipfile.ZipFile(_Unseekable(file), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        while (first := next(rest, None)) is not None or not titles:
            titles.append(f"{title} {len(titles) + 1}" if titles else title)
            with archive.open(f"xl/worksheets/sheet{len(titles)}.xml", "w") as part:
                for piece in sheets.sheet(() if first is None else chain([first], rest), first):
                    part.write(piece)
        for name, content in _other_parts(titles).items():
            with archive.open(name, "w") as part:
                part.write(f"{_XML}{content}".encode())
    if len(titles) > 1:
        log.warning("The rows do not fit one sheet; they fill %d.", len(titles))
    if sheets.cut_cells:
        log.warning(
            "Text was cut at a spreadsheet's limit of %s characters, in %d of the cells. The other "
            "formats keep all of it.",
            f"{MAX_CELL_CHARACTERS:,}",
            sheets.cut_cells,
        )


def note_formulas(rows: Iterable[Sequence[Any]]) -> Iterator[Sequence[Any]]:
    """Pass on the rows of exact CSV or TSV, and point to XLSX at the end if one has a formula."""
    formula = None
    for row in rows:
        if formula is None:
            formula = next((c for c in row if isinstance(c, str) and _FORMULA.match(c)), None)
        yield row
    if formula is not None:
        log.info(
            "A spreadsheet would compute cells like %r. For one, use --format xlsx.", formula[:30]
        )


class _SheetWriter:
    """Makes the XML of sheets, and counts the cells that it had to cut."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.letters = [_column_letters(index) for index in range(len(names))]
        self.cut_cells = 0

    def sheet(
        self, rows: Iterable[Sequence[object]], first: Sequence[object] | None
    ) -> Iterator[bytes]:
        """Yield one sheet, taking as many rows as fit."""
        yield f"{_XML}<worksheet {_MAIN}>{_FROZEN_HEADER}".encode()
        yield f"<cols>{self._columns(first)}</cols><sheetData>".encode()
        yield self._row(1, self.names, style=2)
        size = 0
        for number, row in enumerate(rows, 2):
            xml = self._row(number, row, style=1)
            yield xml
            size += len(xml)
            if number == MAX_ROWS or size > _MAX_SHEET_BYTES:
                break
        yield b"</sheetData></worksheet>"

    def _columns(self, first: Sequence[object] | None) -> str:
        """Columns of text are wide, and have the text format for rows that the user adds."""
        return "".join(
            f'<col min="{number}" max="{number}" customWidth="1" '
            + ('width="40" style="1"/>' if isinstance(value, str) else f'width="{len(name) + 8}"/>')
            for number, (name, value) in enumerate(
                zip(self.names, first or self.names, strict=True), 1
            )
        )

    def _row(self, number: int, values: Sequence[object], style: int) -> bytes:
        cells = (
            f'<c r="{letters}{number}"{self._cell(value, style)}</c>'
            for letters, value in zip(self.letters, values, strict=True)
            if value is not None
        )
        return f'<row r="{number}">{"".join(cells)}</row>'.encode()

    def _cell(self, value: object, style: int) -> str:
        if isinstance(value, bool):
            return f' t="b"><v>{value:d}</v>'
        if isinstance(value, int) and abs(value) < _MAX_EXACT_INTEGER:
            return f"><v>{value:d}</v>"
        if isinstance(value, float | Decimal) and math.isfinite(value):
            return f"><v>{float(value)!r}</v>"
        text = _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", self._fitted(str(value)))
        return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is>'

    def _fitted(self, text: str) -> str:
        if 2 * len(text) <= MAX_CELL_CHARACTERS:
            return text
        units = text.encode("utf-16-le", "surrogatepass")
        if len(units) <= 2 * MAX_CELL_CHARACTERS:
            return text
        self.cut_cells += 1
        return units[: 2 * (MAX_CELL_CHARACTERS - 1)].decode("utf-16-le", "ignore") + "…"


class _Unseekable(io.RawIOBase):
    """Keeps `zipfile` from seeking, which a compressed stream or an appended file gets wrong."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file

    def write(self, data: Any) -> int:
        self.file.write(data)
        return len(data)


def _column_letters(index: int) -> str:
    higher, letter = divmod(index, 26)
    return (_column_letters(higher - 1) if higher else "") + chr(ord("A") + letter)


def _other_parts(titles: Sequence[str]) -> dict[str, str]:
    """Return the parts that list the sheets, and the styles, by their names in the archive."""
    sheets = [(f"worksheets/sheet{n}.xml", "worksheet") for n in range(1, len(titles) + 1)]
    parts = [*sheets, ("styles.xml", "styles")]
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_CONTENT_TYPE}.{kind}+xml"/>'
        for name, kind in [("workbook.xml", "sheet.main"), *parts]
    )
    entries = "".join(
        f'<sheet name="{escape(title)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, title in enumerate(titles, 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships([("xl/workbook.xml", "officeDocument")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONSHIPS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{entries}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relationships(parts),
        "xl/styles.xml": _STYLES,
    }


def _relationships(parts: Iterable[tuple[str, str]]) -> str:
    entries = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONSHIPS}/{kind}" Target="{name}"/>'
        for number, (name, kind) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{entries}</Relationships>'
