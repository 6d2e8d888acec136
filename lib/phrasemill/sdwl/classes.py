"""The words that have classifiers, and the classes of each."""

import numpy as np
import pyarrow as pa

from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import row_numbers
from phrasemill.sdwl.sentences import NULL, OTHER, Cases, Indexes
from phrasemill.text import tokens

NONE = -1


class Classes:
    """Classes are numbered through all words; a word's most frequent one is its first."""

    def __init__(self, table: pa.Table) -> None:
        """From the columns `word`, `translations` and `counts`."""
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

    def number(self, words: pa.Array) -> Indexes:
        """Each word's number, or `NONE`."""
        return tokens.look_up(words, self.words, NONE).astype(np.int64)

    def of_cases(self, words: Indexes, cases: Cases) -> Indexes:
        """Each case's class, given its word's number. `NONE` where the word lacks the class, which
        is `OTHER` for a target word that is not listed."""
        listed = tokens.look_up(cases.vocabulary, self._vocabulary)[cases.translations]
        found = self._find(words, listed)
        is_null = tokens.look_up(cases.vocabulary, pa.array([NULL])) == 0
        rest = (found == NONE) & ~is_null[cases.translations]
        found[rest] = self._find(words[rest], self._other)
        return found

    def _find(self, words: Indexes, translations: np.ndarray) -> Indexes:
        keys = words << 32 | translations  # negative, and so not found, if either is
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._order[places], NONE)
