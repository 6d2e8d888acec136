"""Chooses each occurrence's translation in the light of all occurrences of its term.

Input: all candidates of some source terms. Output: a row for each occurrence, with its target or
none, and the posterior probability of that choice.

A candidate's score in its sentence is raised by how exclusively the two terms occur together, and
by how often the term's other occurrences choose it. The latter is found by EM. An occurrence never
counts as evidence for itself.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

ROUNDS = 4
_MIN_RECURRENCE = 3
_NEARLY = 0.75


class Weights(NamedTuple):
    dice: float = 3.0
    agreement: float = 0.7
    fragment: float = 2.0
    """The cost of a span that nearly always stands inside a longer candidate of the same term."""
    paired: float = 0.3
    nothing: float = -3.5
    """The score of having no translation in the sentence."""


WEIGHTS = Weights()


def with_target_frequencies(rows: pl.DataFrame) -> pl.DataFrame:
    """Give each candidate the frequency of its target, from the rows that count the targets."""
    total = pl.col("target_frequency").sum().over("target_key")
    return rows.with_columns(total).filter(pl.col("source_key").is_not_null())


def _is_fragment(rows: pl.DataFrame) -> np.ndarray:
    """Mark `Auditors` if `Court of Auditors` goes with the term about as often."""
    columns = ("occurrence", "start", "end", "joint", "dice")
    spans = rows.select(columns).with_row_index().filter(pl.col("joint") >= _MIN_RECURRENCE)
    start, end, other_start, other_end = map(pl.col, ("start", "end", "start_right", "end_right"))
    inside = spans.join(spans, on="occurrence").filter(
        start >= other_start,
        end <= other_end,
        end - start < other_end - other_start,
        pl.col("joint_right") >= _NEARLY * pl.col("joint"),
        pl.col("dice_right") >= pl.col("dice"),
    )
    return np.bincount(inside["index"].to_numpy(), minlength=len(rows)) > 0


def choose_translations(candidates: pl.DataFrame) -> pl.DataFrame:
    # With the rows in a fixed order, the sums below do not depend on the partitioning.
    rows = candidates.sort("source_key", "row", "place", "target_key", "score", "target")
    rows = rows.with_columns(occurrence=pl.struct("source_key", "row", "place").rle_id())
    first = pl.struct("occurrence", "target_key").is_last_distinct()
    rows = rows.filter(first).with_columns(
        frequency=pl.col("occurrence").n_unique().over("source_key").cast(pl.Int64),
        joint=pl.len().over("source_key", "target_key").cast(pl.Int64),
        pair=pl.struct("source_key", "target_key").rank("dense"),
    )
    joint = pl.min_horizontal("joint", "target_frequency")
    dice = 2 * (joint - 1) / (pl.col("frequency") + pl.col("target_frequency") - 1).clip(1)
    rows = rows.with_columns(dice=dice.clip(0))
    occurrence, pair = rows["occurrence"].to_numpy(), rows["pair"].to_numpy()
    scores = rows["score"].to_numpy() + WEIGHTS.dice * np.sqrt(rows["dice"].to_numpy())
    scores -= WEIGHTS.fragment * _is_fragment(rows)
    odds = np.exp(scores - WEIGHTS.nothing) * rows["target_key"].is_not_null().to_numpy()
    weighted = odds
    for _ in range(ROUNDS):
        posterior = weighted / (1 + np.bincount(occurrence, weighted))[occurrence]
        others = np.maximum(np.bincount(pair, posterior)[pair] - posterior, 0)
        weighted = odds * (1 + others) ** WEIGHTS.agreement
    rows = rows.with_columns(posterior=posterior, odds=weighted)
    best = rows.sort("occurrence", "posterior", maintain_order=True).unique(
        "occurrence", keep="last", maintain_order=True
    )
    return best.with_columns(paired=pl.col("odds") > WEIGHTS.paired).drop(
        "occurrence", "pair", "odds"
    )
