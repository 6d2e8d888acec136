"""Phrase extraction (Koehn 2003, 3.3.4.1): sentences in, one row an occurrence of a pair out.

Two spans are consistent with the links when at least one link joins them and no link joins a token
of either to a token outside the other. `find_spans` lists them and `describe` turns them into
`Pairs`; between the two, a caller may drop spans or weigh them.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.jit import njit
from phrasemill.phrases.pairs import Count, Lexical, Pairs
from phrasemill.phrases.sentences import Sentences, Side
from phrasemill.phrases.slices import Slices, from_lengths
from phrasemill.phrases.words import TokenWeights


class Spans(NamedTuple):
    """Occurrences of phrase pairs. Positions count within the sentence; ends are exclusive."""

    sentence: np.ndarray
    source_start: np.ndarray
    source_end: np.ndarray
    target_start: np.ndarray
    target_end: np.ndarray


class _Grid(NamedTuple):
    """The links of a batch. Source token i has the links `first_link[i]` to `first_link[i + 1]`."""

    source_offsets: np.ndarray
    target_offsets: np.ndarray
    first_link: np.ndarray
    link_source: np.ndarray
    link_target: np.ndarray
    # For each target token, the outermost source tokens linked to it; the highest is -1 if none is.
    lowest_source: np.ndarray
    highest_source: np.ndarray


def find_spans(sentences: Sentences, max_length: int) -> Spans:
    """All consistent pairs of spans with at most `max_length` tokens on each side."""
    grid = _grid(sentences)
    total = _find_spans(grid, max_length, np.empty((len(Spans._fields), 0), np.int32))
    found = np.empty((len(Spans._fields), total), np.int32)
    _find_spans(grid, max_length, found)
    return Spans(*found)


def phrases_of(side: Side, sentence: np.ndarray, start: np.ndarray, end: np.ndarray) -> Slices:
    """The text of spans of one side."""
    first = side.offsets[sentence]
    tokens = side.tokens
    return Slices(tokens.data, tokens.starts[first + start], tokens.ends[first + end - 1])


def describe(sentences: Sentences, spans: Spans, weights: TokenWeights) -> Pairs:
    """Give each occurrence its text, links, orientations, lexical weights and a count of 1."""
    source, target = sentences
    grid = _grid(sentences)
    first = source.offsets[spans.sentence]
    links = grid.first_link[first + spans.source_end] - grid.first_link[first + spans.source_start]
    pairs = Pairs(
        phrases_of(source, spans.sentence, spans.source_start, spans.source_end),
        phrases_of(target, spans.sentence, spans.target_start, spans.target_end),
        from_lengths(np.empty(2 * links.sum(), np.uint8), 2 * links),
        np.zeros((len(links), Count.TARGET), np.int64),
        np.ones((len(links), len(Lexical))),
    )
    _describe(grid, spans, weights, pairs)
    return pairs


def _grid(sentences: Sentences) -> _Grid:
    source, target = sentences
    lowest = np.full(len(target.words), len(source.words))
    highest = np.full(len(target.words), -1)
    np.minimum.at(lowest, target.linked, source.linked)
    np.maximum.at(highest, target.linked, source.linked)
    first_link = np.searchsorted(source.linked, np.arange(len(source.words) + 1))
    return _Grid(
        source.offsets, target.offsets, first_link, source.linked, target.linked, lowest, highest
    )


@njit(cache=True, nogil=True)
def _find_spans(grid: _Grid, max_length: int, found: np.ndarray) -> int:
    """Count the consistent spans, and write as many as `found` has columns for."""
    total = 0
    for sentence in range(len(grid.source_offsets) - 1):
        source_first, source_stop = grid.source_offsets[sentence], grid.source_offsets[sentence + 1]
        target_first, target_stop = grid.target_offsets[sentence], grid.target_offsets[sentence + 1]
        for start in range(source_first, source_stop):
            low, high = target_stop, -1
            for last in range(start, min(start + max_length, source_stop)):
                for link in range(grid.first_link[last], grid.first_link[last + 1]):
                    low = min(low, grid.link_target[link])
                    high = max(high, grid.link_target[link])
                if high - low >= max_length:
                    break
                consistent = high >= 0
                for token in range(low, high + 1):
                    if grid.lowest_source[token] < start or grid.highest_source[token] > last:
                        consistent = False
                if not consistent:
                    continue
                # The target span may grow over tokens without links on either side.
                for left in range(low, max(target_first - 1, high - max_length), -1):
                    if left < low and grid.highest_source[left] >= 0:
                        break
                    for right in range(high, min(target_stop, left + max_length)):
                        if right > high and grid.highest_source[right] >= 0:
                            break
                        if total < found.shape[1]:
                            found[0, total] = sentence
                            found[1, total] = start - source_first
                            found[2, total] = last + 1 - source_first
                            found[3, total] = left - target_first
                            found[4, total] = right + 1 - target_first
                        total += 1
    return total


@njit(cache=True, nogil=True)
def _describe(grid: _Grid, spans: Spans, weights: TokenWeights, pairs: Pairs) -> None:
    counts, lexical, inner = pairs.counts, pairs.lexical, pairs.links.data
    position = 0
    for row in range(len(spans.sentence)):
        sentence = spans.sentence[row]
        source_first, source_stop = grid.source_offsets[sentence], grid.source_offsets[sentence + 1]
        target_first, target_stop = grid.target_offsets[sentence], grid.target_offsets[sentence + 1]
        start, end = source_first + spans.source_start[row], source_first + spans.source_end[row]
        left, right = target_first + spans.target_start[row], target_first + spans.target_end[row]

        for link in range(grid.first_link[start], grid.first_link[end]):
            inner[position] = grid.link_source[link] - start
            inner[position + 1] = grid.link_target[link] - left
            position += 2

        # Koehn (2003), B.2: the product of the tokens' average word probabilities.
        for token in range(start, end):
            lexical[row, Lexical.SOURCE_GIVEN_TARGET.value] *= weights.source[token]
        for token in range(left, right):
            lexical[row, Lexical.TARGET_GIVEN_SOURCE.value] *= weights.target[token]

        # Orientation is read off the links at the four outer corners of the pair. The starts of
        # the two sentences count as linked, and so do their ends.
        before_previous = start == source_first and left == target_first
        after_next = end == source_stop and right == target_stop
        before_next = after_previous = False
        if start > source_first:
            for link in range(grid.first_link[start - 1], grid.first_link[start]):
                before_previous |= grid.link_target[link] == left - 1
                before_next |= grid.link_target[link] == right
        if end < source_stop:
            for link in range(grid.first_link[end], grid.first_link[end + 1]):
                after_previous |= grid.link_target[link] == left - 1
                after_next |= grid.link_target[link] == right
        counts[row, Count.PAIR.value] = 1
        counts[row, Count.PREVIOUS_MONOTONE.value] = before_previous and not after_previous
        counts[row, Count.PREVIOUS_SWAP.value] = after_previous and not before_previous
        counts[row, Count.NEXT_MONOTONE.value] = after_next and not before_next
        counts[row, Count.NEXT_SWAP.value] = before_next and not after_next
