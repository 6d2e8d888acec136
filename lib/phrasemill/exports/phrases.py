"""Exports the phrase table, the reordering table and the lexicon as text, on all cores."""

from collections.abc import Callable, Sequence
from functools import partial

import pyarrow as pa

from phrasemill.exports.base import Destination, Export
from phrasemill.formats import moses_tables
from phrasemill.formats.output import write_in_parallel
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.phrases import LEXICON, PHRASES


def _line_writer(
    table: Table, lines: Callable[[pa.RecordBatch], bytes], columns: Sequence[str] | None = None
) -> Callable[[Workspace, Destination], None]:
    def write(workspace: Workspace, destination: Destination) -> None:
        write_in_parallel(destination.path, lines, workspace.batches(table, columns, 32_768))

    return write


PHRASE_TABLE = Export(
    "phrase-table",
    "Moses' phrase table, with inner links and counts",
    _line_writer(PHRASES, moses_tables.phrase_lines, moses_tables.PHRASE_COLUMNS),
)
REORDERING_TABLE = Export(
    "reordering-table",
    "Moses' reordering table, wbe-msd-bidirectional-fe",
    _line_writer(PHRASES, moses_tables.reordering_lines, moses_tables.REORDERING_COLUMNS),
)
LEX_F2E = Export(
    "lex.f2e",
    "Moses' word table: target, source, p(target|source)",
    _line_writer(LEXICON, partial(moses_tables.word_lines, predicted="target", given="source")),
)
LEX_E2F = Export(
    "lex.e2f",
    "Moses' word table: source, target, p(source|target)",
    _line_writer(LEXICON, partial(moses_tables.word_lines, predicted="source", given="target")),
)
THREE_COLUMNS = Export(
    "lexicon",
    "Source word, target word and p(target|source), between tabs",
    _line_writer(LEXICON, moses_tables.lexicon_lines),
)
