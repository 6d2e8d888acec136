"""Files of ready trees in; out, a tree for each pair of the corpus, fitted to its tokens.

Files and corpus are both read in order, on the driver and without Spark.
"""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import count, groupby, islice
from typing import NamedTuple

import pyarrow as pa

from phrasemill.errors import UserError
from phrasemill.formats.corpus import conllu
from phrasemill.formats.corpus.base import ReadOptions
from phrasemill.formats.corpus.inputs import Input
from phrasemill.formats.corpus.paired import pair_segments
from phrasemill.formats.corpus.registry import side_format
from phrasemill.loaders.text import SIDES
from phrasemill.stages.corpus.sources import find_sources
from phrasemill.stages.engine.context import Context
from phrasemill.syntax.columns import Parsed, tree_batch
from phrasemill.syntax.retokenize import fit_tree
from phrasemill.syntax.treebanks import Entry, Treebank
from phrasemill.workspace.tables.corpus import CORPUS, PAIRS
from phrasemill.workspace.tables.parses import SIDE_PARSES

log = logging.getLogger(__name__)

NO_TREE, MISMATCH = "no_tree", "mismatch"
_PAIR_ID = re.compile(r"pair-([0-9]{1,18})")
_BATCH_ROWS = 4_096
_MOST_TOKENS = 32_000
"""Positions are stored in 16 bits."""
_MOST_MISFITS = 0.5


class _Row(NamedTuple):
    id: int
    file: str
    line: int
    text: str


_Matches = Iterator[tuple[_Row, Entry | None]]


def import_file(context: Context, side: str, path: str) -> None:
    """The file has a tree for each input pair, or for each kept pair, or names its pairs."""
    treebank = Treebank.open(path)
    given, kept = context.workspace.require(PAIRS).rows, context.rows(CORPUS)
    numbered: Iterable[tuple[int, Entry]]
    if treebank.size == given:
        numbered = zip(count(), treebank)
    elif any(_PAIR_ID.fullmatch(entry.sent_id) for entry in islice(treebank, 1)):
        numbered = _by_sent_id(treebank)
    elif treebank.size == kept:
        numbered = zip((row.id for row in _rows(context, side)), treebank, strict=True)
    else:
        raise UserError(
            f"{path} has {treebank.size:,} trees, but the input has {given:,} pairs, of which "
            f"{kept:,} were kept. Give a tree for each of either, in their order."
        )
    _write(context, side, _merge(_rows(context, side), numbered), path)


def import_inputs(context: Context, side: str) -> None:
    """The trees of the side's own CoNLL-U files. Pairs from other files get none."""
    sources, index = find_sources(context.settings.input), SIDES.index(side)
    inputs = {
        each.path: each
        for each in sources.inputs
        if each.target_path
        and side_format(each[index] or "", sources.options.format) is conllu.FORMAT
    }

    def matches() -> _Matches:
        for file, rows in groupby(_rows(context, side), lambda row: row.file):
            if file not in inputs:
                yield from ((row, None) for row in rows)
                continue
            yield from _match_input(rows, inputs[file], index, sources.options)

    _write(context, side, matches(), ", ".join(str(each[index]) for each in inputs.values()))


def _match_input(rows: Iterable[_Row], source: Input, index: int, options: ReadOptions) -> _Matches:
    """A pair records only its source's line, so the files are paired again as they were then."""
    paths = source.path, source.target_path or ""
    entries = iter(Treebank.open(paths[index], options.encodings[index], lenient=True))
    segments = [
        side_format(path, options.format).read(path, encoding, language)
        for path, encoding, language in zip(
            paths, options.encodings, options.languages, strict=True
        )
    ]
    segments[index] = (each._replace(text=str(each.line)) for each in segments[index])
    pairs = pair_segments(paths, *segments)
    early: dict[str, Entry] = {}
    for row in rows:
        entry = None
        for pair in pairs:
            line = (pair.source, pair.target)[index]
            while line and line not in early:
                read = next(entries)
                early[str(read.line)] = read
            entry = early.pop(line, None)
            if (pair.file, pair.line) == (row.file, row.line):
                break
        yield row, entry


def _by_sent_id(treebank: Treebank) -> Iterator[tuple[int, Entry]]:
    last = -1
    for entry in treebank:
        found = _PAIR_ID.fullmatch(entry.sent_id)
        if not found or int(found[1]) <= last:
            raise UserError(
                f"{treebank.name}, line {entry.line}: the sent_id should be pair-N, with N above "
                f"{last}. Keep the sentences of an export in their order."
            )
        last = int(found[1])
        yield last, entry


def _rows(context: Context, side: str) -> Iterator[_Row]:
    for batch in context.workspace.batches(CORPUS, ["id", "file", "line", f"{side}_cased"]):
        yield from map(_Row, *batch.to_pydict().values())


def _merge(rows: Iterable[_Row], numbered: Iterable[tuple[int, Entry]]) -> _Matches:
    entries = iter(numbered)
    ahead = next(entries, None)
    for row in rows:
        while ahead and ahead[0] < row.id:
            ahead = next(entries, None)
        yield row, ahead[1] if ahead and ahead[0] == row.id else None


def _write(context: Context, side: str, matches: _Matches, name: str) -> None:
    table, offered = SIDE_PARSES[side], 0
    misfits, first_misfit = 0, ""

    def fitted(row: _Row, entry: Entry | None) -> Parsed:
        nonlocal offered, misfits, first_misfit
        if entry is None or entry.tree is None:
            return NO_TREE
        tokens = row.text.split(" ")
        if max(len(tokens), len(entry.tree)) > _MOST_TOKENS:
            return "too_long"
        offered += 1
        if tree := fit_tree(entry.tree, tokens):
            return tree
        misfits += 1
        first_misfit = first_misfit or (
            f"{name}, line {entry.line}: the tree of '{' '.join(entry.tree.tokens)[:60]}' does not "
            f"fit the {side} of {row.file}, line {row.line}, '{row.text[:60]}'"
        )
        return MISMATCH

    def batches() -> Iterator[pa.RecordBatch]:
        while some := list(islice(matches, _BATCH_ROWS)):
            parsed = [fitted(row, entry) for row, entry in some]
            yield tree_batch([row.id for row, _ in some], parsed, side, table.schema)

    context.write_arrow(table, batches())
    if misfits > _MOST_MISFITS * offered:
        raise UserError(
            f"{first_misfit}. In all, {misfits:,} of {offered:,} trees do not fit. Give the "
            f"trees of the {side} text, in its order."
        )
    if misfits:
        log.warning("%s.", first_misfit)
