"""The two sources of n-gram counts: the `ngrams` table, and a token index of the corpus.

Both return the n-grams that match a pattern in blocks. Each block has an upper bound on its counts,
so a search for the most frequent n-grams can skip most blocks.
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
from phrasemill.query.session import QuerySession
from phrasemill.query.token_index import CHUNK, FIRST_WORD, TokenIndex
from phrasemill.query.typed_text import TokenPattern
from phrasemill.workspace.sorted_table import RowGroup, SortedTable
from phrasemill.workspace.tables.lm import NGRAMS

NO_COUNTS = pl.DataFrame(schema={"ngram": pl.String, "count": pl.Int64})


class NgramBlock(NamedTuple):
    max_count: float
    """An upper bound on the counts in the block."""
    read: Callable[[int], pl.DataFrame]
    """Takes a minimum count, and returns the columns `ngram` and `count`."""


class NgramSource(Protocol):
    def blocks(self, pattern: TokenPattern) -> list[NgramBlock]:
        """The matching n-grams, each in one block. A wildcard does not match `<s>` or `</s>`."""

    def seen(self, ngrams: pl.Series, order: int) -> pl.Series:
        """The subset of these distinct n-grams that occurs in the training data."""


def choose_ngram_source(
    session: QuerySession, side: Side, order: int, scanning: bool = False
) -> NgramSource:
    """Choose the source of counts for n-grams of this side and order.

    `scanning` means that the pattern starts with a wildcard, so the table's sort order cannot help.
    """
    if side == "source":
        return IndexCounts(session.token_index(side))
    settings = session.memoize("settings", NGRAMS, lambda: session.workspace.settings_of(NGRAMS))
    max_order = settings.ngrams.order or settings.lm.order
    same_text = session.made_from_corpus(NGRAMS) and not settings.ngrams.monolingual
    if same_text and (scanning or order > max_order):
        return IndexCounts(session.token_index(side))
    if order > max_order:
        raise UserError(
            f"this needs n-grams of {order} tokens, and 'ngrams' has up to {max_order}. Count "
            f"longer ones with: phrasemill build {session.workspace.location} ngrams "
            f"--set ngrams.order={order}"
        )
    return TableCounts(session.sorted(NGRAMS, 2))


class TableCounts:
    def __init__(self, table: SortedTable) -> None:
        self._table = table

    def blocks(self, pattern: TokenPattern) -> list[NgramBlock]:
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

        def read(group: RowGroup, min_count: int) -> pl.DataFrame:
            rows = self._table.read(group, NGRAMS.schema.names)
            rows = rows.filter(pl.col("order") == order, pl.col("count") >= min_count)
            return rows.filter(matches).drop("order")

        return [
            NgramBlock(
                (self._table.bounds(group, "count") or (0, math.inf))[1], partial(read, group)
            )
            for group in self._table.groups(low, high)
        ]

    def seen(self, ngrams: pl.Series, order: int) -> pl.Series:
        matches = [rows["ngram"] for rows in select_ngrams(self._table, ngrams, order, [])]
        return pl.concat([NO_COUNTS["ngram"], *matches])


def select_ngrams(
    table: SortedTable, ngrams: pl.Series, order: int, columns: list[str]
) -> Iterator[pl.DataFrame]:
    """Yield the rows of these n-grams from a table that is sorted like `ngrams`."""
    wanted = ngrams.sort().alias("ngram")
    for group in table.groups((order,), (order + 1,)):
        in_range = wanted
        if bounds := table.bounds(group, "ngram"):
            in_range = wanted[
                wanted.search_sorted(bounds[0]) : wanted.search_sorted(bounds[1], "right")
            ]
        if len(in_range):
            rows = table.read(group, ["order", "ngram", *columns])
            rows = rows.filter(pl.col("order") == order).drop("order")
            # The result refers to the strings of `in_range`, so the row group can be freed.
            yield in_range.to_frame().join(rows, "ngram")


class IndexCounts:
    def __init__(self, index: TokenIndex) -> None:
        self._index = index

    def blocks(self, pattern: TokenPattern) -> list[NgramBlock]:
        if any(pattern):
            starts = partial(self._index.occurrences, pattern)
            return [NgramBlock(math.inf, partial(self._count, starts, pattern))]
        # No n-gram is more frequent than its first word, so first words are taken by frequency.
        frequencies = np.diff(self._index.bounds)
        words = FIRST_WORD + np.argsort(-frequencies[FIRST_WORD:], kind="stable")
        cuts = np.flatnonzero(np.diff(np.cumsum(frequencies[words]) // CHUNK)) + 1
        return [
            NgramBlock(
                frequencies[block[0]],
                partial(self._count, partial(self._starting_with, block, len(pattern)), pattern),
            )
            for block in np.split(words, cuts)
            if len(block)
        ]

    def seen(self, ngrams: pl.Series, order: int) -> pl.Series:
        index, names = self._index, [str(offset) for offset in range(order)]
        numbers = pl.int_range(len(index.words), dtype=pl.Int32, eager=True)
        words = ngrams.str.split(" ").list
        wanted = pl.DataFrame(
            {
                name: words.get(int(name)).replace_strict(index.words, numbers, default=-1)
                for name in names
            },
            dict.fromkeys(names, pl.Int32),
        ).with_columns(ngram=ngrams)
        last, step = len(index.tokens) - order + 1, max(CHUNK * 8, len(wanted))
        for first in range(0, last, step):
            windows = index.windows(np.arange(first, min(first + step, last)), order)
            wanted = wanted.join(windows, names, "anti")
        return ngrams.filter(~ngrams.is_in(wanted["ngram"].implode()))

    def _starting_with(self, words: np.ndarray, length: int) -> Iterator[np.ndarray]:
        starts = np.concatenate([self._index.positions(word) for word in words])
        for first in range(0, len(starts), CHUNK):
            yield self._index.within_sentence(
                starts[first : first + CHUNK].astype(np.int64), length
            )

    def _count(
        self, chunks: Callable[[], Iterator[np.ndarray]], pattern: TokenPattern, min_count: int
    ) -> pl.DataFrame:
        names = [str(offset) for offset in range(len(pattern))]
        not_marker = [
            pl.col(str(offset)) >= FIRST_WORD for offset, word in enumerate(pattern) if not word
        ]
        partial_counts = [
            self._index.windows(starts, len(pattern))
            .filter(True, *not_marker)
            .group_by(names)
            .len()
            for starts in chunks()
        ]
        if not partial_counts:
            return NO_COUNTS
        counts = pl.concat(partial_counts).group_by(names).agg(pl.col("len").cast(pl.Int64).sum())
        counts = counts.filter(pl.col("len") >= min_count)
        return pl.DataFrame(
            {"ngram": self._index.ids_to_text(counts[names]), "count": counts["len"]}
        )
