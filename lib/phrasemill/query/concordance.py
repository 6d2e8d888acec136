"""Sentence pairs that hold a phrase, grouped by the words that it is linked to.

An occurrence's translation is its linked words in their order. Words between two of them belong to
it if none has a link of its own, as in phrase extraction; any other gap is written as `…`.
All occurrences are grouped, a chunk at a time, by a 64-bit hash of their translation's word ids.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from phrasemill.kernels import ragged
from phrasemill.loaders.text import Side
from phrasemill.query.link_index import Links
from phrasemill.query.session import Session
from phrasemill.query.token_index import FIRST_WORD, TokenIndex, release_pages
from phrasemill.query.typed_text import Pattern, other_side
from phrasemill.workspace.frames import first_rows
from phrasemill.workspace.tables.alignment import ALIGNMENTS

GAP = "…"
_STRETCH = 1 << 22
"""So many positions of the indexes are in memory at a time."""
SCHEMA = pl.Schema(
    {
        "translation": pl.String(),
        "count": pl.Int64(),
        "id": pl.Int64(),
        "file": pl.String(),
        "line": pl.Int64(),
        "source": pl.String(),
        "target": pl.String(),
        "source_positions": pl.List(pl.Int16),
        "target_positions": pl.List(pl.Int16),
    }
)


class Concordancer:
    """Searches one side."""

    def __init__(self, session: Session, side: Side) -> None:
        self._session, self._side, self._other = session, side, other_side(side)
        self._index = session.tokens(side, ALIGNMENTS)
        self._other_index = session.tokens(self._other, ALIGNMENTS)
        links = session.links()
        self._links, self._other_links = links[side], links[self._other]

    def count(self, pattern: Pattern) -> int:
        return sum(map(len, self._occurrences(pattern)))

    def search(self, pattern: Pattern, limit: int | None, examples: int | None) -> pl.DataFrame:
        """The first `examples` occurrences of each of the `limit` most frequent translations."""
        rows = []
        for count, starts in first_rows(self._groups(pattern, examples), limit).iter_rows():
            rows += [{"count": count} | self._describe(start, len(pattern)) for start in starts]
            self._release()
        found = pl.DataFrame(rows, SCHEMA).drop("file", "line")
        return self._session.with_origins(found, ALIGNMENTS).select(SCHEMA.names())

    def _occurrences(self, pattern: Pattern) -> Iterator[np.ndarray]:
        for starts in self._index.occurrences(pattern):
            for place, word in enumerate(pattern):
                if word is None:
                    starts = starts[self._index.tokens[starts + place] >= FIRST_WORD]
            for near in np.split(starts, np.flatnonzero(np.diff(starts // _STRETCH)) + 1):
                yield near
                self._release()

    def _release(self) -> None:
        release_pages([*self._links, *self._other_links])
        release_pages([self._index.tokens, self._index.postings, self._other_index.tokens])

    def _groups(self, pattern: Pattern, examples: int | None) -> pl.DataFrame:
        """Each translation's count and first starts."""
        kept = pl.col("start").head(examples) if examples else pl.col("start")
        chunks = [
            pl.DataFrame({"key": self._hashes(starts, len(pattern)), "start": starts})
            .group_by("key")
            .agg(kept, count=pl.len().cast(pl.Int64))
            for starts in self._occurrences(pattern)
        ]
        if not chunks:
            return pl.DataFrame()
        found = pl.concat(chunks)
        counts = found.group_by("key").agg(pl.col("count").sum())
        groups = found.explode("start").group_by("key").agg(kept).join(counts, "key")
        groups = groups.sort("count", pl.col("start").list.first(), descending=[True, False])
        return groups.select("count", "start")

    def _hashes(self, starts: np.ndarray, length: int) -> np.ndarray:
        owners, linked = _linked(self._links, starts, length)
        owners, positions = _bridged(self._other_links, owners, linked)
        first = np.diff(owners, prepend=-1) != 0
        after_gap = ~first & (np.diff(positions, prepend=0) > 1)
        ranks = np.arange(len(owners)) - np.maximum.accumulate(np.arange(len(owners)) * first)
        words = self._other_index.tokens[positions].astype(np.int64)
        mixed = _mix((words << 32 | ranks << 1 | after_gap).view(np.uint64))
        hashes = np.zeros(len(starts), np.uint64)
        np.add.at(hashes, owners, mixed)
        return hashes

    def _describe(self, start: int, length: int) -> dict[str, Any]:
        number = self._index.sentence_at(start)
        own, other = self._index.sentence(number), self._other_index.sentence(number)
        owners, linked = _linked(self._links, np.array([start]), length)
        shown = _within(self._other_index, number, _bridged(self._other_links, owners, linked)[1])
        words = (
            f"{GAP} {other[place]}"
            if place != shown[0] and place - 1 not in shown
            else other[place]
            for place in shown
        )
        return {
            "translation": " ".join(words),
            "id": int(self._index.ids[number]),
            self._side: " ".join(own),
            self._other: " ".join(other),
            f"{self._side}_positions": _within(self._index, number, start + np.arange(length)),
            f"{self._other}_positions": _within(self._other_index, number, linked),
        }


def _linked(links: Links, starts: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct partners of each occurrence, rising, beside that occurrence's number."""
    firsts = links.bounds[starts].astype(np.int64)
    sizes = links.bounds[starts + length] - firsts
    owners = np.repeat(np.arange(len(starts)), sizes)
    keys = np.sort(owners << 40 | links.partners[ragged.ranges(firsts, sizes).values])
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return keys >> 40, keys & ((1 << 40) - 1)


def _bridged(links: Links, owners: np.ndarray, linked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add the gaps that hold only words without links."""
    steps = np.diff(linked, prepend=0)
    gaps = np.flatnonzero((np.diff(owners, prepend=-1) == 0) & (steps > 1))
    gaps = gaps[links.bounds[linked[gaps - 1] + 1] == links.bounds[linked[gaps]]]
    sizes = np.ones(len(linked), np.int64)
    sizes[gaps] = steps[gaps]
    return np.repeat(owners, sizes), ragged.ranges(linked + 1 - sizes, sizes).values


def _mix(values: np.ndarray) -> np.ndarray:
    """The finaliser of SplitMix64."""
    values = (values ^ values >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> 27) * np.uint64(0x94D049BB133111EB)
    return values ^ values >> 31


def _within(index: TokenIndex, sentence: int, positions: np.ndarray) -> list[int]:
    """Counted from the sentence's first word, without its markers."""
    words = positions[index.tokens[positions] >= FIRST_WORD]
    places: list[int] = (words - index.starts[sentence] - 1).tolist()
    return places
