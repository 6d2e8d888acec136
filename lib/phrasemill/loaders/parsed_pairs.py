"""Reads the word-aligned sentence pairs with their trees, one block of rows at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa

from phrasemill.errors import UserError
from phrasemill.loaders.text import Side
from phrasemill.syntax.flat_trees import TREE_COLUMNS
from phrasemill.workspace import Workspace
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SIDE_PARSES

BLOCK_ROWS = 8192


class ParsedPairs(NamedTuple):
    """A picklable reader of the same rows from `alignments` and the parse tables."""

    tables: list[tuple[RowRanges, list[str]]]

    @classmethod
    def open(cls, workspace: Workspace, sides: Sequence[Side]) -> "ParsedPairs":
        wanted = {ALIGNMENTS: ["id", "source", "target", "links"]}
        wanted |= {SIDE_PARSES[side]: [f"{side}_{name}" for name in TREE_COLUMNS] for side in sides}
        if len({workspace.require(table).needs.get(CORPUS.name) for table in wanted}) > 1:
            raise UserError(
                f"the trees and the links of {workspace.location} are of different corpora. "
                f"Update them with: phrasemill build {workspace.location} nppp"
            )
        return cls([(RowRanges.of(workspace, table), names) for table, names in wanted.items()])

    @property
    def size(self) -> int:
        return self.tables[0][0].size

    def read(self, start: int, end: int) -> pa.Table:
        blocks = [ranges.read(start, end, names) for ranges, names in self.tables]
        return pa.table({name: block[name] for block in blocks for name in block.column_names})
