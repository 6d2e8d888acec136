"""Indexes the source words that have classifiers, and the classes (translations) of each."""

import numpy as np
import pyarrow as pa

from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import row_numbers
from phrasemill.sdwl.sentences import NULL, OTHER, Indexes, TranslationCases
from phrasemill.text import tokens

NONE = -1


class TranslationClasses:
    """Class ids run through all words. Each word's classes start with its most frequent one."""

    def __init__(self, table: pa.Table) -> None:
        """`table` has the columns `word`, `translations` and `counts`."""
        self.table = table.select(["word", "translations", "counts"]).combine_chunks()
        self.words = tokens.contiguous(self.table["word"])
        self.translations = tokens.contiguous(self.table["translations"]).flatten()
        self.counts, self.offsets = tokens.from_lists(self.table["counts"])
        self.totals = np.diff(ragged.offsets_of(self.counts)[self.offsets])
        encoded = self.translations.dictionary_encode()
        self._vocabulary = encoded.dictionary
        self._other = tokens.look_up(pa.array([OTHER]), self._vocabulary)
        keys = row_numbers(self.offsets) << 32 | encoded.indices.to_numpy()
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    def word_ids(self, words: pa.Array) -> Indexes:
        """Return each word's id, or `NONE` if it has no classifiers."""
        return tokens.look_up(words, self.words, NONE).astype(np.int64)

    def class_ids(self, words: Indexes, cases: TranslationCases) -> Indexes:
        """Return each case's class id, given the id of its source word.

        A target word that is not among the word's translations falls in the class `OTHER`. The
        result is `NONE` where the word lacks the class.
        """
        listed = tokens.look_up(cases.vocabulary, self._vocabulary)[cases.translations]
        ids = self._find(words, listed)
        is_null = tokens.look_up(cases.vocabulary, pa.array([NULL])) == 0
        is_other = (ids == NONE) & ~is_null[cases.translations]
        ids[is_other] = self._find(words[is_other], self._other)
        return ids

    def _find(self, words: Indexes, translations: np.ndarray) -> Indexes:
        keys = words << 32 | translations  # if either id is negative, so is the key: no match
        indexes = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[indexes] == keys, self._order[indexes], NONE)
