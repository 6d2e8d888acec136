"""Keeps only syntactic phrase pairs, or weights them higher (Koehn 2003, 3.3.4.2 and 3.3.4.5)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame

from phrasemill.loaders.parsed_pairs import BLOCK_ROWS
from phrasemill.loaders.text import Side
from phrasemill.phrases.extraction import Spans
from phrasemill.phrases.options import SpanWeights
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import Batches, range_numbers
from phrasemill.stages.nppp.pairs import block_starts, parsed_sides
from phrasemill.syntax import constituents
from phrasemill.text import tokens
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.sections.phrases import PhrasesSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.parses import SIDE_PARSES


def tree_tables(settings: Settings) -> list[Table]:
    """Return the tables of parses that the phrase stage needs under these settings."""
    wanted = settings.phrases.syntactic_only or settings.phrases.syntactic_weight != 1
    return [SIDE_PARSES[side] for side in parsed_sides(settings)] if wanted else []


def with_syntax(context: StageContext, pairs: DataFrame) -> tuple[DataFrame, SpanWeights | None]:
    """Join the subtree columns to the pairs, and return the span weights that read them."""
    if not tree_tables(context.settings):
        return pairs, None
    joined = context.checkpoint(join_subtrees(context, pairs))
    return joined, partial(span_weights, context.settings.phrases)


def join_subtrees(context: StageContext, pairs: DataFrame) -> DataFrame:
    """A side without a parser gets no column, and is not checked."""
    sides, settings = parsed_sides(context.settings), context.settings.phrases
    trees = {side: RowRanges.of(context.workspace, SIDE_PARSES[side]) for side in sides}
    subtrees = block_starts(context, context.rows(SIDE_PARSES[sides[0]])).mapInArrow(
        partial(_subtrees, trees, settings.max_length),
        ", ".join(["id long", *(f"{side}_subtrees array<long>" for side in sides)]),
    )
    return pairs.drop("score").join(subtrees, "id")


def _subtrees(
    trees: dict[Side, RowRanges], max_length: int, blocks: Batches
) -> Iterator[pa.RecordBatch]:
    for start in range_numbers(blocks):
        columns = {}
        for side, table in trees.items():
            names = ["id", *(f"{side}_{name}" for name in constituents.COLUMNS)]
            rows = table.read(start, start + BLOCK_ROWS, names)
            lengths = constituents.subtree_lengths(rows, side, max_length)
            columns["id"] = tokens.contiguous(rows["id"])
            columns[f"{side}_subtrees"] = tokens.to_lists(lengths)
        yield pa.record_batch(columns)


def span_weights(settings: PhrasesSettings, rows: pa.Table, spans: Spans) -> np.ndarray:
    """Return how many times each span counts."""
    otherwise = 0 if settings.syntactic_only else 1
    return np.where(are_syntactic(rows, spans), settings.syntactic_weight, otherwise)


def are_syntactic(rows: pa.Table, spans: Spans) -> np.ndarray:
    """A span is syntactic if each parsed side is a subtree."""
    bounds = {
        "source_subtrees": (spans.source_start, spans.source_end),
        "target_subtrees": (spans.target_start, spans.target_end),
    }
    if "origins" in rows.column_names:
        bounds["source_subtrees"] = constituents.original_spans(
            tokens.from_lists(rows["origins"]), spans.sentence, *bounds["source_subtrees"]
        )
    syntactic = np.ones(len(spans.sentence), bool)
    for name in bounds.keys() & rows.column_names:
        lengths = tokens.from_lists(rows[name])
        syntactic &= constituents.are_subtrees(lengths, spans.sentence, *bounds[name])
    return syntactic
