"""Where counts of n-grams come from: the `ngrams` table, or a token index of the corpus.

Both give the n-grams that match a pattern in blocks, each with a ceiling on its counts, so that a
search for the most frequent ones need not read most blocks.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
import polars as pl

from phrasemill.errors import UserError
from phrasemill.lm.markers import BEGIN, END
from phrasemill.loaders.text import Side
from phrasemill.query.session import Session
from phrasemill.query.token_index import CHUNK, FIRST_WORD, TokenIndex
from phrasemill.query.typed_text import Pattern
from phrasemill.workspace.sorted_table import RowGroup, SortedTable
from phrasemill.workspace.tables.lm import NGRAMS

NO_COUNTS = pl.DataFrame(schema={"ngram": pl.String, "count": pl.Int64})


class Block(NamedTuple):
    ceiling: float
    read: Callable[[int], pl.DataFrame]
    """Gives the columns `ngram` and `count`, for counts of at least the argument."""


class NgramSource(Protocol):
    def blocks(self, pattern: Pattern) -> list[Block]:
        """Each matching n-gram is in one block. A wildcard matches no marker."""

    def seen(self, ngrams: pl.Series, order: int) -> pl.Series:
        """Those of these distinct n-grams that occur."""


def source_of(session: Session, side: Side, order: int, scanning: bool = False) -> NgramSource:
    """`scanning`: the pattern starts with a wildcard, so the table's order is of no help."""
    if side == "source":
        return IndexCounts(session.tokens(side))
    settings = session.keep("settings", NGRAMS, lambda: session.workspace.settings_of(NGRAMS))
    counted = settings.ngrams.order or settings.lm.order
    same_text = session.made_from_corpus(NGRAMS) and not settings.ngrams.monolingual
    if same_text and (scanning or order > counted):
        return IndexCounts(session.tokens(side))
    if order > counted:
        raise UserError(
            f"this needs n-grams of {order} tokens, and 'ngrams' has up to {counted}. Count longer "
            f"ones with: phrasemill build {session.workspace.location} ngrams "
            f"--set ngrams.order={order}"
        )
    return TableCounts(session.sorted(NGRAMS, 2))


class TableCounts:
    def __init__(self, table: SortedTable) -> None:
        self._table = table

    def blocks(self, pattern: Pattern) -> list[Block]:
        order, ngram = len(pattern), pl.col("ngram")
        fixed = pattern.index(None) if None in pattern else order
        prefix = " ".join(filter(None, pattern[:fixed]))
        if fixed == order:
            low, high, matches = (order, prefix), (order, f"{prefix}\0"), ngram == prefix
        else:
            low, high = (order, f"{prefix} "), (order, f"{prefix}!")  # "!" comes after the space
            low, high = (low, high) if fixed else ((order, ""), (order + 1, ""))
            words = ("[^ ]+" if word is None else pl.escape_regex(word) for word in pattern)
            matches = ngram.str.contains(f"^{' '.join(words)}$") if any(pattern) else pl.lit(True)
            if pattern[0] is None:
                matches &= ~(ngram + " ").str.starts_with(f"{BEGIN} ")
            if pattern[-1] is None:
                matches &= ~(" " + ngram).str.ends_with(f" {END}")

        def read(group: RowGroup, least: int) -> pl.DataFrame:
            rows = self._table.read(group, NGRAMS.schema.names)
            rows = rows.filter(pl.col("order") == order, pl.col("count") >= least)
            return rows.filter(matches).drop("order")

        return [
            Block((self._table.bounds(group, "count") or (0, math.inf))[1], partial(read, group))
            for group in self._table.groups(low, high)
        ]

    def seen(self, ngrams: pl.Series, order: int) -> pl.Series:
        found = [rows["ngram"] for rows in select_ngrams(self._table, ngrams, order, [])]
        return pl.concat([NO_COUNTS["ngram"], *found])


def select_ngrams(
    table: SortedTable, ngrams: pl.Series, order: int, columns: list[str]
) -> Iterator[pl.DataFrame]:
    """The rows for these n-grams, from a table that is sorted like `ngrams`."""
    wanted = ngrams.sort().alias("ngram")
    for group in table.groups((order,), (order + 1,)):
        near = wanted
        if bounds := table.bounds(group, "ngram"):
            near = wanted[
                wanted.search_sorted(bounds[0]) : wanted.search_sorted(bounds[1], "right")
            ]
        if len(near):
            rows = table.read(group, ["order", "ngram", *columns])
            rows = rows.filter(pl.col("order") == order).drop("order")
            yield near.to_frame().join(rows, "ngram")  # its strings are ours, so the group is freed


class IndexCounts:
    def __init__(self, index: TokenIndex) -> None:
        self._index = index

    def blocks(self, pattern: Pattern) -> list[Block]:
        if any(pattern):
            starts = partial(self._index.occurrences, pattern)
            return [Block(math.inf, partial(self._count, starts, pattern))]
        # No n-gram is more frequent than its first word, so first words are taken by frequency.
        frequencies = np.diff(self._index.bounds)
        words = FIRST_WORD + np.argsort(-frequencies[FIRST_WORD:], kind="stable")
        cuts = np.flatnonzero(np.diff(np.cumsum(frequencies[words]) // CHUNK)) + 1
        return [
            Block(
                frequencies[block[0]],
                partial(self._count, partial(self._starting_with, block, len(pattern)), pattern),
            )
            for block in np.split(words, cuts)
            if len(block)
        ]

    def seen(self, ngrams: pl.Series, order: int) -> pl.Series:
        index, places = self._index, [str(place) for place in range(order)]
        numbers = pl.int_range(len(index.words), dtype=pl.Int32, eager=True)
        words = ngrams.str.split(" ").list
        wanted = pl.DataFrame(
            {
                place: words.get(int(place)).replace_strict(index.words, numbers, default=-1)
                for place in places
            },
            dict.fromkeys(places, pl.Int32),
        ).with_columns(ngram=ngrams)
        last, step = len(index.tokens) - order + 1, max(CHUNK * 8, len(wanted))
        for first in range(0, last, step):
            windows = index.windows(np.arange(first, min(first + step, last)), order)
            wanted = wanted.join(windows, places, "anti")
        return ngrams.filter(~ngrams.is_in(wanted["ngram"].implode()))

    def _starting_with(self, words: np.ndarray, length: int) -> Iterator[np.ndarray]:
        starts = np.concatenate([self._index.positions(word) for word in words])
        for first in range(0, len(starts), CHUNK):
            yield self._index.within_sentence(
                starts[first : first + CHUNK].astype(np.int64), length
            )

    def _count(
        self, chunks: Callable[[], Iterator[np.ndarray]], pattern: Pattern, least: int
    ) -> pl.DataFrame:
        places = [str(place) for place in range(len(pattern))]
        real = [pl.col(str(place)) >= FIRST_WORD for place, word in enumerate(pattern) if not word]
        partial_counts = [
            self._index.windows(starts, len(pattern)).filter(True, *real).group_by(places).len()
            for starts in chunks()
        ]
        if not partial_counts:
            return NO_COUNTS
        counts = pl.concat(partial_counts).group_by(places).agg(pl.col("len").cast(pl.Int64).sum())
        counts = counts.filter(pl.col("len") >= least)
        return pl.DataFrame({"ngram": self._index.spell(counts[places]), "count": counts["len"]})
