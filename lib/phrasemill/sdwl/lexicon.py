"""Holds the trained classifiers as flat, memory-mappable arrays, and predicts with them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined
from phrasemill.kernels.hashing import hash_strings
from phrasemill.kernels.jit import njit
from phrasemill.kernels.ragged import Ragged, offsets_of, positions, row_numbers
from phrasemill.sdwl.classes import NONE, TranslationClasses
from phrasemill.sdwl.features import FeatureSet, extract_features
from phrasemill.sdwl.sentences import Indexes, SourceSentenceBatch
from phrasemill.sdwl.training import WEIGHT_SCALE
from phrasemill.sdwl.vectors import WordVectors
from phrasemill.text import tokens

_KINDS = {"features": "weights", "slots": "slot_weights"}
_PARTS = {"sizes": np.int64, "hashes": np.int64, "rows": np.int32, "weights": np.int16}
WEIGHT_ARRAYS = {"biases": np.int16} | {
    f"{kind}-{part}": dtype for kind in _KINDS for part, dtype in _PARTS.items()
}
"""The names and types of the arrays that hold a lexicon's weights."""


def flatten_weights(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[str, np.ndarray]]:
    """Convert rows of `sdwl` to (name, piece) pairs. An array is its pieces, concatenated."""

    def quantize(column: pa.Array) -> np.ndarray:
        return (column.flatten().to_numpy() * WEIGHT_SCALE).astype(np.int16)

    for batch in batches:
        yield "biases", quantize(batch["biases"])
        for kind, weights in _KINDS.items():
            hashes, offsets = _hashed(batch[kind])
            order = np.lexsort((hashes, row_numbers(offsets)))
            yield f"{kind}-sizes", np.diff(offsets)
            yield f"{kind}-hashes", hashes[order]
            yield f"{kind}-rows", positions(offsets)[order]
            yield f"{kind}-weights", quantize(batch[weights])


class _WeightBlock(NamedTuple):
    """The weights of all words, either for the binary features or for the vector slots."""

    offsets: Indexes
    hashes: Indexes
    """The hashes of the feature or slot names, sorted within each word."""
    rows: NDArray[np.int32]
    """For each hash, its row among the weights of its word."""
    starts: Indexes
    """Where each word's weights begin."""
    weights: NDArray[np.int16]


class Predictions(NamedTuple):
    """For token t, `offsets[t]:offsets[t + 1]` are its word's classes, in their order."""

    words: Indexes
    """`NONE` for a word without classifiers, which has no classes."""
    offsets: Indexes
    probabilities: NDArray[np.float64]
    ranks: NDArray[np.int32]
    """The predicted class has rank 1. On a tie, the more frequent class ranks first."""


class DiscriminativeLexicon:
    """The source discriminative word lexicon: one-against-all classifiers for each source word."""

    def __init__(
        self,
        classes: TranslationClasses,
        features: FeatureSet,
        vectors: WordVectors,
        arrays: Mapping[str, np.ndarray],
    ) -> None:
        self.classes, self.features, self.vectors = classes, features, vectors
        self._biases = arrays["biases"]
        self._blocks = []
        for kind, width in zip(_KINDS, (1, vectors.matrix.shape[1]), strict=True):
            sizes, hashes, rows, weights = (arrays[f"{kind}-{part}"] for part in _PARTS)
            starts = offsets_of(sizes * np.diff(classes.offsets) * width)
            self._blocks.append(_WeightBlock(offsets_of(sizes), hashes, rows, starts, weights))

    def predict(self, sentences: SourceSentenceBatch) -> Predictions:
        """Run each token's classifiers, and normalise their probabilities to a sum of 1."""
        words = self.classes.word_ids(sentences.tokens)
        known = np.flatnonzero(words != NONE)
        sizes = np.where(words == NONE, 0, np.diff(self.classes.offsets)[words])
        classes, offsets = ragged.ranges(self.classes.offsets[words], sizes)
        token = ragged.row_numbers(offsets)
        extracted = extract_features(sentences, known, self.features, self.vectors.words)
        scores = Ragged(self._biases[classes].astype(np.float64), offsets_of(sizes[known]))
        _predict(
            words[known],
            (_hashed(extracted["names"]), _hashed(extracted["slots"])),
            (self._blocks[0], self._blocks[1]),
            self.vectors.matrix,
            np.array(extracted["vectors"].flatten()),
            scores,
        )
        ranks = np.empty(len(token), np.int32)
        ranks[np.lexsort((-scores.values, token))] = positions(offsets) + 1
        return Predictions(words, offsets, scores.values, ranks)


def _hashed(lists: pa.Array) -> Ragged:
    hashes = hash_strings(tokens.from_strings(lists.flatten())).view(np.int64)
    return Ragged(hashes, offsets_of(lists.value_lengths().to_numpy()))


@inlined
def _find_row(block: _WeightBlock, word: int, name: int) -> int:
    """Find a name's hash among the word's by binary search. Return its weight row, or `NONE`."""
    low, high = block.offsets[word], block.offsets[word + 1]
    while low < high:
        middle = (low + high) // 2
        if block.hashes[middle] == name:
            return np.int64(block.rows[middle])  # type: ignore[return-value]
        low, high = (middle + 1, high) if block.hashes[middle] < name else (low, middle)
    return NONE


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def _predict(
    words: Indexes,
    extracted: tuple[Ragged, Ragged],
    blocks: tuple[_WeightBlock, _WeightBlock],
    vectors: NDArray[np.float32],
    slot_vectors: NDArray[np.int32],
    all_scores: Ragged,
) -> None:
    """Add the feature weights to the biases in `all_scores`, and turn them into probabilities."""
    (names, slots), (name_block, slot_block), dimensions = extracted, blocks, vectors.shape[1]
    for token in range(len(words)):
        word = words[token]
        scores = all_scores.values[all_scores.offsets[token] : all_scores.offsets[token + 1]]
        classes = len(scores)
        for index in range(names.offsets[token], names.offsets[token + 1]):
            row = _find_row(name_block, word, names.values[index])
            if row != NONE:
                for label in range(classes):
                    scores[label] += name_block.weights[
                        name_block.starts[word] + row * classes + label
                    ]
        for index in range(slots.offsets[token], slots.offsets[token + 1]):
            row = _find_row(slot_block, word, slots.values[index])
            if row != NONE:
                vector = vectors[slot_vectors[index]]
                for label in range(classes):
                    start = slot_block.starts[word] + (row * classes + label) * dimensions
                    product = 0.0
                    for dimension in range(dimensions):
                        product += slot_block.weights[start + dimension] * vector[dimension]
                    scores[label] += product
        total = 0.0
        for label in range(classes):
            scores[label] = 1 / (1 + math.exp(min(-scores[label] / WEIGHT_SCALE, 500.0)))
            total += scores[label]
        for label in range(classes):
            scores[label] /= total
