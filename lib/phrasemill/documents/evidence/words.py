"""Evidence from numbers, shared spellings and the lexicon.

A term is matched if the other group has the same term, or one of its translations. In unrelated
text of n terms that happens with probability q = 1 - exp(-n f), where f is the frequency of its
matches. In a translation it happens with r + (1 - r) q, where r is the term's reliability. So a
term scores log(1 - r), and a match adds log(1 + r / ((1 - r) q)).
"""

import math
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from phrasemill.documents.band import SHAPES, Band, group_sums
from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.text import tokens

WEIGHT = 0.4
"""Each match counts in both directions, and terms are not independent."""
NUMBER, WORD, SHORT, TRANSLATED = range(4)
_RELIABILITY = np.array([0.85, 0.6, 0.25, 0.5])
"""By kind of term, before anything is known about the documents."""
_PRIOR_OCCURRENCES = 4
_MAX_RELIABILITY = 0.92
_MIN_RELIABILITY = 0.03
PREFIX = 4
"""Words are spelt alike if their terms share this many letters."""


class _Terms(NamedTuple):
    by_sentence: Ragged
    matches: Ragged
    """For each term, the sentences of the other side that match it, in order."""
    odds: np.ndarray
    frequency: np.ndarray
    other_sizes: np.ndarray
    """`group_sums` of the numbers of terms in the other side's sentences."""


class Words:
    def __init__(self, source: list[str], target: list[str], lexicon: pa.Table | None) -> None:
        encoded, vocabulary = tokens.encode(pa.array([*source, *target], pa.string()))
        size = len(vocabulary)
        present = _incidence(
            ragged.row_numbers(encoded.offsets), encoded.values, (len(source) + len(target), size)
        )
        sides = present[: len(source)], present[len(source) :]
        kinds = np.where(np.array(pc.utf8_length(vocabulary)) > 3, WORD, SHORT)
        kinds[np.array(pc.utf8_is_digit(vocabulary), bool)] = NUMBER
        prefixes = (
            pc.utf8_slice_codeunits(vocabulary, 0, PREFIX).dictionary_encode().indices.to_numpy()
        )
        keys = np.where(kinds == WORD, size + prefixes, np.arange(size))
        by_key = _incidence(np.arange(size), keys, (size, 2 * size))
        alike = by_key @ by_key.T
        translations = _translations(lexicon, vocabulary)
        self.directions = (
            _Direction(sides[0], sides[1], alike, translations, kinds),
            _Direction(sides[1], sides[0], alike, translations.T, kinds),
        )

    def add(self, scores: np.ndarray, band: Band) -> None:
        shapes = SHAPES[: len(scores)]
        self.directions[0].add(scores, band, band, shapes, False)
        self.directions[1].add(scores, band.transposed(), band, shapes[:, ::-1], True)

    def fit(self, links: np.ndarray) -> None:
        self.directions[0].fit(links)
        self.directions[1].fit(links[:, [1, 0, 3, 2]])


class _Direction:
    """The terms of one side, and where the other side matches them."""

    def __init__(
        self,
        own: sparse.csr_array,
        other: sparse.csr_array,
        alike: sparse.csr_array,
        translations: sparse.csr_array,
        kinds: np.ndarray,
    ) -> None:
        self.own = own
        self.matches = ((alike + translations) @ other.T).tocsr()
        self.matches.sort_indices()
        self._kinds = np.where(
            (translations.sum(axis=1) > 0) & (kinds != NUMBER), TRANSLATED, kinds
        )
        found = np.diff(self.matches.indptr)
        self.frequency = (found + 0.5) / (other.nnz + 50)
        self._other_sizes = group_sums(np.diff(other.indptr).clip(min=1))
        # A term cannot be matched more often than its matches occur.
        self._ceiling = np.minimum(1, found / own.sum(axis=0).clip(min=1))
        self.reliability = _RELIABILITY[self._kinds] * self._ceiling

    def add(
        self, scores: np.ndarray, own_band: Band, band: Band, shapes: np.ndarray, flipped: bool
    ) -> None:
        used = np.where(self.reliability > _MIN_RELIABILITY, self.reliability, 0)
        terms = _Terms(
            _rows(self.own),
            _rows(self.matches),
            used / (1 - used),
            self.frequency,
            self._other_sizes,
        )
        gains = np.empty((shapes.max() + 1, own_band.high[-1]))
        misses = self.own @ np.log1p(-used)
        _add_terms(terms, misses, own_band, band, shapes.copy(), flipped, WEIGHT, gains, scores)

    def fit(self, links: np.ndarray) -> None:
        own = _groups(links[:, 0], links[:, 2], self.own.shape[0]) @ self.own
        matched = _groups(links[:, 1], links[:, 3], self.matches.shape[1]) @ self.matches.T
        occurrences, hits = own.sum(axis=0), own.multiply(matched).sum(axis=0)
        sizes = self._other_sizes[links[:, 3] - links[:, 1], links[:, 3]]
        chance = -np.expm1(-(own.T @ sizes) / occurrences.clip(min=1) * self.frequency)
        explained, trials = hits - occurrences * chance, occurrences * (1 - chance)
        totals = (
            np.bincount(
                self._kinds,
                weights * (self._ceiling > 0) / occurrences.clip(min=1),
                len(_RELIABILITY),
            )
            for weights in (explained, trials * self._ceiling)
        )
        by_kind = (next(totals) + 20 * _RELIABILITY) / (next(totals) + 20)
        prior = by_kind[self._kinds] * self._ceiling
        # A rare term would only confirm the link that it is in.
        own_estimate = (explained + _PRIOR_OCCURRENCES * prior) / (trials + _PRIOR_OCCURRENCES)
        self.reliability = np.where(occurrences > 2, own_estimate, prior).clip(0, _MAX_RELIABILITY)


def _incidence(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape)


def _groups(starts: np.ndarray, stops: np.ndarray, sentences: int) -> sparse.csr_array:
    members = ragged.ranges(starts, stops - starts)
    return _incidence(ragged.row_numbers(members.offsets), members.values, (len(starts), sentences))


def _rows(matrix: sparse.csr_array) -> Ragged:
    return Ragged(matrix.indices.astype(np.int32), matrix.indptr.astype(np.int64))


def _translations(lexicon: pa.Table | None, vocabulary: pa.Array) -> sparse.csr_array:
    source = target = np.zeros(0, np.int32)
    if lexicon is not None:
        source, target = (
            tokens.look_up(lexicon[side], vocabulary) for side in ("source", "target")
        )
    known = (source >= 0) & (target >= 0)
    return _incidence(source[known], target[known], (len(vocabulary), len(vocabulary)))


@kernel
def _add_terms(
    terms: _Terms,
    misses: np.ndarray,
    own_band: Band,
    band: Band,
    shapes: np.ndarray,
    flipped: bool,
    weight: float,
    gains: np.ndarray,
    scores: np.ndarray,
) -> None:
    """For each sentence, fill `gains[size, end]` for the other side's groups, and add them up."""
    largest, sentences = len(gains) - 1, len(misses)
    for sentence in range(sentences):
        last_row = min(sentence + largest, sentences)
        low, high = own_band.low[sentence + 1], own_band.high[last_row]
        for size in range(1, largest + 1):
            for end in range(low, high):
                gains[size, end] = misses[sentence]
        offsets = terms.by_sentence.offsets
        for term in terms.by_sentence.values[offsets[sentence] : offsets[sentence + 1]]:
            if terms.odds[term] == 0:
                continue
            matches = terms.matches.values[
                terms.matches.offsets[term] : terms.matches.offsets[term + 1]
            ]
            for index in range(np.searchsorted(matches, low - largest), len(matches)):
                match = matches[index]
                if match >= high:
                    break
                # A group counts its last match only.
                following = matches[index + 1] + 1 if index + 1 < len(matches) else high
                for end in range(max(match + 1, low), min(match + largest + 1, following, high)):
                    for size in range(end - match, largest + 1):
                        expected = terms.other_sizes[size, end] * terms.frequency[term]
                        gains[size, end] += math.log1p(terms.odds[term] / -math.expm1(-expected))
        for row in range(sentence + 1, last_row + 1):
            for end in range(own_band.low[row], own_band.high[row]):
                i, j = (end, row) if flipped else (row, end)
                cell = band.offsets[i] + j - band.low[i]
                for shape in range(len(shapes)):
                    if shapes[shape, 0] >= row - sentence:
                        scores[shape, cell] += weight * gains[shapes[shape, 1], end]
