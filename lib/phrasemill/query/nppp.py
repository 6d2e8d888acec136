"""What a phrase was paired with as an NP/PP, and how often it went without a partner."""

import polars as pl

from phrasemill.loaders.text import Side
from phrasemill.query.session import Session
from phrasemill.query.typed_text import Pattern, as_text, other_side
from phrasemill.workspace.tables.nppp import NPPP, NPPP_UNPAIRED


def look_up(session: Session, side: Side, spellings: list[Pattern]) -> pl.DataFrame:
    """The pairs first, then the words that the unpaired occurrences are linked to."""
    found = [_occurrences(session, side, as_text(pattern)) for pattern in spellings]
    return (
        pl.concat(found)
        .group_by("source", "target", "class")
        .agg(count=pl.len().cast(pl.Int64), example_id=pl.col("id").min())
        .with_columns(share=pl.col("count") / pl.col("count").sum())
        .sort(pl.col("class") != "aligned", -pl.col("count"), "source", "target", "class")
        .select("source", "target", "class", "count", "share", "example_id")
    )


def _occurrences(session: Session, side: Side, phrase: str) -> pl.DataFrame:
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
