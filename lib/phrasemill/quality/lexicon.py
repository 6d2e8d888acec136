"""Counts stems and their links by fold, and finds each word's best match on the other side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.alignment.spelling import (
    ALPHABET,
    Spellings,
    find_spellings,
    mark_positions,
    similarity,
)
from phrasemill.alignment.stems import cut_stems
from phrasemill.alignment.vocabulary import encode_words
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import HashTable, build_table, look_up, value_of
from phrasemill.kernels.hashing import HASH_SEED, hash_strings, mix
from phrasemill.kernels.ragged import Ragged, row_numbers
from phrasemill.quality.pairs import FOLDS
from phrasemill.text.tokens import from_lists, from_strings

STEM_LENGTHS = (7, 4)
"""A stem is a word's prefix. The lexicon has a level for each length."""
MIN_DICE, SURE_DICE = 0.01, 0.2
"""Between these Dice coefficients, two stems go from unrelated to translations of each other."""
_SHORT_STEM_WEIGHT = 0.8


class Words(NamedTuple):
    """A batch of pairs as ids into its own lower-cased words."""

    sides: tuple[Ragged, Ragged]
    spelled: pa.Array
    stems: np.ndarray  # (level, word): hashes
    folds: np.ndarray  # (pair, 2): the two that it leaves out, its own first


class FoldCounts(NamedTuple):
    """Counts by hash and fold. The last row is zero, and stands for all unknown hashes."""

    rows: HashTable
    counts: np.ndarray  # (row, fold); the last column is the sum

    def total(self, keys: np.ndarray) -> np.ndarray:
        return self.counts[look_up(self.rows, keys, -1), FOLDS]

    def held_out(self, keys: np.ndarray, folds: np.ndarray) -> np.ndarray:
        """The count of each key without its two folds."""
        rows = look_up(self.rows, keys, -1)
        own = self.counts[rows, folds[:, 0]] + self.counts[rows, folds[:, 1]]
        return self.counts[rows, FOLDS] - own


class SideCounts(NamedTuple):
    tokens: int
    stems: FoldCounts
    matched: FoldCounts
    """For the stems of level 0, the sum of their `Matches.strength`."""
    copied: FoldCounts
    """How often they stand on the other side too."""


class Lexicon(NamedTuple):
    sides: Sequence[SideCounts]
    links: FoldCounts


class Matches(NamedTuple):
    """For each token of one side, what the other side has for it."""

    frequency: np.ndarray  # (level, token): of its stem, without the pair's folds
    dice: np.ndarray  # (level, token): the highest Dice coefficient of its stem with another
    spelling: np.ndarray  # the highest similarity of its spelling
    is_copied: np.ndarray

    def strength(self) -> np.ndarray:
        """How surely each token is matched, from 0 to 1."""
        scale = np.float32(np.log(SURE_DICE / MIN_DICE))
        long, short = np.log(self.dice.clip(MIN_DICE, SURE_DICE) / MIN_DICE) / scale
        ways = [long, _SHORT_STEM_WEIGHT * short, np.sqrt(self.spelling), self.is_copied]
        return np.max(ways, axis=0)


def read_words(pairs: pa.RecordBatch) -> Words:
    sentences, spelled = encode_words(pairs["source_cased"], pairs["target_cased"])
    stems = [
        hash_strings(from_strings(cut_stems(spelled, length, wide=True))) + np.uint64(level + 1)
        for level, length in enumerate(STEM_LENGTHS)
    ]
    folds = np.stack([pairs[name].to_numpy() for name in ("fold", "other_fold")], axis=1)
    sides = (
        Ragged(sentences.source, sentences.source_starts),
        Ragged(sentences.target, sentences.target_starts),
    )
    return Words(sides, spelled, np.stack(stems), folds)


def count_lexicon(words: Words, word_links: pa.Array) -> Lexicon:
    """Count the stems of these pairs, the word aligner's links, and how each stem fares."""

    def count(side: Ragged, levels: np.ndarray, amounts: np.ndarray | None = None) -> FoldCounts:
        cells = side.values.astype(np.int64) * FOLDS + words.folds[row_numbers(side.offsets), 0]
        sums = np.bincount(cells, amounts)
        ids, folds = np.divmod(used := np.flatnonzero(sums), FOLDS)
        return _sum_by_fold(levels[:, ids].ravel(), *np.tile([folds, sums[used]], len(levels)))

    stems = [count(side, words.stems) for side in words.sides]
    links = _count_links(words, from_lists(word_links), stems)
    sides = []
    for side, own, matches in zip(
        words.sides, stems, find_matches(links, stems, words), strict=True
    ):
        amounts = (matches.strength(), matches.is_copied)
        matched, copied = (count(side, words.stems[:1], each) for each in amounts)
        sides.append(SideCounts(len(side.values), own, matched, copied))
    return Lexicon(sides, links)


def find_matches(links: FoldCounts, stems: Sequence[FoldCounts], words: Words) -> list[Matches]:
    """`stems` has the counts of each side."""
    matches = []
    for side, counts in zip(words.sides, stems, strict=True):
        folds, size = words.folds[row_numbers(side.offsets)], len(side.values)
        frequency = np.stack([counts.held_out(level[side.values], folds) for level in words.stems])
        spelling, is_copied = np.zeros(size, np.float32), np.zeros(size, bool)
        matches.append(Matches(frequency, np.zeros_like(frequency), spelling, is_copied))
    _match_stems(*words.sides, words.stems, words.folds, links, *matches)
    # A token with digits is compared by those: `5mm` equals `5`, and `1,5` equals `1.5`.
    digits = pc.replace_substring_regex(words.spelled, r"\P{Nd}+", "")
    forms = pc.if_else(pc.equal(digits, ""), words.spelled, digits).dictionary_encode()
    spellings, positions = find_spellings(words.spelled), np.zeros(ALPHABET, np.uint64)
    _match_spellings(*words.sides, np.array(forms.indices), spellings, positions, *matches)
    return matches


def _sum_by_fold(keys: np.ndarray, folds: np.ndarray, amounts: np.ndarray) -> FoldCounts:
    distinct, rows = np.unique(keys, return_inverse=True)
    counts = np.zeros((len(distinct) + 1, FOLDS + 1), np.float32)
    np.add.at(counts, (rows, folds.astype(np.int64)), amounts.astype(np.float32))
    counts[:, FOLDS] = counts.sum(axis=1)
    return FoldCounts(build_table(distinct, np.arange(len(distinct))), counts)


def _count_links(words: Words, links: Ragged, stems: Sequence[FoldCounts]) -> FoldCounts:
    """Count the links by their pair of stems, leaving out the pairs below `MIN_DICE`."""
    rows = row_numbers(links.offsets)[::2]
    source, target = (
        side.values[side.offsets[rows] + links.values[index::2]]
        for index, side in enumerate(words.sides)
    )
    kept_keys, kept_folds = [], []
    for level in words.stems:
        keys = np.empty(len(rows), np.uint64)
        _link_keys(level[source], level[target], keys)
        _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
        frequencies = stems[0].total(level)[source] + stems[1].total(level)[target]
        is_kept = 2 * counts[inverse] >= MIN_DICE * frequencies
        kept_keys.append(keys[is_kept])
        kept_folds.append(words.folds[rows[is_kept], 0])
    return _sum_by_fold(np.concatenate(kept_keys), np.concatenate(kept_folds), np.ones(1))


@inlined
def _link_key(source: np.uint64, target: np.uint64) -> np.uint64:
    return mix(mix(HASH_SEED, source), target)


@kernel
def _link_keys(sources: np.ndarray, targets: np.ndarray, keys: np.ndarray) -> None:
    for link in range(len(keys)):
        keys[link] = _link_key(sources[link], targets[link])


@kernel
def _match_stems(
    sources: Ragged,
    targets: Ragged,
    stems: np.ndarray,
    folds: np.ndarray,
    links: FoldCounts,
    source: Matches,
    target: Matches,
) -> None:
    for level in range(len(stems)):
        for pair in range(len(folds)):
            for i in range(sources.offsets[pair], sources.offsets[pair + 1]):
                own, stem = source.frequency[level, i], stems[level, sources.values[i]]
                if own == 0:
                    continue
                for j in range(targets.offsets[pair], targets.offsets[pair + 1]):
                    other = target.frequency[level, j]
                    if 2 * min(own, other) < MIN_DICE * (own + other):
                        continue
                    key = _link_key(stem, stems[level, targets.values[j]])
                    row = value_of(links.rows, key, -1)
                    if row < 0:
                        continue
                    counts = links.counts[row]
                    count = counts[FOLDS] - counts[folds[pair, 0]] - counts[folds[pair, 1]]
                    dice = 2 * count / (own + other + 1)
                    source.dice[level, i] = max(source.dice[level, i], dice)
                    target.dice[level, j] = max(target.dice[level, j], dice)


@kernel
def _match_spellings(
    sources: Ragged,
    targets: Ragged,
    forms: np.ndarray,
    spellings: Spellings,
    positions: np.ndarray,
    source: Matches,
    target: Matches,
) -> None:
    for pair in range(len(sources.offsets) - 1):
        for i in range(sources.offsets[pair], sources.offsets[pair + 1]):
            word = sources.values[i]
            mark_positions(spellings, word, positions)
            for j in range(targets.offsets[pair], targets.offsets[pair + 1]):
                other = targets.values[j]
                if forms[word] == forms[other]:
                    source.is_copied[i] = target.is_copied[j] = True
                else:
                    alike = similarity(spellings, word, positions, other)
                    source.spelling[i] = max(source.spelling[i], alike)
                    target.spelling[j] = max(target.spelling[j], alike)
