"""The report's section on word alignment: a score histogram, sample pairs and the worst pairs."""

from typing import Any

import numpy as np
import polars as pl

from phrasemill.loaders.text import SIDES
from phrasemill.query.session import QuerySession
from phrasemill.reports.charts import histogram
from phrasemill.workspace.frames import SHUFFLE_KEY, best_rows, read_frames
from phrasemill.workspace.tables.alignment import ALIGNMENTS

_SAMPLES, _WORST = 3, 3
_READABLE_LENGTHS = 5, 18
_MAX_MATRIX_TOKENS = 50
"""An alignment matrix shows at most this many tokens of each side."""
_BINS = 25

_LENGTHS = [pl.col(side).str.count_matches(" ", literal=True) + 1 for side in SIDES]
_LINKED = [pl.col("links").list.gather_every(2, offset).list.n_unique() for offset in (0, 1)]
_LINKED_SHARE = pl.sum_horizontal(_LINKED) / pl.sum_horizontal(_LENGTHS)


def samples(session: QuerySession) -> dict[str, Any]:
    """Gather the section's values. Imported links are scored by the share of linked tokens."""
    workspace, counts, imported = session.workspace, np.zeros(_BINS, np.int64), False
    for frame in read_frames(workspace, ALIGNMENTS):
        imported |= frame["score"].has_nulls()
        counts += np.histogram(_scored(frame)["score"].clip(0, 1), _BINS, (0, 1))[0]
    chosen = best_rows(workspace, ALIGNMENTS, ALIGNMENTS.schema.names, _choose)
    pairs = [_matrix(row) for row in session.with_corpus_columns(chosen, ALIGNMENTS).to_dicts()]
    labels = [f"{index / _BINS:.2f} to {(index + 1) / _BINS:.2f}" for index in range(_BINS)]
    ticks = {fifth * _BINS / 5: f"{fifth / 5:g}" for fifth in range(6)}
    return {
        "imported": imported,
        "scores": histogram([counts], labels, ticks),
        "worst": pairs[:_WORST],
        "samples": pairs[_WORST:],
    }


def _scored(rows: pl.DataFrame) -> pl.DataFrame:
    if not rows["score"].has_nulls():
        return rows
    return rows.with_columns(pl.col("score").fill_null(_LINKED_SHARE.cast(pl.Float32)))


def _choose(rows: pl.DataFrame) -> pl.DataFrame:
    """Select the worst pairs, then a sample of the others, preferring lengths that fit the page."""
    rows = _scored(rows).sort("score", "id")
    readable = pl.all_horizontal(length.is_between(*_READABLE_LENGTHS) for length in _LENGTHS)
    return pl.concat([rows[:_WORST], rows[_WORST:].sort(~readable, SHUFFLE_KEY)[:_SAMPLES]])


def _matrix(row: dict[str, Any]) -> dict[str, Any]:
    tokens = {side: row[side].split(" ") for side in SIDES}
    return row | {
        "tokens": {side: tokens[side][:_MAX_MATRIX_TOKENS] for side in SIDES},
        "cut_at": _MAX_MATRIX_TOKENS
        if max(map(len, tokens.values())) > _MAX_MATRIX_TOKENS
        else None,
        "links": set(zip(row["links"][::2], row["links"][1::2], strict=True)),
    }
