"""Neighbours that occur together more often than chance would have them.

A pair with the count `c`, whose members have the counts `a` and `b` among `n` words, is expected
`a * b / n` times. The measures are the log-likelihood ratio G² of that 2-by-2 table (Dunning 1993),
pointwise mutual information in bits (Church and Hanks 1990), and Dice's coefficient.
"""

from collections.abc import Iterator

import polars as pl

from phrasemill.errors import UserError, unknown_name
from phrasemill.lm.markers import BEGIN, END
from phrasemill.loaders.text import Side
from phrasemill.query.counts import matching
from phrasemill.query.ngram_sources import NO_COUNTS, source_of
from phrasemill.query.session import Session
from phrasemill.query.typed_text import Pattern
from phrasemill.workspace.frames import HAS_LETTER_OR_DIGIT, first_rows

MEASURES = ("llr", "pmi", "dice")


def collocations(
    session: Session,
    side: Side,
    phrase: Pattern | None,
    measure: str,
    min_count: int,
    limit: int | None,
) -> pl.DataFrame:
    """The phrase with the word before or after it; without a phrase, all pairs of words."""
    if measure not in MEASURES:
        raise unknown_name("measure", measure, MEASURES)
    if phrase and {None, BEGIN, END} & set(phrase):
        raise UserError("collocations are of words only. Leave out the wildcard or marker.")
    members = matching(session, side, (None,))
    words = int(members["count"].sum())
    members = members.filter(
        pl.col("count") >= min_count, pl.col("ngram").str.contains(HAS_LETTER_OR_DIGIT)
    )
    if phrase:
        members = pl.concat([members, matching(session, side, phrase)]).unique("ngram")
    found = [_scored(_halves(NO_COUNTS, 1), members, words)]
    for pairs in _pairs(session, side, phrase, min_count):
        found.append(_scored(pairs, members, words))
        if limit:
            found = [_ranked(found, measure).head(limit)]
    return first_rows(_ranked(found, measure), limit)


def _pairs(
    session: Session, side: Side, phrase: Pattern | None, min_count: int
) -> Iterator[pl.DataFrame]:
    if phrase:
        yield _halves(matching(session, side, (None, *phrase), least=min_count), 1)
        yield _halves(matching(session, side, (*phrase, None), least=min_count), len(phrase))
        return
    for block in source_of(session, side, 2).blocks((None, None)):
        if block.ceiling >= min_count:
            yield _halves(block.read(min_count), 1)


def _halves(ngrams: pl.DataFrame, cut: int) -> pl.DataFrame:
    tokens = pl.col("ngram").str.split(" ").list
    halves = {"first": tokens.head(cut).list.join(" "), "second": tokens.slice(cut).list.join(" ")}
    return ngrams.with_columns(**halves).select(*halves, "count")


def _scored(pairs: pl.DataFrame, members: pl.DataFrame, words: int) -> pl.DataFrame:
    for half in ("first", "second"):
        pairs = pairs.join(members.rename({"ngram": half, "count": f"{half}_count"}), half)
    both, first, second = (
        pl.col(name).cast(pl.Float64) for name in ("count", "first_count", "second_count")
    )
    cells = (
        (both, first, second),
        (first - both, first, words - second),
        (second - both, words - first, second),
        (words - first - second + both, words - first, words - second),
    )
    terms = (
        pl.when(seen > 0).then(seen * (seen * words / (row * column)).log()).otherwise(0.0)
        for seen, row, column in cells
    )
    scores = {
        "llr": 2 * pl.sum_horizontal(terms),
        "pmi": (both * words / (first * second)).log(2),
        "dice": 2 * both / (first + second),
    }
    return pairs.select("first", "second", "count", **scores).filter(pl.col("pmi") > 0)


def _ranked(found: list[pl.DataFrame], measure: str) -> pl.DataFrame:
    pairs = pl.concat(found).unique(["first", "second"])  # "very very" is found from both ends
    return pairs.sort(measure, "count", "first", "second", descending=[True, True, False, False])
