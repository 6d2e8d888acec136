"""Looks up the word pairs of a batch in the translation table, and collects their new counts.

A *cell* is one source token with one target token of the same sentence pair. A pair's cells are
contiguous, with one row for each source token. Looking each cell up in a hash table would cost a
cache miss apiece. Instead the batch is visited one source word at a time: the word's row of the
table is scattered into an array indexed by target word, which stays in the CPU cache for all the
word's occurrences.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.alignment.counts import ONE, PairCounts, group_by_word, new_counts
from phrasemill.alignment.model import TranslationTable
from phrasemill.alignment.vocabulary import EncodedPairs
from phrasemill.kernels.jit import njit


class Cells(NamedTuple):
    """A value for each cell of a batch, and an index of the rows of cells by source word."""

    values: np.ndarray  # float32
    pair_starts: np.ndarray  # by sentence pair: its first cell
    word_starts: np.ndarray  # by source word: its first entry in `rows`
    rows: np.ndarray  # (first cell, first target token, length)


@njit(cache=True, nogil=True)
def index_cells(sentences: EncodedPairs, word_count: int) -> Cells:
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
def look_up(
    cells: Cells, targets: np.ndarray, table: TranslationTable, identity_bonus: float
) -> None:
    """Set each cell to the count of its word pair, plus `identity_bonus` for identical words."""
    values, word_starts, rows = cells.values, cells.word_starts, cells.rows
    by_target = np.zeros(len(word_starts) - 1, np.float32)
    table_rows = len(table.starts) - 1
    for word in range(len(word_starts) - 1):
        if word_starts[word] == word_starts[word + 1]:
            continue
        first, last = (table.starts[min(word, table_rows)], table.starts[min(word + 1, table_rows)])
        for entry in range(first, last):
            by_target[np.uint32(table.target[entry])] = table.expected[entry]
        by_target[word] += identity_bonus
        for row in range(word_starts[word], word_starts[word + 1]):
            cell, token = rows[row, 0], rows[row, 1]
            for column in range(np.uint64(rows[row, 2])):
                values[cell + column] = by_target[np.uint32(targets[token + column])]
        by_target[word] = 0
        for entry in range(first, last):
            by_target[np.uint32(table.target[entry])] = 0


@njit(cache=True, nogil=True)
def _collect_counts(
    cells: Cells, targets: np.ndarray, vocabulary_size: int, counts: PairCounts
) -> int:
    values, word_starts, rows = cells.values, cells.word_starts, cells.rows
    by_target = np.zeros(len(word_starts) - 1, np.int64)
    touched = np.empty(len(word_starts), np.int32)
    size = 0
    for word in range(vocabulary_size):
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
        for target_word in touched[:distinct]:
            if target_word < vocabulary_size:
                counts.source[size], counts.target[size] = word, target_word
                counts.expected[size] = by_target[target_word]
                size += 1
            by_target[target_word] = 0
    return size


def collect_counts(cells: Cells, targets: np.ndarray, vocabulary_size: int) -> PairCounts:
    """Sum the cells' values by word pair, leaving out words numbered `vocabulary_size` or higher.

    Every value must be zero or at least 1 / ONE.
    """
    counts = new_counts(len(cells.values))
    size = _collect_counts(cells, targets, vocabulary_size, counts)
    return PairCounts(*(column[:size].copy() for column in counts))
