"""The tables of parse trees.

Each side has its own table, so that it is parsed only once. `parses` combines the two.
"""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

_ID = Column("id", pa.int64(), "The pair's id in `corpus`.")
_TEXTS, _POSITIONS = pa.list_(pa.string()), pa.list_(pa.int16())


def _tree_columns(side: str) -> tuple[Column, ...]:
    columns = (
        ("tokens", _TEXTS, f"The tokens of `{side}_cased`. All lists are null without a tree."),
        ("tags", _TEXTS, "Each token's tag in the treebank's own tag set; empty if not given."),
        ("pos", _TEXTS, "Its universal part-of-speech tag."),
        ("lemmas", _TEXTS, "Its lemma; empty if not given."),
        ("morphology", _TEXTS, "Its features, such as `Case=Dat`, joined by vertical bars."),
        ("heads", _POSITIONS, "The position of its head, from 0; -1 for a root."),
        ("labels", _TEXTS, "Its relation to its head; `root` for a root."),
        ("phrase_labels", _TEXTS, "Of Penn trees, each phrase's label, outer phrases first."),
        ("phrase_starts", _POSITIONS, "The position of the phrase's first token."),
        ("phrase_ends", _POSITIONS, "The position after its last token."),
        ("phrase_heads", _POSITIONS, "The position of its head word."),
        ("scheme", pa.string(), "The label scheme; null without a tree."),
        ("problem", pa.string(), "Why there is no tree; else null."),
    )
    return tuple(Column(f"{side}_{name}", type_, text) for name, type_, text in columns)


def _table(name: str, description: str, *sides: str) -> Table:
    columns = (_ID, *(column for side in sides for column in _tree_columns(side)))
    return Table(name, description, columns, sorted_by=("id",), row_group_rows=8192)


SOURCE_PARSES = _table("source_parses", "The source tree of every pair in `corpus`.", "source")
TARGET_PARSES = _table("target_parses", "The target tree of every pair in `corpus`.", "target")
PARSES = _table(
    "parses",
    "Both trees of every pair in `corpus`. A side without a parser has the problem `no_parser`.",
    "source",
    "target",
)
SIDE_PARSES = {"source": SOURCE_PARSES, "target": TARGET_PARSES}
