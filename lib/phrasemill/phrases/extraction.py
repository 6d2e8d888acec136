"""Extracts the phrase pairs that are consistent with a word alignment (Koehn 2003, 3.3.4.1).

Input: aligned sentence pairs. Output: their phrase pairs, with inner links and counts.

Two spans are consistent when at least one link joins them and no link joins a token of either to a
token outside the other. `find_spans` lists them, `distinct_pairs` merges those that read the same,
and `add_evidence` counts them. After the first, a caller may drop or weight spans.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.unaligned import PADDING
from phrasemill.phrases import byte_strings
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.phrases.codes import PhraseVocabulary, write_phrase
from phrasemill.phrases.pairs import CountColumn, LexicalColumn, PhrasePairs
from phrasemill.phrases.sentences import AlignedBatch
from phrasemill.phrases.word_pairs import TokenWeights

_PAIR, _PREVIOUS_MONOTONE, _PREVIOUS_SWAP, _NEXT_MONOTONE, _NEXT_SWAP, *_ = map(int, CountColumn)
_SOURCE_GIVEN_TARGET, _TARGET_GIVEN_SOURCE = map(int, LexicalColumn)


class Spans(NamedTuple):
    """Occurrences of phrase pairs. Positions count within the sentence; ends are exclusive."""

    sentence: np.ndarray
    source_start: np.ndarray
    source_end: np.ndarray
    target_start: np.ndarray
    target_end: np.ndarray

    def take(self, rows: np.ndarray) -> "Spans":
        return Spans(*(column[rows] for column in self))


class _Links(NamedTuple):
    """The links of a batch. Source token i has the links `first[i] : first[i + 1]`."""

    source_offsets: np.ndarray
    target_offsets: np.ndarray
    first: np.ndarray
    source: np.ndarray
    target: np.ndarray


def find_spans(sentences: AlignedBatch, max_length: int, starts: np.ndarray | None = None) -> Spans:
    """Find the consistent pairs of spans with at most `max_length` tokens on each side.

    `starts` marks the source tokens at which they may start: by default, all.
    """
    source, target = sentences
    starts = np.ones(len(source.words), bool) if starts is None else starts
    # For each target token, the outermost source tokens linked to it; the highest is -1 if none is.
    lowest = np.full(len(target.words), len(source.words), np.int32)
    highest = np.full(len(target.words), -1, np.int32)
    np.minimum.at(lowest, target.linked, source.linked)
    np.maximum.at(highest, target.linked, source.linked)
    links, total = _links(sentences), 2 * max_length * int(np.count_nonzero(starts))
    while True:
        out = np.empty((len(Spans._fields), total), np.int32)
        total = _find_spans(links, lowest, highest, starts, max_length, out)
        if total <= out.shape[1]:
            return Spans(*out[:, :total])


def distinct_pairs(
    sentences: AlignedBatch, spans: Spans, vocabulary: PhraseVocabulary
) -> tuple[PhrasePairs, np.ndarray, np.ndarray]:
    """Return a row for each distinct pair of phrases with its inner links, as yet without numbers.

    Also return each span's row, and each row's first span.
    """
    source, target = sentences
    links, width = _links(sentences), vocabulary.width
    bounds = np.empty((3, len(spans.sentence) + 1), np.int64)
    data = np.empty(64 * len(spans.sentence) + PADDING, np.uint8)
    while not _write_keys(
        links, source.words, target.words, spans, vocabulary.stored, width, data, bounds
    ):
        data = np.empty(4 * len(data), np.uint8)
    rows, firsts = byte_strings.number_distinct(ByteStrings(data, bounds[0, :-1], bounds[0, 1:]))
    cuts = [*bounds.take(firsts, axis=1), bounds[0].take(firsts + 1)]
    sources, targets, inner_links = (ByteStrings(data, *each) for each in pairwise(cuts))
    nothing = np.empty((len(firsts), 0), np.int64), np.empty((len(firsts), 0))
    return PhrasePairs(sources, targets, inner_links, *nothing), rows, firsts


def add_evidence(
    pairs: PhrasePairs,
    sentences: AlignedBatch,
    spans: Spans,
    rows: np.ndarray,
    repeats: np.ndarray,
    weights: TokenWeights,
) -> PhrasePairs:
    """Count span i `repeats[i]` times in `rows[i]`, and give the rows their lexical weights."""
    counts = np.zeros((len(pairs.counts), len(CountColumn)), np.int64)
    lexical = np.empty((len(counts), len(LexicalColumn)))
    _count(_links(sentences), spans, rows, repeats, weights, counts, lexical)
    return pairs._replace(counts=counts, lexical=lexical)


def _links(sentences: AlignedBatch) -> _Links:
    source, target = sentences
    first = ragged.offsets_of(np.bincount(source.linked, minlength=len(source.words)))
    return _Links(source.offsets, target.offsets, first, source.linked, target.linked)


@kernel
def _find_spans(
    links: _Links,
    lowest_source: np.ndarray,
    highest_source: np.ndarray,
    starts: np.ndarray,
    max_length: int,
    out: np.ndarray,
) -> int:
    """Count the consistent spans, and write as many as `out` has columns for."""
    total = 0
    for sentence in range(len(links.source_offsets) - 1):
        source_first, target_first = links.source_offsets[sentence], links.target_offsets[sentence]
        source_stop = links.source_offsets[sentence + 1]
        target_stop = links.target_offsets[sentence + 1]
        for start in range(source_first, source_stop):
            if not starts[start]:
                continue
            # The linked target span, and the outermost source tokens that are linked to it.
            low, high, lowest, highest = target_stop, np.int64(-1), start, start
            for last in range(start, min(start + max_length, source_stop)):
                if links.first[last] < links.first[last + 1]:
                    new_low = min(low, links.target[links.first[last]])
                    new_high = max(high, links.target[links.first[last + 1] - 1])
                    if new_high - new_low >= max_length:
                        break
                    token = new_low if new_low < low else high + 1
                    while token <= new_high:
                        lowest = min(lowest, lowest_source[token])
                        highest = max(highest, highest_source[token])
                        token += 1
                    if lowest < start:
                        break
                    low, high = new_low, new_high
                if high < 0 or highest > last:
                    continue
                # The target span is extended over unaligned tokens at both ends.
                left = low
                while left == low or (left >= target_first and highest_source[left] < 0):
                    right, stop = high, min(target_stop, left + max_length)
                    while right < stop and (right == high or highest_source[right] < 0):
                        if total < out.shape[1]:
                            out[0, total] = sentence
                            out[1, total] = start - source_first
                            out[2, total] = last + 1 - source_first
                            out[3, total] = left - target_first
                            out[4, total] = right + 1 - target_first
                        total += 1
                        right += 1
                    if right == high:
                        break
                    left -= 1
    return total


@kernel
def _write_keys(
    links: _Links,
    source_words: np.ndarray,
    target_words: np.ndarray,
    spans: Spans,
    stored: np.ndarray,
    width: int,
    data: np.ndarray,
    bounds: np.ndarray,
) -> bool:
    """Write each span's source, target and inner links, and in `bounds` where each of them starts.

    Return False if `data` is too short.
    """
    position = int(np.int64(0))
    for row in range(len(spans.sentence)):
        source_first = links.source_offsets[spans.sentence[row]]
        target_first = links.target_offsets[spans.sentence[row]]
        start, end = source_first + spans.source_start[row], source_first + spans.source_end[row]
        left, right = target_first + spans.target_start[row], target_first + spans.target_end[row]
        size = (end - start + right - left) * width + 2 * (links.first[end] - links.first[start])
        if position + size + PADDING > len(data):
            return False
        bounds[0, row] = position
        bounds[1, row] = write_phrase(data, position, source_words, start, end, stored, width)
        position = write_phrase(data, bounds[1, row], target_words, left, right, stored, width)
        bounds[2, row] = position
        link = links.first[start]
        while link < links.first[end]:
            data[position], data[position + 1] = (
                links.source[link] - start,
                links.target[link] - left,
            )
            position += 2
            link += 1
    bounds[0, len(spans.sentence)] = position
    return True


@kernel
def _count(
    links: _Links,
    spans: Spans,
    rows: np.ndarray,
    repeats: np.ndarray,
    weights: TokenWeights,
    counts: np.ndarray,
    lexical: np.ndarray,
) -> None:
    for row in range(len(spans.sentence)):
        sentence = spans.sentence[row]
        source_first, target_first = links.source_offsets[sentence], links.target_offsets[sentence]
        source_stop = links.source_offsets[sentence + 1]
        target_stop = links.target_offsets[sentence + 1]
        start, end = source_first + spans.source_start[row], source_first + spans.source_end[row]
        left, right = target_first + spans.target_start[row], target_first + spans.target_end[row]

        # Lexical weighting (Koehn 2003, B.2): multiply the tokens' mean word probabilities.
        source_weight = target_weight = 1.0
        for token in range(start, end):
            source_weight *= weights.source[token]
        for token in range(left, right):
            target_weight *= weights.target[token]
        pair, times = rows[row], repeats[row]
        lexical[pair, _SOURCE_GIVEN_TARGET] = source_weight
        lexical[pair, _TARGET_GIVEN_SOURCE] = target_weight

        # Lexicalised reordering: the word-based orientation (monotone, swap or discontinuous)
        # follows from the links at the four outer corners of the pair. `before` and `after` name
        # the source token of a corner, `previous` and `next` its target token. The starts of the
        # two sentences count as linked, and so do their ends.
        before_previous = start == source_first and left == target_first
        after_next = end == source_stop and right == target_stop
        before_next = after_previous = False
        if start > source_first:
            for link in range(links.first[start - 1], links.first[start]):
                before_previous |= links.target[link] == left - 1
                before_next |= links.target[link] == right
        if end < source_stop:
            for link in range(links.first[end], links.first[end + 1]):
                after_previous |= links.target[link] == left - 1
                after_next |= links.target[link] == right
        counts[pair, _PAIR] += times
        counts[pair, _PREVIOUS_MONOTONE] += times * (before_previous > after_previous)
        counts[pair, _PREVIOUS_SWAP] += times * (after_previous > before_previous)
        counts[pair, _NEXT_MONOTONE] += times * (after_next > before_next)
        counts[pair, _NEXT_SWAP] += times * (before_next > after_next)
