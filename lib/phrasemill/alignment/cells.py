"""From the table of word pairs to the cells of a batch of sentence pairs, and back.

A *cell* is one source token with one target token of the same pair. A pair's cells lie together,
one row a source token. Looking each cell up in a hash table would cost a cache miss apiece.
Instead the batch is visited one source word at a time: the word's row of the table is spread over
an array indexed by target word, which stays in the cache for all the word's occurrences.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.alignment.counts import ONE, PairCounts, group_by_word, new_counts
from phrasemill.alignment.model import PairTable
from phrasemill.alignment.vocabulary import Sentences
from phrasemill.kernels.jit import njit


class Cells(NamedTuple):
    """A number for each cell, and the rows of cells listed by source word."""

    values: np.ndarray  # float32
    pair_starts: np.ndarray  # by sentence pair: its first cell
    word_starts: np.ndarray  # by source word: its first entry in `rows`
    rows: np.ndarray  # (first cell, first target token, length)


@njit(cache=True, nogil=True)
def index_cells(sentences: Sentences, word_count: int) -> Cells:
    """Lay out the cells of a batch whose words are all below `word_count`."""
    pairs = len(sentences.source_starts) - 1
    pair_starts = np.zeros(pairs + 1, np.int64)
    word_starts, order = group_by_word(sentences.source, word_count)
    rank = np.empty(len(order), np.int64)
    for entry in range(len(order)):
        rank[order[entry]] = entry
    rows = np.empty((len(order), 3), np.uint32)
    cell = 0
    for pair in range(pairs):
        first = sentences.target_starts[pair]
        length = sentences.target_starts[pair + 1] - first
        for token in range(sentences.source_starts[pair], sentences.source_starts[pair + 1]):
            rows[rank[token], 0], rows[rank[token], 1], rows[rank[token], 2] = cell, first, length
            cell += length
        pair_starts[pair + 1] = cell
    return Cells(np.empty(cell, np.float32), pair_starts, word_starts, rows)


@njit(cache=True, nogil=True)
def look_up(cells: Cells, targets: np.ndarray, table: PairTable, same_word: float) -> None:
    """Give each cell the count of its two words, plus `same_word` where they are the same."""
    values, word_starts, rows = cells.values, cells.word_starts, cells.rows
    by_target = np.zeros(len(word_starts) - 1, np.float32)
    known = len(table.starts) - 1
    for word in range(len(word_starts) - 1):
        if word_starts[word] == word_starts[word + 1]:
            continue
        first, last = table.starts[min(word, known)], table.starts[min(word + 1, known)]
        for entry in range(first, last):
            by_target[np.uint32(table.target[entry])] = table.amount[entry]
        by_target[word] += same_word
        for row in range(word_starts[word], word_starts[word + 1]):
            cell, token = rows[row, 0], rows[row, 1]
            for column in range(np.uint64(rows[row, 2])):
                values[cell + column] = by_target[np.uint32(targets[token + column])]
        by_target[word] = 0
        for entry in range(first, last):
            by_target[np.uint32(table.target[entry])] = 0


@njit(cache=True, nogil=True)
def _collect(cells: Cells, targets: np.ndarray, known: int, counts: PairCounts) -> int:
    values, word_starts, rows = cells.values, cells.word_starts, cells.rows
    by_target = np.zeros(len(word_starts) - 1, np.int64)
    touched = np.empty(len(word_starts), np.int32)
    size = 0
    for word in range(known):
        distinct = 0
        for row in range(word_starts[word], word_starts[word + 1]):
            cell, token = rows[row, 0], rows[row, 1]
            for column in range(np.uint64(rows[row, 2])):
                if values[cell + column] > 0:
                    target = np.uint32(targets[token + column])
                    if by_target[target] == 0:
                        touched[distinct] = target
                        distinct += 1
                    by_target[target] += np.int64(values[cell + column] * np.float32(ONE))
        for found in touched[:distinct]:
            if found < known:
                counts.source[size], counts.target[size] = word, found
                counts.amount[size] = by_target[found]
                size += 1
            by_target[found] = 0
    return size


def collect(cells: Cells, targets: np.ndarray, known: int) -> PairCounts:
    """Sum the cells' values by pair of words, for the words below `known`.

    A value is either zero or at least 1 / ONE.
    """
    counts = new_counts(len(cells.values))
    size = _collect(cells, targets, known, counts)
    return PairCounts(*(column[:size].copy() for column in counts))
