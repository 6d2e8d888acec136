"""Post-edits word alignments; Durrani, Schmid and Fraser (2011), section 6.

Afterwards every target word has a link, and the target words of each source word are consecutive.
So the edited links are one span of target positions for each source word, which may be empty.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import HashTable
from phrasemill.kernels.ragged import Ragged
from phrasemill.osm.counts import TARGET, frequency


class TargetSpans(NamedTuple):
    """Each source word of a batch is linked to the target positions `low <= position < high`."""

    low: np.ndarray
    high: np.ndarray


def edit_links(source: Ragged, target: Ragged, links: Ragged, counts: HashTable) -> TargetSpans:
    """Remove target-side discontinuities, and attach the unaligned target words.

    `links` holds (source, target) rows. In a pair without links, all words are linked to all.
    """
    spans = TargetSpans(*np.zeros((2, len(source.values)), np.int32))
    scratch = np.empty(np.diff(target.offsets).max(initial=0) + 1, np.int32)
    _edit(source.offsets, target, links, counts, spans, scratch)
    return spans


def links_of(spans: TargetSpans, positions: Ragged) -> Ragged:
    """Return the edited links as sorted (source, target) rows, given the source positions."""
    sizes = spans.high - spans.low
    firsts = ragged.offsets_of(sizes)
    links = np.empty((firsts[-1], 2), np.int16)
    links[:, 0] = positions.values.repeat(sizes)
    links[:, 1] = np.arange(firsts[-1]) + (spans.low - firsts[:-1]).repeat(sizes)
    return Ragged(links, firsts[positions.offsets])


@kernel
def _edit(
    source_offsets: np.ndarray,
    target: Ragged,
    links: Ragged,
    counts: HashTable,
    spans: TargetSpans,
    scratch: np.ndarray,
) -> None:
    for pair in range(len(source_offsets) - 1):
        low = spans.low[source_offsets[pair] : source_offsets[pair + 1]]
        high = spans.high[source_offsets[pair] : source_offsets[pair + 1]]
        words = target.values[target.offsets[pair] : target.offsets[pair + 1]]
        pair_links = links.values[links.offsets[pair] : links.offsets[pair + 1]]
        if len(pair_links):
            _keep_one_group(pair_links, words, counts, low, high, scratch)
            _attach_unaligned(words, counts, low, high, scratch)
        else:
            for position in range(len(high)):
                high[position] = len(words)


@inlined
def _keep_one_group(
    links: np.ndarray,
    words: np.ndarray,
    counts: HashTable,
    low: np.ndarray,
    high: np.ndarray,
    linked: np.ndarray,
) -> None:
    """If a source word has several groups of consecutive target words, keep the rarest word's."""
    for source in range(len(low)):
        first, last, total = len(words), -1, 0
        for position in range(len(words) + 1):
            linked[position] = 0
        for link in range(len(links)):
            if links[link, 0] == source:
                target = links[link, 1]
                total += 1 - linked[target]
                linked[target] = 1
                first, last = min(first, target), max(last, target)
        if total == 0:
            continue
        if last - first + 1 > total:
            rarest, min_count = first, frequency(counts, TARGET, words, first, first + 1)
            for position in range(first + 1, last + 1):
                if linked[position]:
                    count = frequency(counts, TARGET, words, position, position + 1)
                    if count < min_count:
                        rarest, min_count = position, count
            first = last = rarest
            while first > 0 and linked[first - 1]:
                first -= 1
            while linked[last + 1]:
                last += 1
        low[source], high[source] = first, last + 1


@inlined
def _attach_unaligned(
    words: np.ndarray, counts: HashTable, low: np.ndarray, high: np.ndarray, linked: np.ndarray
) -> None:
    """Give each unaligned target word the links of the neighbour that it occurs with more often.

    A run of unaligned words is split at its least frequent bigram; on a tie, at the first.
    """
    for position in range(len(words)):
        linked[position] = 0
    linked[len(words)] = 1
    for source in range(len(low)):
        for position in range(low[source], high[source]):
            linked[position] = 1
    start = 0
    while start < len(words):
        end = start
        while not linked[end]:
            end += 1
        if end > start:
            cut = end if end == len(words) else start
            if start > 0 and end < len(words):
                min_count = frequency(counts, TARGET, words, start - 1, start + 1)
                for position in range(start + 1, end + 1):
                    count = frequency(counts, TARGET, words, position - 1, position + 1)
                    if count < min_count:
                        cut, min_count = position, count
            for source in range(len(low)):
                if low[source] < high[source]:
                    if high[source] == start:
                        high[source] = cut
                    if low[source] == end:
                        low[source] = cut
        start = end + 1
