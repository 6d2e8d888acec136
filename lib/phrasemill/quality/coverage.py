"""Measures how much of one side of a pair the other side accounts for.

A word counts as matched by degrees: through the lexicon, by its spelling, or as a copy. A miss
weighs more for a word that is usually matched, so a small lexicon does not condemn rare words.
Every measure is higher for a worse pair. Small constants in the ratios temper short sentences.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.alignment.stems import count_letters
from phrasemill.kernels.ragged import Ragged, offsets_of, positions, row_numbers
from phrasemill.quality.lexicon import Lexicon, Matches, Words
from phrasemill.text import tokens

_MAX_LETTERS = 12
"""A longer word weighs no more."""
_ANCHOR = 0.4
"""A match ends a gap if its strength times the word's rarity is above this."""


class Coverage(NamedTuple):
    measures: dict[str, np.ndarray]
    own_words: pa.Array
    """The words that the other side does not have too, joined by spaces. That leaves out the names
    and numbers, which hide a text's language and make any two texts look alike."""


def measure_coverage(
    lexicon: Lexicon, words: Words, side: int, matches: Matches, cased: pa.Array
) -> Coverage:
    """`cased` has the side's tokens in their original case. No sentence may be empty."""
    ids, offsets = words.sides[side]
    rows, frequency, copied = row_numbers(offsets), matches.frequency[0], matches.is_copied

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(rows, values, len(offsets) - 1)

    def share(weights: np.ndarray, part: np.ndarray, smoothing: float) -> np.ndarray:
        return total(weights * part) / (total(weights) + smoothing)

    is_number = _matching(words.spelled, r"\p{Nd}")[ids]
    is_word = _matching(words.spelled, r"\pL")[ids] & ~is_number
    is_symbol, is_own = ~is_word & ~is_number, is_word & ~copied
    cased_ids, spellings = tokens.encode(cased)
    has_capital = _matching(spellings, r"\p{Lu}")[cased_ids.values]
    letters = is_word * count_letters(words.spelled, wide=True)[ids].clip(max=_MAX_LETTERS)

    counts, stems, folds = lexicon.sides[side], words.stems[0, ids], words.folds[rows]
    match_rate = (counts.matched.held_out(stems, folds) + 0.3) / (frequency + 1.5)
    copy_rate = (counts.copied.held_out(stems, folds) + 0.5) / (frequency + 1)
    on_other_side = lexicon.sides[1 - side].stems.held_out(stems, folds)
    rarity = np.log(counts.tokens / (100 * (frequency + 1))).clip(0.35, 3) / 3
    strength = matches.strength()
    missed, surprise = 1 - strength, -np.log(1 - 0.95 * match_rate)
    gaps = _gaps(Ragged(letters * missed, offsets), (strength * rarity > _ANCHOR) & ~is_symbol)
    expected = is_word * surprise * rarity
    is_name = is_word & has_capital & (positions(offsets) > 0)

    measures = {
        "unmatched": (total(is_own * letters * missed) + 2) / (total(is_own * letters) + 4),
        "unmatched_known": (total(expected * missed) + 0.1) / (total(expected) + 0.5),
        "worst_miss": np.maximum.reduceat(is_word * surprise * missed, offsets[:-1]),
        "longest_gap": np.maximum.reduceat(gaps, offsets[:-1]) / (total(letters) + 6),
        "last_gap": gaps[offsets[1:] - 1] / (total(letters) + 6),
        "unmatched_names": total(is_name * copy_rate * missed) / np.sqrt(total(is_word) + 1),
        "unmatched_numbers": share(is_number, ~copied, 0.5),
        "unmatched_symbols": total(is_symbol * surprise * missed) / np.sqrt(total(is_symbol) + 1),
        "copied_lowercase": share(letters, copied & ~has_capital, 2),
        "copied_translatable": share(is_word, copied * (1 - 2 * copy_rate).clip(min=0), 1),
        "foreign": share(is_word, np.log((on_other_side + 1) / (frequency + 1)), 1),
    }
    own_offsets = pa.array(offsets_of(total(is_own).astype(np.int64)), pa.int32())
    own = pa.ListArray.from_arrays(own_offsets, spellings.take(cased_ids.values[is_own]))
    return Coverage(measures, pc.binary_join(own, " "))


def _matching(strings: pa.Array, pattern: str) -> np.ndarray:
    return np.array(pc.match_substring_regex(strings, pattern), bool)


def _gaps(missed: Ragged, is_anchor: np.ndarray) -> np.ndarray:
    """For each token, the missed letters since the last anchor or the start of its sentence."""
    # In integers, so that a sum does not depend on the sentences before it.
    sums = offsets_of(np.round(missed.values * 64).astype(np.int64))
    is_start = is_anchor | (positions(missed.offsets) == 0)
    starts = np.maximum.accumulate(np.where(is_start, np.arange(len(is_start)), 0))
    return (sums[1:] - sums[starts]) / 64
