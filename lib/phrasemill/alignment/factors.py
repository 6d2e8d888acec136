"""Turns an encoder's vectors into a factor for each possible link.

Input: sentence pairs. Output: for each pair, a byte for each cell, with a row for each source word.

Each sentence's subword vectors are centred, which removes its language and its topic. Their cosines
become probabilities by a softmax along each axis, as in awesome-align (Dou and Neubig 2021). The
factor of two subwords is the geometric mean of the two; that of two words is their subwords' best.
"""

from collections.abc import Sequence

import numpy as np

from phrasemill.encoder.vectors import Encoder, Subwords

COSINE_SCALE = 35.0
NULL_COSINE = 0.2  # a rival in each softmax, so that a word that resembles none gets no high factor
BYTES_PER_NAT = 16
FACTOR_OF_BYTE = np.exp(-np.arange(256) / BYTES_PER_NAT).astype(np.float32)

# These bound the time and memory that a token such as a long URL can take.
MAX_CHARACTERS = 100
MAX_SUBWORDS = 12
_PAIRS_AT_ONCE = 256

Sentences = Sequence[Sequence[str]]


def compute_factors(encoder: Encoder, sources: Sentences, targets: Sentences) -> list[bytes]:
    """Encode the pairs. A pair with an empty side gets no bytes."""
    factors = []
    for start in range(0, len(sources), _PAIRS_AT_ONCE):
        chunk = slice(start, start + _PAIRS_AT_ONCE)
        pairs = list(zip(sources[chunk], targets[chunk], strict=True))
        lines = [[word[:MAX_CHARACTERS] for word in side] for pair in pairs for side in pair]
        vectors = encoder.subword_vectors(lines)
        for (source, target), *sides in zip(pairs, vectors[::2], vectors[1::2], strict=True):
            factors.append(link_factors(sides[0], sides[1], (len(source), len(target))).tobytes())
    return factors


def link_factors(source: Subwords, target: Subwords, shape: tuple[int, int]) -> np.ndarray:
    """Return the bytes of one pair. A word without subwords gets the lowest factor."""
    result = np.full(shape, len(FACTOR_OF_BYTE) - 1, np.uint8)
    if not len(source.words) or not len(target.words):
        return result
    source, target = _unit_vectors(source), _unit_vectors(target)
    scores = COSINE_SCALE * (source.vectors @ target.vectors.T - NULL_COSINE)
    weights = np.exp(scores)
    scores -= np.log1p(weights.sum(axis=0, keepdims=True)) / 2
    scores -= np.log1p(weights.sum(axis=1, keepdims=True)) / 2
    rows, row_starts = np.unique(source.words, return_index=True)
    columns, column_starts = np.unique(target.words, return_index=True)
    best = np.maximum.reduceat(np.maximum.reduceat(scores, row_starts), column_starts, axis=1)
    result[np.ix_(rows, columns)] = np.rint(-BYTES_PER_NAT * best).clip(0, len(FACTOR_OF_BYTE) - 1)
    return result


def _unit_vectors(subwords: Subwords) -> Subwords:
    """Centre and normalise. The mean is shrunk, so that the only subword of a line is not lost."""
    vectors, words = subwords
    is_kept = np.arange(len(words)) - np.searchsorted(words, words) < MAX_SUBWORDS
    centred = vectors[is_kept] - vectors.sum(axis=0) / (len(vectors) + 1)
    norms = np.linalg.norm(centred, axis=1, keepdims=True).clip(min=1e-12)
    return Subwords(centred / norms, words[is_kept])
