"""Scores the pairs: how sure each translation is, and how much its source is a term.

Both scores are logistic functions of a few figures. Their weights were fitted on half of the terms
of three glossaries, and rounded; docs/measurements/glossary.md has the results on the other half.
Only the cost of an oblique form was set without data.
"""

import polars as pl

from phrasemill.terms.sentences import CLASSES, NOUN

MAX_ALTERNATIVES = 10
_TRIVIAL_FACTOR = 0.02
_SHORT_FACTOR = 0.2
_ALTERNATIVE_FACTOR = 0.5


def _logistic(logit: pl.Expr) -> pl.Expr:
    return 1 / (1 + (-logit).exp())


def with_confidence(pairs: pl.DataFrame) -> pl.DataFrame:
    """Estimate the probability that a termbase would give the source this translation."""
    votes = (pl.col("votes") * 4096).round().cast(pl.Int64) + 1
    count, frequency = pl.col("count"), pl.col("source_frequency")
    dice = (2 * count / (frequency + pl.col("target_frequency"))).clip(0, 1)
    as_headword = pl.col("as_headword")
    logit = (
        -2.5
        + 1.6 * votes / votes.sum().over("source_key")
        + 1.8 * dice.sqrt()
        + 0.4 * pl.col("match").clip(-6, 0)
        + 0.6 * count / frequency
        + 1.1 * pl.col("as_label")
        + 0.8 * as_headword / (as_headword.sum().over("source_key") + 0.5)
        + 0.5 * (pl.col("word_class") == pl.col("target_class"))
        - 1.0 * pl.col("is_oblique")
    )
    return pairs.with_columns(confidence=_logistic(logit).round(4))


def with_termhood(pairs: pl.DataFrame) -> pl.DataFrame:
    """Score the source by its frequency here and in general text, and by how it is used.

    `free` counts its uses as a whole noun phrase, `alone` those as a whole segment, and `nested`
    those beside its commonest neighbour.
    """
    frequency, words, nested = pl.col("source_frequency"), pl.col("words"), pl.col("nested")
    logit = (
        -9.2
        + 0.6 * frequency.log()
        + 0.5 * frequency.log() * (words > 1)
        + 0.2 * (pl.col("free") + 0.3).log()
        + 1.3 * pl.col("weirdness")
        + 0.7 * (pl.col("alone") > 0)
        + 0.6 * pl.col("noun_share")
        + 1.2 * pl.col("shape")
        + 1.3 * pl.col("source_count") / frequency
        - 0.4 * (words - 1).clip(0, 3)
        - 0.6 * (nested - 1).clip(0) / frequency
        - 1.2 * ((nested >= 3) & (nested > 0.75 * frequency))
        - 1.2 * pl.col("is_name")
        - 0.7 * pl.col("has_stop_word")
        - 0.8 * pl.col("participle_share")
        - 1.3 * pl.col("is_paraphrase")
    )
    short = pl.col("source").str.contains(r"^[\p{Ll}\p{Lu}]{1,2}\.?$")
    factor = pl.when("is_trivial").then(_TRIVIAL_FACTOR).when(short).then(_SHORT_FACTOR)
    termhood = (factor.otherwise(1) * _logistic(logit)).round(6)
    pairs = pairs.with_columns(termhood=termhood)
    return pairs.with_columns(relevance=(pl.col("termhood") * pl.col("confidence") ** 2).round(9))


def with_labels(pairs: pl.DataFrame) -> pl.DataFrame:
    """Name each pair's part of speech, and mark names and what stays untranslated."""
    named = pl.col("is_name")
    same = pl.col("source").str.to_lowercase() == pl.col("target").str.to_lowercase()
    word_class = pl.when(named).then(NOUN).otherwise("word_class")
    kind = pl.when(named & same).then(pl.lit("do_not_translate"))
    return pairs.with_columns(
        kind=kind.when(named).then(pl.lit("name")).otherwise(pl.lit("term")),
        part_of_speech=word_class.replace_strict(range(len(CLASSES)), CLASSES),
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
    factor = pl.when(pl.col("preference") > 1).then(_ALTERNATIVE_FACTOR).otherwise(1)
    pairs = pairs.with_columns(pl.col("relevance") * factor)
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
