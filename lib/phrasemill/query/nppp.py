"""Looks up the NP/PPs that a phrase was paired with, and its unpaired occurrences."""

import polars as pl

from phrasemill.loaders.text import Side
from phrasemill.query.session import QuerySession
from phrasemill.query.typed_text import TokenPattern, other_side, pattern_to_text
from phrasemill.workspace.tables.nppp import NPPP, NPPP_UNPAIRED


def look_up(session: QuerySession, side: Side, variants: list[TokenPattern]) -> pl.DataFrame:
    """The pairs come first, then the words that the unpaired occurrences are linked to."""
    occurrences = [_occurrences(session, side, pattern_to_text(pattern)) for pattern in variants]
    return (
        pl.concat(occurrences)
        .group_by("source", "target", "class")
        .agg(count=pl.len().cast(pl.Int64), example_id=pl.col("id").min())
        .with_columns(share=pl.col("count") / pl.col("count").sum())
        .sort(pl.col("class") != "aligned", -pl.col("count"), "source", "target", "class")
        .select("source", "target", "class", "count", "share", "example_id")
    )


def _occurrences(session: QuerySession, side: Side, phrase: str) -> pl.DataFrame:
    columns = ["id", "source", "target"]
    paired = session.find(NPPP, side, phrase, columns).with_columns(
        pl.lit("aligned").alias("class")
    )
    unpaired = (
        session.find(NPPP_UNPAIRED, "phrase", phrase, ["id", "side", "phrase", "class", "linked"])
        .filter(pl.col("side") == side)
        .rename({"phrase": side, "linked": other_side(side)})
    )
    return pl.concat([paired, unpaired.select(paired.columns)])
