"""Collocations: adjacent words or phrases that occur together more often than by chance.

A pair with the count `c`, whose members have the counts `a` and `b` among `n` words, is expected
`a * b / n` times. The measures are the log-likelihood ratio G² of that 2-by-2 table (Dunning 1993),
pointwise mutual information in bits (Church and Hanks 1990), and Dice's coefficient.
"""

from collections.abc import Iterator

import polars as pl

from phrasemill.errors import UserError, unknown_name
from phrasemill.lm.markers import BEGIN, END
from phrasemill.loaders.text import Side
from phrasemill.query.counts import matching_ngrams
from phrasemill.query.ngram_sources import NO_COUNTS, choose_ngram_source
from phrasemill.query.session import QuerySession
from phrasemill.query.typed_text import TokenPattern
from phrasemill.workspace.frames import HAS_LETTER_OR_DIGIT, first_rows

MEASURES = ("llr", "pmi", "dice")


def collocations(
    session: QuerySession,
    side: Side,
    phrase: TokenPattern | None,
    measure: str,
    min_count: int,
    limit: int | None,
) -> pl.DataFrame:
    """Score the phrase with each word before or after it; without a phrase, all bigrams."""
    if measure not in MEASURES:
        raise unknown_name("measure", measure, MEASURES)
    if phrase and {None, BEGIN, END} & set(phrase):
        raise UserError("collocations are of words only. Leave out the wildcard or marker.")
    marginals = matching_ngrams(session, side, (None,))
    words = int(marginals["count"].sum())
    marginals = marginals.filter(
        pl.col("count") >= min_count, pl.col("ngram").str.contains(HAS_LETTER_OR_DIGIT)
    )
    if phrase:
        marginals = pl.concat([marginals, matching_ngrams(session, side, phrase)]).unique("ngram")
    frames = [_score_pairs(_split_ngrams(NO_COUNTS, 1), marginals, words)]
    for pairs in _pairs(session, side, phrase, min_count):
        frames.append(_score_pairs(pairs, marginals, words))
        if limit:
            frames = [_ranked(frames, measure).head(limit)]
    return first_rows(_ranked(frames, measure), limit)


def _pairs(
    session: QuerySession, side: Side, phrase: TokenPattern | None, min_count: int
) -> Iterator[pl.DataFrame]:
    if phrase:
        yield _split_ngrams(matching_ngrams(session, side, (None, *phrase), min_count=min_count), 1)
        yield _split_ngrams(
            matching_ngrams(session, side, (*phrase, None), min_count=min_count), len(phrase)
        )
        return
    for block in choose_ngram_source(session, side, 2).blocks((None, None)):
        if block.max_count >= min_count:
            yield _split_ngrams(block.read(min_count), 1)


def _split_ngrams(ngrams: pl.DataFrame, cut: int) -> pl.DataFrame:
    """Split each n-gram after `cut` tokens into the columns `first` and `second`."""
    tokens = pl.col("ngram").str.split(" ").list
    halves = {"first": tokens.head(cut).list.join(" "), "second": tokens.slice(cut).list.join(" ")}
    return ngrams.with_columns(**halves).select(*halves, "count")


def _score_pairs(pairs: pl.DataFrame, marginals: pl.DataFrame, words: int) -> pl.DataFrame:
    """Add the association measures, and keep the pairs that are more frequent than expected."""
    for half in ("first", "second"):
        pairs = pairs.join(marginals.rename({"ngram": half, "count": f"{half}_count"}), half)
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
        pl.when(observed > 0)
        .then(observed * (observed * words / (row * column)).log())
        .otherwise(0.0)
        for observed, row, column in cells
    )
    scores = {
        "llr": 2 * pl.sum_horizontal(terms),
        "pmi": (both * words / (first * second)).log(2),
        "dice": 2 * both / (first + second),
    }
    return pairs.select("first", "second", "count", **scores).filter(pl.col("pmi") > 0)


def _ranked(frames: list[pl.DataFrame], measure: str) -> pl.DataFrame:
    pairs = pl.concat(frames).unique(["first", "second"])  # "very very" is found from both ends
    return pairs.sort(measure, "count", "first", "second", descending=[True, True, False, False])
