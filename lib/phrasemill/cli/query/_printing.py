"""Prints a Polars frame to standard output as a table, JSON, CSV, TSV or XLSX."""

import csv
import json
import logging
import math
import re
import sys
from typing import TYPE_CHECKING, Any

from phrasemill.cli._shared import print_table
from phrasemill.cli.query._options import Format
from phrasemill.formats.xlsx import note_formulas, write_xlsx
from phrasemill.text.printable import escape_controls

if TYPE_CHECKING:
    import polars as pl

log = logging.getLogger(__name__)

_TABLE_ROWS = 20
_TSV_SEPARATORS = re.compile("[\t\r\n]")


def rows_to_fetch(format: Format, limit: int | None) -> int | None:
    """One row more than `print_frame` shows, so that it can tell whether there are more."""
    shown = _rows_shown(format, limit)
    return shown + 1 if shown else None


def print_frame(frame: "pl.DataFrame", format: Format, limit: int | None = 0) -> None:
    """Print up to `limit` rows. 0 means all; None means 20 in a table and all in other formats."""
    limit = _rows_shown(format, limit)
    shown = frame.head(limit) if limit else frame
    rows = ([_flat(value) for value in row] for row in shown.iter_rows())
    if format == Format.json:
        _print_json(shown)
    elif format == Format.xlsx:
        write_xlsx(sys.stdout.buffer, shown.columns, rows, "query")
    elif format == Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(shown.columns)
        writer.writerows(note_formulas(rows))
    elif format == Format.tsv:
        print("\t".join(shown.columns))
        for row in note_formulas(rows):
            cells = ("" if value is None else str(value) for value in row)
            print("\t".join(_TSV_SEPARATORS.sub(" ", cell) for cell in cells))
    elif len(shown):
        print_table(shown.columns, ([_readable(item) for item in row] for row in shown.iter_rows()))
    sys.stdout.flush()
    if frame.is_empty():
        log.info("Nothing found.")
    elif len(shown) < len(frame):
        log.info("There are more rows; --limit 0 shows all.")


def _rows_shown(format: Format, limit: int | None) -> int:
    if limit is None:
        return _TABLE_ROWS if format == Format.table else 0
    return limit


def _print_json(frame: "pl.DataFrame") -> None:
    """Print a JSON array with one object on each line."""
    sys.stdout.write("[")
    for number, row in enumerate(frame.iter_rows(named=True)):
        sys.stdout.write((",\n " if number else "") + _json(row))
    sys.stdout.write("]\n")


def _json(value: Any) -> str:
    return json.dumps(_finite(value), ensure_ascii=False, default=str)


def _finite(value: Any) -> Any:
    """Replace infinity and NaN, which JSON lacks, by None."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _flat(value: Any) -> Any:
    return _json(value) if isinstance(value, list | dict) else value


def _readable(value: Any) -> Any:
    value = _flat(value)
    return escape_controls(value) if isinstance(value, str) else value
