"""Extracts the phrase pairs that are consistent with a word alignment (Koehn 2003, 3.3.4.1).

Input: aligned sentence pairs. Output: one row for each occurrence of a phrase pair.

Two spans are consistent when at least one link joins them and no link joins a token of either to a
token outside the other. `find_spans` lists them and `spans_to_pairs` turns them into `PhrasePairs`.
Between the two, a caller may drop or weight spans.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.jit import njit
from phrasemill.phrases.byte_strings import ByteStrings, from_lengths
from phrasemill.phrases.pairs import CountColumn, LexicalColumn, PhrasePairs
from phrasemill.phrases.sentences import AlignedBatch, BatchSide
from phrasemill.phrases.word_pairs import TokenWeights


class Spans(NamedTuple):
    """Occurrences of phrase pairs. Positions count within the sentence; ends are exclusive."""

    sentence: np.ndarray
    source_start: np.ndarray
    source_end: np.ndarray
    target_start: np.ndarray
    target_end: np.ndarray


class _AlignmentGrid(NamedTuple):
    """The links of a batch. Source token i has the links `first_link[i] : first_link[i + 1]`."""

    source_offsets: np.ndarray
    target_offsets: np.ndarray
    first_link: np.ndarray
    link_source: np.ndarray
    link_target: np.ndarray
    # For each target token, the outermost source tokens linked to it; the highest is -1 if none is.
    lowest_source: np.ndarray
    highest_source: np.ndarray


def find_spans(sentences: AlignedBatch, max_length: int) -> Spans:
    """Find all consistent pairs of spans with at most `max_length` tokens on each side."""
    grid = _alignment_grid(sentences)
    total = _find_spans(grid, max_length, np.empty((len(Spans._fields), 0), np.int32))
    out = np.empty((len(Spans._fields), total), np.int32)
    _find_spans(grid, max_length, out)
    return Spans(*out)


def phrases_of(
    side: BatchSide, sentence: np.ndarray, start: np.ndarray, end: np.ndarray
) -> ByteStrings:
    """Return the text of spans of one side."""
    first = side.offsets[sentence]
    tokens = side.tokens
    return ByteStrings(tokens.data, tokens.starts[first + start], tokens.ends[first + end - 1])


def spans_to_pairs(sentences: AlignedBatch, spans: Spans, weights: TokenWeights) -> PhrasePairs:
    """Give each occurrence its text, links, orientations, lexical weights and a count of 1."""
    source, target = sentences
    grid = _alignment_grid(sentences)
    first = source.offsets[spans.sentence]
    link_counts = (
        grid.first_link[first + spans.source_end] - grid.first_link[first + spans.source_start]
    )
    pairs = PhrasePairs(
        phrases_of(source, spans.sentence, spans.source_start, spans.source_end),
        phrases_of(target, spans.sentence, spans.target_start, spans.target_end),
        from_lengths(np.empty(2 * link_counts.sum(), np.uint8), 2 * link_counts),
        np.zeros((len(link_counts), CountColumn.TARGET), np.int64),
        np.ones((len(link_counts), len(LexicalColumn))),
    )
    _fill_pairs(grid, spans, weights, pairs)
    return pairs


def _alignment_grid(sentences: AlignedBatch) -> _AlignmentGrid:
    source, target = sentences
    lowest = np.full(len(target.words), len(source.words))
    highest = np.full(len(target.words), -1)
    np.minimum.at(lowest, target.linked, source.linked)
    np.maximum.at(highest, target.linked, source.linked)
    first_link = np.searchsorted(source.linked, np.arange(len(source.words) + 1))
    return _AlignmentGrid(
        source.offsets, target.offsets, first_link, source.linked, target.linked, lowest, highest
    )


@njit(cache=True, nogil=True)
def _find_spans(grid: _AlignmentGrid, max_length: int, out: np.ndarray) -> int:
    """Count the consistent spans, and write as many as `out` has columns for."""
    total = 0
    for sentence in range(len(grid.source_offsets) - 1):
        source_first, source_stop = (
            grid.source_offsets[sentence],
            grid.source_offsets[sentence + 1],
        )
        target_first, target_stop = (
            grid.target_offsets[sentence],
            grid.target_offsets[sentence + 1],
        )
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
                # The target span is extended over unaligned tokens at both ends.
                for left in range(low, max(target_first - 1, high - max_length), -1):
                    if left < low and grid.highest_source[left] >= 0:
                        break
                    for right in range(high, min(target_stop, left + max_length)):
                        if right > high and grid.highest_source[right] >= 0:
                            break
                        if total < out.shape[1]:
                            out[0, total] = sentence
                            out[1, total] = start - source_first
                            out[2, total] = last + 1 - source_first
                            out[3, total] = left - target_first
                            out[4, total] = right + 1 - target_first
                        total += 1
    return total


@njit(cache=True, nogil=True)
def _fill_pairs(
    grid: _AlignmentGrid, spans: Spans, weights: TokenWeights, pairs: PhrasePairs
) -> None:
    counts, lexical, inner_links = pairs.counts, pairs.lexical, pairs.links.data
    position = 0
    for row in range(len(spans.sentence)):
        sentence = spans.sentence[row]
        source_first, source_stop = (
            grid.source_offsets[sentence],
            grid.source_offsets[sentence + 1],
        )
        target_first, target_stop = (
            grid.target_offsets[sentence],
            grid.target_offsets[sentence + 1],
        )
        start, end = source_first + spans.source_start[row], source_first + spans.source_end[row]
        left, right = target_first + spans.target_start[row], target_first + spans.target_end[row]

        for link in range(grid.first_link[start], grid.first_link[end]):
            inner_links[position] = grid.link_source[link] - start
            inner_links[position + 1] = grid.link_target[link] - left
            position += 2

        # Lexical weighting (Koehn 2003, B.2): multiply the tokens' mean word probabilities.
        for token in range(start, end):
            lexical[row, LexicalColumn.SOURCE_GIVEN_TARGET.value] *= weights.source[token]
        for token in range(left, right):
            lexical[row, LexicalColumn.TARGET_GIVEN_SOURCE.value] *= weights.target[token]

        # Lexicalised reordering: the word-based orientation (monotone, swap or discontinuous)
        # follows from the links at the four outer corners of the pair. `before` and `after` name
        # the source token of a corner, `previous` and `next` its target token. The starts of the
        # two sentences count as linked, and so do their ends.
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
        counts[row, CountColumn.PAIR.value] = 1
        counts[row, CountColumn.PREVIOUS_MONOTONE.value] = before_previous and not after_previous
        counts[row, CountColumn.PREVIOUS_SWAP.value] = after_previous and not before_previous
        counts[row, CountColumn.NEXT_MONOTONE.value] = after_next and not before_next
        counts[row, CountColumn.NEXT_SWAP.value] = before_next and not after_next
