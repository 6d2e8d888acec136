"""Imports existing parse trees.

Input: files of trees. Output: a tree for each pair of the corpus, projected onto its tokens. The
driver reads the files and the corpus sequentially, without Spark.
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
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.formats.corpus.paired import pair_segments
from phrasemill.formats.corpus.registry import side_format
from phrasemill.loaders.text import SIDES
from phrasemill.stages.corpus.sources import resolve_inputs
from phrasemill.stages.engine.context import StageContext
from phrasemill.syntax.columns import ParseResult, tree_batch
from phrasemill.syntax.retokenize import fit_tree
from phrasemill.syntax.treebanks import Treebank, TreebankEntry
from phrasemill.workspace.tables.corpus import CORPUS, PAIRS
from phrasemill.workspace.tables.parses import SIDE_PARSES

log = logging.getLogger(__name__)

NO_TREE, MISMATCH = "no_tree", "mismatch"
_PAIR_ID = re.compile(r"pair-([0-9]{1,18})")
_BATCH_ROWS = 4_096
_MAX_TOKENS = 32_000
"""Positions are stored in 16 bits."""
_MAX_MISMATCH_SHARE = 0.5


class _Row(NamedTuple):
    id: int
    file: str
    line: int
    text: str


_Matches = Iterator[tuple[_Row, TreebankEntry | None]]


def import_file(context: StageContext, side: str, path: str) -> None:
    """Import a file of trees.

    The file has one tree per input pair, one per kept pair, or a `sent_id` of the form pair-N on
    each.
    """
    treebank = Treebank.open(path)
    given, kept = context.workspace.require(PAIRS).rows, context.rows(CORPUS)
    numbered: Iterable[tuple[int, TreebankEntry]]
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
    _write(context, side, _merge_join(_rows(context, side), numbered), path)


def import_inputs(context: StageContext, side: str) -> None:
    """Import the trees of the side's CoNLL-U input files. Pairs from other files get none."""
    sources, index = resolve_inputs(context.settings.input), SIDES.index(side)
    inputs = {
        source.path: source
        for source in sources.inputs
        if source.target_path
        and side_format(source[index] or "", sources.options.format) is conllu.FORMAT
    }

    def matches() -> _Matches:
        for file, rows in groupby(_rows(context, side), lambda row: row.file):
            if file not in inputs:
                yield from ((row, None) for row in rows)
                continue
            yield from _match_input(rows, inputs[file], index, sources.options)

    _write(context, side, matches(), ", ".join(str(source[index]) for source in inputs.values()))


def _match_input(
    rows: Iterable[_Row], source: CorpusInput, index: int, options: ReadOptions
) -> _Matches:
    """Find each row's tree. A row records only its source line, so the files are paired again."""
    paths = source.path, source.target_path or ""
    entries = iter(Treebank.open(paths[index], options.encodings[index], lenient=True))
    segments = [
        side_format(path, options.format).read(path, encoding, language)
        for path, encoding, language in zip(
            paths, options.encodings, options.languages, strict=True
        )
    ]
    segments[index] = (segment._replace(text=str(segment.line)) for segment in segments[index])
    pairs = pair_segments(paths, *segments)
    read_ahead: dict[str, TreebankEntry] = {}
    for row in rows:
        entry = None
        for pair in pairs:
            line = (pair.source, pair.target)[index]
            while line and line not in read_ahead:
                read = next(entries)
                read_ahead[str(read.line)] = read
            entry = read_ahead.pop(line, None)
            if (pair.file, pair.line) == (row.file, row.line):
                break
        yield row, entry


def _by_sent_id(treebank: Treebank) -> Iterator[tuple[int, TreebankEntry]]:
    last = -1
    for entry in treebank:
        match = _PAIR_ID.fullmatch(entry.sent_id)
        if not match or int(match[1]) <= last:
            raise UserError(
                f"{treebank.name}, line {entry.line}: the sent_id should be pair-N, with N above "
                f"{last}. Keep the sentences of an export in their order."
            )
        last = int(match[1])
        yield last, entry


def _rows(context: StageContext, side: str) -> Iterator[_Row]:
    for batch in context.workspace.batches(CORPUS, ["id", "file", "line", f"{side}_cased"]):
        yield from map(_Row, *batch.to_pydict().values())


def _merge_join(rows: Iterable[_Row], numbered: Iterable[tuple[int, TreebankEntry]]) -> _Matches:
    """Merge-join the corpus rows with the entries on the pair id. Both are sorted by it."""
    entries = iter(numbered)
    ahead = next(entries, None)
    for row in rows:
        while ahead and ahead[0] < row.id:
            ahead = next(entries, None)
        yield row, ahead[1] if ahead and ahead[0] == row.id else None


def _write(context: StageContext, side: str, matches: _Matches, name: str) -> None:
    table, tree_count = SIDE_PARSES[side], 0
    mismatches, first_mismatch = 0, ""

    def fitted(row: _Row, entry: TreebankEntry | None) -> ParseResult:
        nonlocal tree_count, mismatches, first_mismatch
        if entry is None or entry.tree is None:
            return NO_TREE
        tokens = row.text.split(" ")
        if max(len(tokens), len(entry.tree)) > _MAX_TOKENS:
            return "too_long"
        tree_count += 1
        if tree := fit_tree(entry.tree, tokens):
            return tree
        mismatches += 1
        first_mismatch = first_mismatch or (
            f"{name}, line {entry.line}: the tree of '{' '.join(entry.tree.tokens)[:60]}' does not "
            f"fit the {side} of {row.file}, line {row.line}, '{row.text[:60]}'"
        )
        return MISMATCH

    def batches() -> Iterator[pa.RecordBatch]:
        while batch := list(islice(matches, _BATCH_ROWS)):
            parsed = [fitted(row, entry) for row, entry in batch]
            yield tree_batch([row.id for row, _ in batch], parsed, side, table.schema)

    context.write_arrow(table, batches())
    if mismatches > _MAX_MISMATCH_SHARE * tree_count:
        raise UserError(
            f"{first_mismatch}. In all, {mismatches:,} of {tree_count:,} trees do not fit. Give "
            f"the trees of the {side} text, in its order."
        )
    if mismatches:
        log.warning("%s.", first_mismatch)
