"""Bilingual concordance: the sentence pairs that contain a phrase, grouped by its translation.

The translation of an occurrence is the words that it is linked to, in sentence order. A gap between
two of them is included if all its words are unaligned, as in phrase extraction; any other gap is
written as `…`. All occurrences are grouped, a chunk at a time, by a 64-bit hash of the word ids of
their translation.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from phrasemill.kernels import ragged
from phrasemill.loaders.text import SIDES, Side
from phrasemill.query.link_index import LinkIndex
from phrasemill.query.session import QuerySession
from phrasemill.query.token_index import FIRST_WORD, TokenIndex, release_pages
from phrasemill.query.typed_text import TokenPattern, other_side, pipeline
from phrasemill.workspace.frames import first_rows
from phrasemill.workspace.tables.alignment import ALIGNMENTS

GAP = "…"
_RESIDENT_POSITIONS = 1 << 22
"""How many token positions of the indexes are kept in memory at a time."""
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
        "source_text": pl.String(),
        "target_text": pl.String(),
        "source_offsets": pl.List(pl.List(pl.Int32)),
        "target_offsets": pl.List(pl.List(pl.Int32)),
    }
)


class Concordancer:
    """Searches one side of the aligned corpus."""

    def __init__(self, session: QuerySession, side: Side) -> None:
        self._session, self._side, self._other = session, side, other_side(side)
        self._index = session.token_index(side, ALIGNMENTS)
        self._other_index = session.token_index(self._other, ALIGNMENTS)
        links = session.link_index()
        self._links, self._other_links = links[side], links[self._other]

    def count(self, pattern: TokenPattern) -> int:
        return sum(map(len, self._occurrences(pattern)))

    def search(
        self, pattern: TokenPattern, limit: int | None, examples: int | None
    ) -> pl.DataFrame:
        """The first `examples` occurrences of each of the `limit` most frequent translations."""
        rows = []
        for count, starts in first_rows(self._groups(pattern, examples), limit).iter_rows():
            rows += [{"count": count} | self._describe(start, len(pattern)) for start in starts]
            self._release()
        stored = ["file", "line", "source_text", "target_text"]
        frame = pl.DataFrame(rows, SCHEMA).drop(stored)
        frame = self._session.with_corpus_columns(
            frame, ALIGNMENTS, [*stored, "source_cased", "target_cased"]
        )
        located = (column for side in SIDES for column in self._locate(frame, side))
        return frame.with_columns(located).select(SCHEMA.names())

    def _locate(self, frame: pl.DataFrame, side: Side) -> list[pl.Series]:
        """The raw sentences, and the character offsets of the marked tokens in them."""
        steps = pipeline(self._session, side)
        texts: list[str | None] = []
        offsets: list[list[list[int]] | None] = []
        columns = (f"{side}_text", f"{side}_cased", f"{side}_positions")
        for raw, cased, positions in frame.select(columns).iter_rows():
            spans = steps.locate(cased.split(" "), raw) if raw else None
            texts.append(raw and steps.repair(raw))
            offsets.append([list(spans[position]) for position in positions] if spans else None)
        return [
            pl.Series(name, values, SCHEMA[name])
            for name, values in ((f"{side}_text", texts), (f"{side}_offsets", offsets))
        ]

    def _occurrences(self, pattern: TokenPattern) -> Iterator[np.ndarray]:
        for starts in self._index.occurrences(pattern):
            for offset, word in enumerate(pattern):
                if word is None:
                    starts = starts[self._index.tokens[starts + offset] >= FIRST_WORD]
            for chunk in np.split(
                starts, np.flatnonzero(np.diff(starts // _RESIDENT_POSITIONS)) + 1
            ):
                yield chunk
                self._release()

    def _release(self) -> None:
        release_pages([*self._links, *self._other_links])
        release_pages([self._index.tokens, self._index.postings, self._other_index.tokens])

    def _groups(self, pattern: TokenPattern, examples: int | None) -> pl.DataFrame:
        """Each translation's count and the start positions of its first occurrences."""
        kept = pl.col("start").head(examples) if examples else pl.col("start")
        chunks = [
            pl.DataFrame({"key": self._hashes(starts, len(pattern)), "start": starts})
            .group_by("key")
            .agg(kept, count=pl.len().cast(pl.Int64))
            for starts in self._occurrences(pattern)
        ]
        if not chunks:
            return pl.DataFrame()
        partial_groups = pl.concat(chunks)
        counts = partial_groups.group_by("key").agg(pl.col("count").sum())
        groups = partial_groups.explode("start").group_by("key").agg(kept).join(counts, "key")
        groups = groups.sort("count", pl.col("start").list.first(), descending=[True, False])
        return groups.select("count", "start")

    def _hashes(self, starts: np.ndarray, length: int) -> np.ndarray:
        translated = translated_positions(self._links, self._other_links, starts, length)
        return hash_translations(self._other_index, *translated, len(starts))

    def _describe(self, start: int, length: int) -> dict[str, Any]:
        number = self._index.sentence_at(start)
        own, other = self._index.sentence(number), self._other_index.sentence(number)
        occurrences, linked = _linked_positions(self._links, np.array([start]), length)
        shown = _sentence_positions(
            self._other_index,
            number,
            _fill_unaligned_gaps(self._other_links, occurrences, linked)[1],
        )
        words = (
            f"{GAP} {other[position]}"
            if position != shown[0] and position - 1 not in shown
            else other[position]
            for position in shown
        )
        return {
            "translation": " ".join(words),
            "id": int(self._index.ids[number]),
            self._side: " ".join(own),
            self._other: " ".join(other),
            f"{self._side}_positions": _sentence_positions(
                self._index, number, start + np.arange(length)
            ),
            f"{self._other}_positions": _sentence_positions(self._other_index, number, linked),
        }


def translated_positions(
    links: LinkIndex, other_links: LinkIndex, starts: np.ndarray, length: int
) -> tuple[np.ndarray, np.ndarray]:
    """The words of each occurrence's translation, as sorted (occurrence, position) arrays."""
    return _fill_unaligned_gaps(other_links, *_linked_positions(links, starts, length))


def hash_translations(
    index: TokenIndex, occurrences: np.ndarray, positions: np.ndarray, count: int
) -> np.ndarray:
    """A hash of the translation of each of `count` occurrences. `index` is the other side's."""
    first = np.diff(occurrences, prepend=-1) != 0
    after_gap = ~first & (np.diff(positions, prepend=0) > 1)
    places = np.arange(len(occurrences))
    ranks = places - np.maximum.accumulate(places * first)
    words = index.tokens[positions].astype(np.int64)
    mixed = _mix((words << 32 | ranks << 1 | after_gap).view(np.uint64))
    hashes = np.zeros(count, np.uint64)
    np.add.at(hashes, occurrences, mixed)
    return hashes


def _linked_positions(
    links: LinkIndex, starts: np.ndarray, length: int
) -> tuple[np.ndarray, np.ndarray]:
    """The distinct linked positions of each occurrence, as sorted (occurrence, position) arrays."""
    firsts = links.bounds[starts].astype(np.int64)
    sizes = links.bounds[starts + length] - firsts
    occurrences = np.repeat(np.arange(len(starts)), sizes)
    keys = np.sort(occurrences << 40 | links.partners[ragged.ranges(firsts, sizes).values])
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return keys >> 40, keys & ((1 << 40) - 1)


def _fill_unaligned_gaps(
    links: LinkIndex, occurrences: np.ndarray, linked: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Add the positions of the gaps that contain only unaligned words."""
    steps = np.diff(linked, prepend=0)
    gaps = np.flatnonzero((np.diff(occurrences, prepend=-1) == 0) & (steps > 1))
    gaps = gaps[links.bounds[linked[gaps - 1] + 1] == links.bounds[linked[gaps]]]
    sizes = np.ones(len(linked), np.int64)
    sizes[gaps] = steps[gaps]
    return np.repeat(occurrences, sizes), ragged.ranges(linked + 1 - sizes, sizes).values


def _mix(values: np.ndarray) -> np.ndarray:
    """The finaliser of SplitMix64."""
    values = (values ^ values >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> 27) * np.uint64(0x94D049BB133111EB)
    return values ^ values >> 31


def _sentence_positions(index: TokenIndex, sentence: int, positions: np.ndarray) -> list[int]:
    """Convert index positions to word positions in the sentence. Markers are dropped."""
    words = positions[index.tokens[positions] >= FIRST_WORD]
    offsets: list[int] = (words - index.starts[sentence] - 1).tolist()
    return offsets
