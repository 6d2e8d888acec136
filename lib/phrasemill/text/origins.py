"""Tracks the original positions of tokens that a source-side step moved, split or inserted.

A token's origin is the position of the token that it came from. Origins are enough to map links,
spans and trees across a step, in either direction.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.kernels.ragged import Ragged, offsets_of, positions, row_numbers
from phrasemill.text import tokens

INSERTED = -1
"""The origin of a token that came from none."""


class RewrittenBatch(NamedTuple):
    """A batch of sentences as space-joined tokens, with an origin for each token."""

    source: pa.Array
    origins: Ragged

    @classmethod
    def unchanged(cls, source: pa.Array) -> "RewrittenBatch":
        _, offsets = tokens.split(source)
        return cls(source, Ragged(positions(offsets), offsets))

    @classmethod
    def from_lists(
        cls, sentences: Iterable[Sequence[str]], origins: Iterable[Sequence[int]]
    ) -> "RewrittenBatch":
        source = pa.array([" ".join(sentence) for sentence in sentences], pa.string())
        return cls(source, tokens.from_lists(pa.array(origins, pa.list_(pa.int32()))))

    def then(self, later: "RewrittenBatch") -> "RewrittenBatch":
        """Compose with a later step: return its sentences, with origins from before both steps."""
        values, offsets = later.origins
        kept = values != INSERTED
        combined = np.full(len(values), INSERTED, np.int32)
        combined[kept] = self.origins.values[
            (self.origins.offsets[row_numbers(offsets)] + values)[kept]
        ]
        return RewrittenBatch(later.source, Ragged(combined, offsets))


def map_links(links: Ragged, origins: Ragged) -> Ragged:
    """Give each new token the links of its origin. Links are flat and sorted, in and out."""
    link_offsets = links.offsets // 2
    linked = (row_numbers(link_offsets) << 32) + links.values[0::2]
    wanted = (row_numbers(origins.offsets) << 32) + origins.values
    first = np.searchsorted(linked, wanted, "left")
    inherited = offsets_of(np.searchsorted(linked, wanted, "right") - first)
    token = row_numbers(inherited)
    mapped = np.empty(2 * len(token), np.int16)
    mapped[0::2] = positions(origins.offsets)[token]
    mapped[1::2] = links.values[1::2][first[token] + positions(inherited)]
    return Ragged(mapped, 2 * inherited[origins.offsets])


def map_links_back(
    links: Iterable[tuple[int, int]], origins: Sequence[int]
) -> list[tuple[int, int]]:
    """Map links from the new tokens to the old ones. Links of inserted tokens are dropped."""
    return sorted({(origins[new], target) for new, target in links if origins[new] != INSERTED})


def map_span(start: int, end: int, origins: Sequence[int]) -> tuple[int, int] | None:
    """Return the new span of the old tokens `start` to `end` (exclusive).

    The result is None if none of them is left, or if other old tokens now lie between them.
    """
    inside = [new for new, old in enumerate(origins) if start <= old < end]
    if not inside:
        return None
    between = origins[inside[0] : inside[-1] + 1]
    contiguous = all(start <= old < end or old == INSERTED for old in between)
    return (inside[0], inside[-1] + 1) if contiguous else None
