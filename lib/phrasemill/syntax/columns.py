"""Converts between `Tree` objects and the list columns of the parse tables."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from phrasemill.syntax.schemes import scheme_named
from phrasemill.syntax.tree import Constituent, Tree
from phrasemill.text.tokens import contiguous

ParseResult = Tree | str
"""The tree of a sentence, or the reason why it has none."""

_WORD_FIELDS = ("tokens", "tags", "pos", "lemmas", "morphology", "heads", "labels")
_PHRASE_FIELDS = ("phrase_labels", "phrase_starts", "phrase_ends", "phrase_heads")


def read_trees(batch: pa.RecordBatch | pa.Table, side: str) -> list[Tree | None]:
    """Read the `source` or `target` trees from parse table rows; None where a row has none."""
    words = zip(*(_to_lists(batch[f"{side}_{name}"]) for name in _WORD_FIELDS), strict=True)
    phrases = zip(*(_to_lists(batch[f"{side}_{name}"]) for name in _PHRASE_FIELDS), strict=True)
    names = batch[f"{side}_scheme"].to_pylist()
    return [
        Tree(*lists, scheme_named(name), list(map(Constituent, *spans))) if name else None  # type: ignore[call-arg]
        for name, lists, spans in zip(names, words, phrases, strict=True)
    ]


def tree_batch(
    ids: Sequence[int], parsed: Sequence[ParseResult], side: str, schema: pa.Schema
) -> pa.RecordBatch:
    """Convert parse results to rows of one side's parse table, which has this schema."""
    trees = [result if isinstance(result, Tree) else None for result in parsed]
    columns: dict[str, list[Any]] = {
        name: [None if tree is None else getattr(tree, name) for tree in trees]
        for name in _WORD_FIELDS
    }
    for index, name in enumerate(_PHRASE_FIELDS):
        columns[name] = [
            None if tree is None else [phrase[index] for phrase in tree.constituents]
            for tree in trees
        ]
    columns["scheme"] = [None if tree is None else tree.scheme.name for tree in trees]
    columns["problem"] = [result if isinstance(result, str) else None for result in parsed]
    named = {f"{side}_{name}": values for name, values in columns.items()}
    return pa.RecordBatch.from_pydict({"id": ids, **named}, schema)


def _to_lists(column: pa.Array | pa.ChunkedArray) -> list[list[Any]]:
    """Work like `to_pylist`, but create each distinct string once and read a null as []."""
    column = contiguous(column)
    flat = column.flatten()
    if pa.types.is_integer(flat.type):
        values = flat.to_numpy().tolist()
    else:
        encoded = flat.dictionary_encode()
        distinct = encoded.dictionary.to_numpy(zero_copy_only=False)
        values = distinct[encoded.indices.to_numpy()].tolist()
    ends = np.cumsum(column.value_lengths().fill_null(0).to_numpy()).tolist()
    return [values[start:end] for start, end in pairwise([0, *ends])]
