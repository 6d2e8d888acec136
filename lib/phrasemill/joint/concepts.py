"""Lists the concepts that may take part in generating each sentence pair.

Input: aligned sentence pairs, and the frequent phrases. Output: a block of concepts.

Two constraints keep the sum over all segmentations small. A concept is consistent with the word
links, and so holds at least one. And each of its phrases is frequent or a single word, unless it is
the smallest concept around one of its linked words. A word without links may also be a concept by
itself, with nothing on the other side.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.joint.counts import KeyCounts, add_counts
from phrasemill.kernels import ragged
from phrasemill.kernels.hash_table import HashTable, look_up
from phrasemill.kernels.ragged import Ragged
from phrasemill.phrases.extraction import Spans, find_spans
from phrasemill.phrases.sentences import read_aligned_batch
from phrasemill.phrases.span_hashes import hash_spans, hash_tokens, pair_keys

LINKED = -1


class Concepts(NamedTuple):
    """The concepts of a block of sentence pairs. Tokens are numbered through the block."""

    source_offsets: np.ndarray
    target_offsets: np.ndarray
    spans: Spans  # in the order of their first target token
    first: np.ndarray  # by target token: the first of the spans that start there
    keys: np.ndarray  # of the distinct concepts, sorted
    of_span: np.ndarray  # indexes of `keys`
    of_source: np.ndarray  # by token: the index of its concept with nothing, or `LINKED`
    of_target: np.ndarray
    covered: np.ndarray  # by target token: whether any span holds it


def count_phrases(pairs: pa.RecordBatch, max_length: int) -> KeyCounts:
    """Count the phrases of two or more words on both sides."""
    parts = []
    for side, name in enumerate(("source", "target")):
        hashes = hash_tokens(pairs[name])
        left = hashes.offsets[1:].repeat(ragged.lengths(hashes)) - np.arange(len(hashes.values))
        for length in range(2, max_length + 1):
            starts = np.flatnonzero(left >= length)
            keys = hash_spans(hashes.values, starts, starts + length) + np.uint64(side)
            parts.append(KeyCounts(*np.unique(keys, return_counts=True)))
    return add_counts(parts)


def list_concepts(pairs: pa.RecordBatch, frequent: HashTable, max_length: int) -> Concepts:
    """`frequent` holds keys of `count_phrases`."""
    sentences = read_aligned_batch(pairs)
    spans = find_spans(sentences, max_length)
    hashes = [hash_tokens(pairs[name]) for name in ("source", "target")]
    starts, sizes, phrases = [], [], []
    allowed = np.ones(len(spans.sentence), bool)
    for side, (start, end) in enumerate((spans[1:3], spans[3:5])):
        starts.append(hashes[side].offsets[spans.sentence] + start)
        sizes.append((end - start).astype(np.int64))
        phrases.append(hash_spans(hashes[side].values, starts[side], starts[side] + sizes[side]))
        allowed &= (sizes[side] == 1) | (look_up(frequent, phrases[side] + np.uint64(side), 0) > 0)

    inside, total = ragged.ranges(starts[1], sizes[1]), len(allowed)
    by_size = ((sizes[0] + sizes[1]) * total + np.arange(total)).repeat(sizes[1])
    smallest = np.full(len(hashes[1].values), np.iinfo(np.int64).max)
    np.minimum.at(smallest, inside.values, by_size)
    covered = smallest < np.iinfo(np.int64).max
    linked = sentences.target.linked
    allowed[smallest[linked[covered[linked]]] % max(total, 1)] = True

    rows = np.flatnonzero(allowed)
    rows = rows[np.argsort(starts[1][rows], kind="stable")]
    unlinked = [_unlinked(hashes[side], sentences[side].linked) for side in range(2)]
    source, target = unlinked
    keys = [
        pair_keys(phrases[0][rows], phrases[1][rows]),
        *(
            pair_keys(
                hash_spans(hashes[0].values, tokens, tokens + (side == 0)),
                hash_spans(hashes[1].values, tokens, tokens + (side == 1)),
            )
            for side, tokens in enumerate(unlinked)
        ),
    ]
    distinct, numbers = np.unique(np.concatenate(keys), return_inverse=True)
    of_span, *of_unlinked = np.split(numbers.astype(np.int32), [len(rows), len(rows) + len(source)])
    of_source, of_target = (np.full(len(side.values), LINKED, np.int32) for side in hashes)
    of_source[source], of_target[target] = of_unlinked
    return Concepts(
        hashes[0].offsets,
        hashes[1].offsets,
        Spans(*(column[rows] for column in spans)),
        starts[1][rows].searchsorted(np.arange(len(of_target) + 1)),
        distinct,
        of_span,
        of_source,
        of_target,
        covered,
    )


def _unlinked(tokens: Ragged, linked: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.bincount(linked, minlength=len(tokens.values)) == 0)
