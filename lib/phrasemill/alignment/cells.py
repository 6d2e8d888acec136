"""Looks up the word pairs of a batch in the translation table, and collects their new counts.

A *cell* is one source token with one target token of the same sentence pair. A pair's cells are
contiguous, with one row for each source token. Looking each cell up in a hash table would cost a
cache miss apiece. Instead the batch is visited one source word at a time: the word's row of the
table is scattered into an array indexed by target word, which stays in the CPU cache for all the
word's occurrences. The words are sorted, so those that share a stem also share that work.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.alignment.counts import ONE, PairCounts, group_by_word, new_counts
from phrasemill.alignment.model import IDENTITY_BONUS, PreparedModel, TranslationTable
from phrasemill.alignment.spelling import ALPHABET, Spellings, mark_positions, similarity
from phrasemill.alignment.vocabulary import EncodedPairs, Words
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.jit import njit


class Cells(NamedTuple):
    """Values for each cell of a batch, and an index of the rows of cells by source word."""

    values: np.ndarray  # float32, (level, cell)
    pair_starts: np.ndarray  # by sentence pair: its first cell
    word_starts: np.ndarray  # by source word: its first entry in `rows`
    rows: np.ndarray  # (first cell, first target token, length)


@njit(cache=True, nogil=True)
def index_cells(sentences: EncodedPairs, word_count: int, levels: int) -> Cells:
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
    return Cells(np.empty((levels, cell), np.float32), pair_starts, word_starts, rows)


def look_up(cells: Cells, targets: np.ndarray, words: Words, model: PreparedModel) -> None:
    """Set each cell to the counts of its stems. Level 0 also gets the counts for spelling."""
    size = max(int(words.stems.max(initial=0)) + 1, len(model.table.starts))
    by_target = np.zeros(size, np.float32)
    for level, stems in enumerate(words.stems):
        bonus = 0.0 if level else IDENTITY_BONUS
        _look_up(cells, level, stems, stems[targets], model.table, bonus, by_target)
    if model.spelling_weight:
        positions = np.zeros(ALPHABET, np.uint64)
        _add_spelling(cells, targets, words.spellings, model.spelling_weight, positions)


@inlined
def _table_row(table: TranslationTable, stem: int) -> range:
    rows = len(table.starts) - 1
    return range(table.starts[min(stem, rows)], table.starts[min(stem + 1, rows)])


@inlined
def _end_of_stem(stems: np.ndarray, word: int) -> int:
    """Return the first later word that has another stem."""
    end = word + 1
    while end < len(stems) and stems[end] == stems[word]:
        end += 1
    return end


@kernel
def _look_up(
    cells: Cells,
    level: int,
    stems: np.ndarray,
    target_stems: np.ndarray,
    table: TranslationTable,
    identity_bonus: float,
    by_target: np.ndarray,
) -> None:
    values, word_starts, rows = cells.values[level], cells.word_starts, cells.rows
    end = 0
    while end < len(stems):
        word, stem, end = end, stems[end], _end_of_stem(stems, end)
        if word_starts[word] == word_starts[end]:
            continue
        for entry in _table_row(table, stem):
            by_target[np.uint32(table.target[entry])] = table.expected[entry]
        by_target[stem] += identity_bonus
        for row in range(word_starts[word], word_starts[end]):
            cell, token = rows[row, 0], rows[row, 1]
            for column in range(np.uint64(rows[row, 2])):
                values[cell + column] = by_target[np.uint32(target_stems[token + column])]
        by_target[stem] = 0
        for entry in _table_row(table, stem):
            by_target[np.uint32(table.target[entry])] = 0


@kernel
def _add_spelling(
    cells: Cells,
    targets: np.ndarray,
    spellings: Spellings,
    weight: np.float32,
    positions: np.ndarray,
) -> None:
    values, word_starts, rows = cells.values[0], cells.word_starts, cells.rows
    for word in range(len(word_starts) - 1):
        if word_starts[word] == word_starts[word + 1]:
            continue
        mark_positions(spellings, word, positions)
        for row in range(word_starts[word], word_starts[word + 1]):
            cell, token = rows[row, 0], rows[row, 1]
            for column in range(np.uint64(rows[row, 2])):
                other = targets[token + column]
                values[cell + column] += weight * similarity(spellings, word, positions, other)


@njit(cache=True, nogil=True)
def _collect_counts(
    cells: Cells,
    stems: np.ndarray,
    target_stems: np.ndarray,
    vocabulary_size: int,
    counts: PairCounts,
) -> int:
    values, word_starts, rows = cells.values[0], cells.word_starts, cells.rows
    by_target = np.zeros(vocabulary_size + 1, np.int64)
    touched = np.empty(vocabulary_size + 1, np.int32)
    size = end = 0
    while end < len(stems):
        word, stem, end = end, stems[end], _end_of_stem(stems, end)
        if stem >= vocabulary_size:
            continue
        distinct = 0
        for row in range(word_starts[word], word_starts[end]):
            cell, token = rows[row, 0], rows[row, 1]
            for column in range(np.uint64(rows[row, 2])):
                if values[cell + column] > 0:
                    target = np.uint32(target_stems[token + column])
                    if by_target[target] == 0:
                        touched[distinct] = target
                        distinct += 1
                    by_target[target] += np.int64(values[cell + column] * np.float32(ONE))
        for target_stem in touched[:distinct]:
            if target_stem < vocabulary_size:
                counts.source[size], counts.target[size] = stem, target_stem
                counts.expected[size] = by_target[target_stem]
                size += 1
            by_target[target_stem] = 0
    return size


def collect_counts(
    cells: Cells, targets: np.ndarray, words: Words, vocabulary_size: int
) -> PairCounts:
    """Sum the cells' values of level 0 by pair of stems, leaving out unknown stems.

    Every value must be zero or at least 1 / ONE.
    """
    counts, stems = new_counts(cells.values.shape[1]), words.stems[0].clip(max=vocabulary_size)
    size = _collect_counts(cells, stems, stems[targets], vocabulary_size, counts)
    return PairCounts(*(column[:size].copy() for column in counts))
