"""Reads the sheets of a workbook as tables. A pair's line is its row number.

Each sheet whose header names the two columns is read. If none has such a header, each sheet with
exactly two columns is.
"""

import logging
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple
from xml.etree import ElementTree

from phrasemill.errors import UserError
from phrasemill.formats import archives, files
from phrasemill.formats.archives import Archive
from phrasemill.formats.corpus.base import (
    MALFORMED,
    CorpusFormat,
    RawPair,
    ReadOptions,
    require_nonempty,
)
from phrasemill.formats.corpus.columns import (
    HEADER_ROWS,
    column_numbers,
    columns_by_file_name,
    find_columns,
    language_columns,
    names_other_languages,
    unknown_columns_error,
    without_column_numbers,
)
from phrasemill.formats.corpus.xml_units import check_nesting

log = logging.getLogger(__name__)

MAX_COLUMNS = 16_384
_SAMPLE_ROWS = 1000


class SheetRow(NamedTuple):
    """A row that is not empty. `cells` has the text of its filled cells, by column from 0."""

    line: int
    cells: dict[int, str]

    def as_list(self) -> list[str]:
        return [self.cells.get(column, "") for column in range(max(self.cells) + 1)]


Sheets = Iterator[tuple[str, Iterator[SheetRow]]]
"""The name and the rows of each sheet. The rows can be read only until the next sheet is taken."""
SheetReader = Callable[[Archive], Sheets]


class _Layout(NamedTuple):
    source: int
    target: int
    header: SheetRow | None = None


class NoTableError(UserError):
    """No sheet of a workbook has the two columns."""


def workbook_format(name: str, suffixes: tuple[str, ...], reader: SheetReader) -> CorpusFormat:
    return CorpusFormat(name, suffixes, partial(_read, reader), partial(_languages, reader))


def _sheets(reader: SheetReader, path: str) -> Sheets:
    with archives.seekable(path) as location, files.open_input(location) as stream:
        if not stream.size():
            require_nonempty(path)
        yield from reader(Archive(path, stream))


def _read(reader: SheetReader, path: str, options: ReadOptions) -> Iterator[RawPair]:
    first_row = None
    for find_layout in (_layout_by_header, _layout_without_header):
        found, skipped = False, []
        for index, (name, rows) in enumerate(_sheets(reader, path)):
            if not (sample := list(islice(rows, _SAMPLE_ROWS))):
                continue
            first_row = first_row or max(sample[:HEADER_ROWS], key=lambda row: len(row.cells))
            if layout := find_layout(path, sample, options):
                found = True
                yield from _pairs(f"{path}#{name}" if index else path, chain(sample, rows), layout)
            else:
                skipped.append(repr(name))
        if found and skipped:
            log.warning("%s: sheets without the two columns: %s.", path, ", ".join(skipped))
        if found or first_row is None:
            return
    assert first_row is not None
    raise NoTableError(str(unknown_columns_error(path, first_row.as_list(), options)))


def _layout_by_header(path: str, sample: list[SheetRow], options: ReadOptions) -> _Layout | None:
    for row in sample[:HEADER_ROWS]:
        if named := find_columns(row.as_list(), without_column_numbers(options)):
            return _Layout(*(column_numbers(options) or named), row)
    return None


def _layout_without_header(
    path: str, sample: list[SheetRow], options: ReadOptions
) -> _Layout | None:
    used = sorted({column for row in sample for column in row.cells})
    if numbers := column_numbers(options):
        return _Layout(*numbers) if set(numbers) <= set(used) else None
    first = next((row for row in sample if len(row.cells) > 1), sample[0])
    if options.columns or len(used) != 2 or names_other_languages(first.as_list()):
        return None
    source, target = columns_by_file_name(path, options)
    return _Layout(used[source], used[target])


def _pairs(file: str, rows: Iterator[SheetRow], layout: _Layout) -> Iterator[RawPair]:
    header = layout.header
    for line, cells in rows:
        source, target = cells.get(layout.source, ""), cells.get(layout.target, "")
        if header is None or (line > header.line and cells != header.cells):
            yield RawPair(file, line, source, target)
        elif line != header.line and source and target:  # A title has only one of the two.
            yield RawPair(file, line, source, target, MALFORMED)


def _languages(reader: SheetReader, path: str, encoding: str | None) -> list[str]:
    for _, rows in _sheets(reader, path):
        for row in islice(rows, HEADER_ROWS):
            if len(codes := language_columns(row.as_list())) > 1:
                return codes
    return []


def stream_elements(
    archive: Archive, member: str, names: tuple[str, ...], starts: tuple[str, ...] = ()
) -> Iterator[ElementTree.Element]:
    """Yield each outermost element called one of `names` whole, and those of `starts` as they open.

    The names of elements lose their namespace. Elements are forgotten once they have been yielded.
    """
    ancestors: list[ElementTree.Element] = []
    wanted = None
    with archive.open(member) as stream:
        try:
            for event, element in ElementTree.iterparse(stream, ("start", "end")):
                if event == "start":
                    element.tag = element.tag.rpartition("}")[2]
                    ancestors.append(element)
                    check_nesting(len(ancestors), archive.location, member)
                    if wanted is None and element.tag in names:
                        wanted = element
                    elif wanted is None and element.tag in starts:
                        yield element
                    continue
                ancestors.pop()
                if wanted is not None and element is wanted:
                    yield wanted
                    wanted = None
                if wanted is None and ancestors:
                    del ancestors[-1][0]
        except (ElementTree.ParseError, LookupError) as error:
            raise UserError(
                f"{archive.location} is damaged ({member}: {error}). Open it in a spreadsheet "
                "program, and save it again."
            ) from None


def attribute(element: ElementTree.Element, name: str) -> str:
    """Return an attribute's value, in whichever namespace it is, or ""."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), "")


def whole_number(text: str, default: int) -> int:
    return int(text) if text.isdecimal() and len(text) < 19 else default
