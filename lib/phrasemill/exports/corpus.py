"""Exports the kept, the held-out and the rejected pairs in other tools' formats."""

import json
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial

import pyarrow.compute as pc

from phrasemill.errors import UserError
from phrasemill.exports.base import Destination, Export, table_rows
from phrasemill.exports.best import best_pairs
from phrasemill.exports.tmx import PairRow, as_tuples, tmx_text
from phrasemill.formats.compression import without_suffix
from phrasemill.formats.corpus.plain import one_line
from phrasemill.formats.corpus.registry import CORPUS_FORMATS
from phrasemill.formats.xlsx import note_formulas, write_xlsx
from phrasemill.loaders.text import SIDES, load_languages, load_pipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS, DEV_SET, REJECTS, TEST_SET

log = logging.getLogger(__name__)

_WRITERS = {
    corpus_format.name: corpus_format.write
    for corpus_format in CORPUS_FORMATS
    if corpus_format.write
}
_FORMATS = (*_WRITERS, "text")
_UNWRITABLE = {
    "text": re.compile("\n|\r$"),
    "tsv": re.compile("[\t\n]|\r$"),
    "tmx": re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"),
}
_Pairs = Iterable[tuple[str, str]]


def _export_pairs(held_out: str | None, workspace: Workspace, destination: Destination) -> None:
    rows = _rows(workspace, held_out, destination.best)
    languages = load_languages(workspace)
    name = destination.format or "tsv"
    if name in _UNWRITABLE:
        rows = _warn_of_unwritable(rows, name)
    repair = load_pipeline(workspace, SIDES[0]).repair
    pairs = ((repair(source), repair(target)) for _, source, target in rows)
    if name == "text":
        _write_paired(pairs, languages, destination)
        return
    pieces = tmx_text(workspace, rows) if name == "tmx" else _WRITERS[name](pairs, languages)
    with destination.open() as file:
        for piece in pieces:
            file.write(piece.encode())


def _rows(workspace: Workspace, held_out: str | None, best: int | None) -> Iterator[PairRow]:
    columns = ["id", "source_text", "target_text"]
    if best is not None:
        batches = best_pairs(workspace, best, columns)
    elif held_out is None:
        batches = workspace.batches(CORPUS, columns)
    elif held_out in workspace.require(REJECTS).counters:
        rejects = workspace.batches(REJECTS, [*columns, "reason"])
        batches = (batch.filter(pc.field("reason") == held_out) for batch in rejects)
    else:
        raise UserError(
            f"{workspace.location} holds no pairs out. Build its corpus with "
            "--set cleaning.dev_size=N --set cleaning.test_size=N."
        )
    return as_tuples(batch.select(columns) for batch in batches)


def _warn_of_unwritable(rows: Iterable[PairRow], name: str) -> Iterator[PairRow]:
    """Pass the rows through, and warn at the end if the format cannot hold some characters."""
    changed = 0
    for row in rows:
        changed += any(map(_UNWRITABLE[name].search, row[1:]))
        yield row
    if changed:
        log.warning(
            "%d pairs hold a character that the format '%s' cannot; it was written as a space. "
            "The format 'jsonl' keeps everything.",
            changed,
            name,
        )


def _write_paired(pairs: _Pairs, languages: tuple[str, str], destination: Destination) -> None:
    """Write one file for each side: `-o clean.gz` gives `clean.de.gz` and `clean.en.gz`."""
    if destination.path is None:
        raise UserError("paired text is two files. Give the start of their names with -o PREFIX.")
    stem = without_suffix(destination.path)
    codes = languages if languages[0] != languages[1] else SIDES
    paths = [f"{stem}.{code}{destination.path.removeprefix(stem)}" for code in codes]
    with ExitStack() as stack:
        source_file, target_file = (stack.enter_context(destination.open(path)) for path in paths)
        for source, target in pairs:
            source_file.write(f"{one_line(source)}\n".encode())
            target_file.write(f"{one_line(target)}\n".encode())
    log.info("Wrote %s and %s.", *paths)


def _export_rejects(workspace: Workspace, destination: Destination) -> None:
    names = REJECTS.schema.names
    rows = (list(row.values()) for row in table_rows(workspace, REJECTS, names))
    with destination.open() as file:
        if destination.format == "xlsx":
            write_xlsx(file, names, rows, "rejects")
        elif destination.format == "jsonl":
            for row in rows:
                line = json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False)
                file.write(f"{line}\n".encode())
        else:
            for cells in note_formulas(rows):
                line = "\t".join(re.sub("[\t\r\n]", " ", str(value)) for value in cells)
                file.write(f"{line}\n".encode())


KEPT = Export("corpus", "The kept pairs, untokenised.", partial(_export_pairs, None), _FORMATS)
DEV = Export("dev-set", "The held-out dev set.", partial(_export_pairs, DEV_SET), _FORMATS)
TEST = Export("test-set", "The held-out test set.", partial(_export_pairs, TEST_SET), _FORMATS)
REJECTED = Export(
    "rejects",
    "Id, file, line, reason and text of the others.",
    _export_rejects,
    ("tsv", "jsonl", "xlsx"),
)
