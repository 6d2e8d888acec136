"""Reads TSV and CSV, as scripts and spreadsheets save them, and writes TSV.

The dialect is sniffed from the first lines: the delimiter, whether there is a header (and a title
above it), and whether quotes are syntax or text.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats.corpus.base import MALFORMED, CorpusFormat, LineParser, RawPair, ReadOptions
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
from phrasemill.formats.corpus.fields import Row, split_rows
from phrasemill.formats.corpus.plain import one_line
from phrasemill.formats.text import numbered_lines

_DELIMITERS = ("\t", ";", ",", " ||| ", "|||", "|")
_SAMPLE_LINES = 1000
_MIN_REGULARITY = 0.65
_NumberedLines = list[tuple[int, str]]


class _Dialect(NamedTuple):
    delimiter: str
    quoted: bool
    header: Row | None
    width: int
    regularity: float
    """The share of the sample's rows that have `width` cells."""


def read_delimited(default_delimiter: str, path: str, options: ReadOptions) -> Iterator[RawPair]:
    lines = numbered_lines(path, options.encodings[0], options.languages)
    sample = list(islice(lines, _SAMPLE_LINES))
    if not any(text.strip() for _, text in sample) and len(sample) < _SAMPLE_LINES:
        return
    dialect = _sniff_dialect(path, sample, default_delimiter, options)
    columns = _choose_columns(path, sample, dialect, options)
    yield from _parse_lines(path, dialect, columns, chain(sample, lines))


def _line_parser(default_delimiter: str, path: str, options: ReadOptions) -> LineParser | None:
    lines = numbered_lines(path, options.encodings[0], options.languages)
    sample = list(islice(lines, _SAMPLE_LINES))
    dialect = _sniff_dialect(path, sample, default_delimiter, options)
    columns = _choose_columns(path, sample, dialect, options)
    return None if dialect.quoted else partial(_parse_lines, path, dialect, columns)


def _parse_lines(
    path: str, dialect: _Dialect, columns: tuple[int, int], lines: Iterable[tuple[int, str]]
) -> Iterator[RawPair]:
    header, (source, target) = dialect.header, columns
    for line, text, cells in split_rows(lines, dialect.delimiter, dialect.quoted):
        if header and (line == header.line or (line < header.line and _is_title(cells, dialect))):
            continue
        if cells is None or len(cells) <= max(source, target) or any(cells[dialect.width :]):
            yield RawPair(path, line, text, "", MALFORMED)
        else:
            # Concatenated files repeat their header, perhaps with a byte-order mark.
            misplaced = header and (line < header.line or text.lstrip("\ufeff") == header.text)
            problem = MALFORMED if misplaced else None
            if dialect.delimiter == "|||":
                cells = [cell.strip(" ") for cell in cells]
            yield RawPair(path, line, cells[source], cells[target], problem)


def _is_title(cells: list[str] | None, dialect: _Dialect) -> bool:
    """Whether a row above the header is a title. One that could be a pair is a reject instead."""
    return cells is None or len(cells) != dialect.width or sum(map(bool, cells)) < 2


def _sniff_dialect(
    path: str, sample: _NumberedLines, default_delimiter: str, options: ReadOptions
) -> _Dialect:
    """Try each delimiter on the sample, and return the dialect that fits it best."""
    delimiters = [options.delimiter] if options.delimiter else _DELIMITERS
    dialects = [_dialect_for(sample, delimiter, options) for delimiter in delimiters]
    triple_bars = any("|||" in each.delimiter and each.regularity > 0.5 for each in dialects)
    expects_tabs = default_delimiter == "\t" and not triple_bars

    def rank(dialect: _Dialect) -> tuple[bool, bool, float, bool]:
        tabs = dialect.delimiter == "\t" and (expects_tabs or dialect.regularity > 0.5)
        named = dialect.header is not None
        return named, tabs and dialect.regularity > 0, dialect.regularity, dialect.width == 2

    if not options.delimiter:  # Bars of one kind also divide evenly as those of the next.
        bars = max((dialect for dialect in dialects if "|" in dialect.delimiter), key=rank)
        dialects = [*(dialect for dialect in dialects if "|" not in dialect.delimiter), bars]
    best, *others = sorted(dialects, key=rank, reverse=True)
    # A few commas in a file of plain sentences do not make it a table.
    threshold = 0 if best.header or best.delimiter in (default_delimiter, "\t") else _MIN_REGULARITY
    if best.regularity <= threshold and not options.delimiter:
        raise UserError(
            f"{path} has no columns: no tab, comma or semicolon divides its first lines evenly. "
            "Give two files of one language each with --source and --target, or name the "
            "separator with --set input.delimiter=X."
        )
    if others and rank(others[0]) == rank(best) and not best.header:
        raise UserError(
            f"{path}: both {best.delimiter!r} and {others[0].delimiter!r} could be what separates "
            "its columns. Say which with --set input.delimiter=X."
        )
    return best


def _dialect_for(sample: _NumberedLines, delimiter: str, options: ReadOptions) -> _Dialect:
    quoted = options.quoted
    if quoted is None:
        quoted = _quotes_are_syntax(sample) if delimiter == "\t" else "|" not in delimiter
    rows = list(split_rows(sample, delimiter, quoted))
    widths = Counter(len(row.cells) for row in rows if row.cells and len(row.cells) > 1)
    width, count = max(widths.items(), key=lambda item: (item[1], -item[0]), default=(2, 0))
    for row in [row for row in rows if row.cells and any(row.cells)][:HEADER_ROWS]:
        if row.cells and find_columns(row.cells, without_column_numbers(options)):
            return _Dialect(delimiter, quoted, row, len(row.cells), count / len(rows))
    return _Dialect(delimiter, quoted, None, width, count / max(1, len(rows)))


def _quotes_are_syntax(sample: _NumberedLines) -> bool:
    """Detect quoting in TSV, which spreadsheets use and corpus tools do not.

    In a quoted file, nearly every row with quotes is well formed, and either some of the quoting
    was needed or every row is quoted.
    """
    rows = list(split_rows(sample, "\t", quoted=True))
    with_quotes = [row for row in rows if '"' in row.text]
    escaping = well_formed = 0
    for _, text, cells in with_quotes:
        special = [cell for cell in cells or () if any(mark in cell for mark in '"\t\n')]
        if any("\t" in cell and "\n" in cell for cell in special):
            continue  # Two stray quotes enclose whole rows.
        if cells and all('"{}"'.format(cell.replace('"', '""')) in text for cell in special):
            well_formed += 1
            escaping += '""' in text or "\n" in text or len(cells) <= text.count("\t")
    all_quoted = len(rows) > 1 and all(
        row.text.startswith('"') and row.text.endswith('"') for row in rows
    )
    return well_formed > 0.9 * len(with_quotes) and (escaping > 0 or all_quoted)


def _choose_columns(
    path: str, sample: _NumberedLines, dialect: _Dialect, options: ReadOptions
) -> tuple[int, int]:
    if (numbers := column_numbers(options)) and max(numbers) < dialect.width:
        return numbers
    if dialect.header and (named := find_columns(dialect.header.cells or (), options)):
        return named
    rows = split_rows(sample, dialect.delimiter, dialect.quoted)
    full = [row.cells for row in rows if row.cells and len(row.cells) == dialect.width]
    first = full[0] if full else []
    if not (
        options.columns or names_other_languages(first) or any(any(cells[2:]) for cells in full)
    ):
        return columns_by_file_name(path, options)
    raise unknown_columns_error(path, first, options)


def _languages(path: str, encoding: str | None) -> list[str]:
    sample = list(islice(numbered_lines(path, encoding), HEADER_ROWS))
    for delimiter in _DELIMITERS:
        for row in split_rows(sample, delimiter, quoted=True):
            if len(codes := language_columns(row.cells or ())) > 1:
                return codes
    return []


def _write_tsv(pairs: Iterable[tuple[str, str]], languages: tuple[str, str]) -> Iterator[str]:
    """Write no header and no quoting, as corpus tools expect. A tab in the text becomes a space."""
    for pair in pairs:
        yield "\t".join(one_line(text).replace("\t", " ") for text in pair) + "\n"


TSV = CorpusFormat(
    "tsv",
    (".tsv", ".tab"),
    partial(read_delimited, "\t"),
    _languages,
    write=_write_tsv,
    line_parser=partial(_line_parser, "\t"),
)
CSV = CorpusFormat(
    "csv",
    (".csv",),
    partial(read_delimited, ","),
    _languages,
    line_parser=partial(_line_parser, ","),
)
