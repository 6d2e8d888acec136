"""Builds the lexicons that translate parts, as words and inside compounds; Koehn (2003), 4.1.4.

A lexicon has lowercased rows (source, target, count, total). `total` counts all links of the source
word, including those too rare to have a row.
"""

from collections.abc import Iterable, Mapping, Set

import polars as pl

from phrasemill.compounds.options import Split


def map_lexicon(lexicon: pl.DataFrame, splits: Mapping[str, Split]) -> pl.DataFrame:
    """Estimate the lexicon of the split corpus without aligning it again.

    A compound's link goes to the parts that have this translation as separate words, or to all
    parts if none has. So Grund gets `basic` from Grundrechte, and only Rechte gets `rights`.
    """
    parts = pl.DataFrame(
        [list(splits), [list(split.parts) for split in splits.values()]],
        {"source": pl.String, "part": pl.List(pl.String)},
        orient="col",
    ).explode("part")
    as_words = lexicon.select(part="source", target="target", direct=pl.lit(True))
    inherited = (
        lexicon.join(parts, on="source")
        .join(as_words, on=["part", "target"], how="left")
        .filter(
            pl.col("direct").is_not_null()
            | pl.col("direct").is_null().all().over("source", "target")
        )
        .select(source="part", target="target", count="count")
    )
    unsplit = lexicon.join(parts, on="source", how="anti").drop("total")
    counts = pl.concat([unsplit, inherited]).group_by("source", "target").agg(pl.sum("count"))
    return counts.with_columns(total=pl.sum("count").over("source"))


def join_lexicons(
    lexicons: Iterable[pl.DataFrame], min_probability: float, barred: Set[str] = frozenset()
) -> dict[str, frozenset[str]]:
    """Return each word's translations that reach `min_probability` in any lexicon.

    Punctuation and `barred` words are left out.
    """
    target = pl.col("target")
    likely = (
        pl.concat(lexicons)
        .filter(pl.col("count") / pl.col("total") >= min_probability)
        .filter(target.str.contains(r"[\pL\pN]") & ~target.is_in(list(barred)))
        .group_by("source")
        .agg(target)
    )
    return {source: frozenset(targets) for source, targets in likely.iter_rows()}
