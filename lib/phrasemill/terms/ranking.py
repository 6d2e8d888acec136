"""Scores the pairs: how sure each translation is, and how much its source is a term.

Both scores are logistic functions of a few figures. Their weights were fitted on half of the terms
of three glossaries, and rounded; docs/measurements/glossary.md has the results on the other half.
"""

import polars as pl

from phrasemill.terms.sentences import CLASSES

MAX_ALTERNATIVES = 10
_DATE_FACTOR = 0.02
_SHORT_FACTOR = 0.2


def _logistic(logit: pl.Expr) -> pl.Expr:
    return 1 / (1 + (-logit).exp())


def with_confidence(pairs: pl.DataFrame) -> pl.DataFrame:
    """Estimate the probability that a termbase would give the source this translation."""
    votes = (pl.col("votes") * 4096).round().cast(pl.Int64) + 1
    count, frequency = pl.col("count"), pl.col("source_frequency")
    pairs = pairs.with_columns(
        share=votes / votes.sum().over("source_key"),
        dice=(2 * count / (frequency + pl.col("target_frequency"))).clip(0, 1),
    )
    logit = (
        -2.3
        + 2.2 * pl.col("share")
        + 2.4 * pl.col("dice").sqrt()
        + 0.55 * pl.col("match").clip(-6, 0)
        + 1.2 * pl.col("segment")
        + 0.8 * count / frequency
    )
    return pairs.with_columns(confidence=_logistic(logit).round(4))


def with_termhood(pairs: pl.DataFrame) -> pl.DataFrame:
    """Score the source by its frequency here and in general text, and by how it is used."""
    frequency = pl.col("source_frequency")
    logit = (
        -8.0
        + 1.0 * frequency.log()
        + 0.35 * pl.col("weirdness")
        + 1.0 * (pl.col("alone") > 0)
        + 1.2 * pl.col("noun_share")
        + 1.0 * pl.col("shape")
        + 0.5 * (pl.col("words") == 2)
        - 0.6 * pl.col("nested") / frequency
        - 0.6 * pl.col("is_name")
    )
    short = pl.col("source").str.contains(r"^[\p{Ll}\p{Lu}]{1,2}\.?$")
    factor = pl.when("is_date").then(_DATE_FACTOR).when(short).then(_SHORT_FACTOR).otherwise(1)
    pairs = pairs.with_columns(termhood=(factor * _logistic(logit)).round(6))
    return pairs.with_columns(relevance=(pl.col("termhood") * pl.col("confidence") ** 2).round(9))


def with_labels(pairs: pl.DataFrame) -> pl.DataFrame:
    """Name each pair's part of speech, and mark names and what stays untranslated."""
    named = pl.col("is_name")
    same = pl.col("source").str.to_lowercase() == pl.col("target").str.to_lowercase()
    kind = pl.when(named & same).then(pl.lit("do_not_translate"))
    return pairs.with_columns(
        kind=kind.when(named).then(pl.lit("name")).otherwise(pl.lit("term")),
        part_of_speech=pl.col("word_class").replace_strict(range(4), CLASSES),
    )


def with_target_counts(pairs: pl.DataFrame) -> pl.DataFrame:
    """Complete the probabilities. `pairs` has all rows of its targets."""
    count = pl.col("count")
    pairs = pairs.with_columns(target_count=count.sum().over(pl.col("target").str.to_lowercase()))
    return pairs.with_columns(
        p_target_given_source=count / pl.col("source_count"),
        p_source_given_target=count / pl.col("target_count"),
    )


def log_likelihood_ratio(total: int) -> pl.Expr:
    """G² of the 2x2 contingency table, negated if the pair is rarer than by chance."""
    joint, source, target = (
        pl.col(name).cast(pl.Float64) for name in ("count", "source_count", "target_count")
    )
    cells = (
        (joint, source, target),
        (source - joint, source, total - target),
        (target - joint, total - source, target),
        (total - source - target + joint, total - source, total - target),
    )
    terms = [
        pl.when(observed > 0).then(observed * (observed * total / row / column).log()).otherwise(0)
        for observed, row, column in cells
    ]
    sign = pl.when(joint * total / source < target).then(-1).otherwise(1)
    return (2 * sign * (terms[0] + terms[1] + terms[2] + terms[3])).round(6)


def with_alternatives(pairs: pl.DataFrame) -> pl.DataFrame:
    """Number the translations of each source, and list the others in each row.

    `pairs` has all rows of its sources. Two terms may have come to the same headword.
    """
    source, target = (pl.col(side).str.to_lowercase() for side in ("source", "target"))
    pairs = pairs.sort(-pl.col("relevance"), -pl.col("confidence"), "target", "source_key")
    pairs = pairs.with_columns(term=source).filter(pl.struct("term", target).is_first_distinct())
    pairs = pairs.with_columns(preference=pl.int_range(1, pl.len() + 1).over("term"))
    others = pairs.select("term", other="preference", alternative=pl.struct("target", "count"))
    lists = (
        pairs.select("term", "preference")
        .join(others.filter(pl.col("other") <= MAX_ALTERNATIVES + 1), on="term")
        .filter(pl.col("other") != pl.col("preference"))
        .group_by("term", "preference")
        .agg(alternatives=pl.col("alternative").sort_by("other").head(MAX_ALTERNATIVES))
    )
    pairs = pairs.join(lists, on=["term", "preference"], how="left")
    return pairs.with_columns(pl.col("alternatives").fill_null([])).drop("term")
