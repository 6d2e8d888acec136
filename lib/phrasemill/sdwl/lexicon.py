"""The trained classifiers as flat arrays, which can be memory-mapped, and their predictions."""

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
from phrasemill.sdwl.classes import NONE, Classes
from phrasemill.sdwl.features import FeatureSet, extract
from phrasemill.sdwl.sentences import Indexes, Sentences
from phrasemill.sdwl.training import STEPS
from phrasemill.sdwl.vectors import Vectors
from phrasemill.text import tokens

_KINDS = {"features": "weights", "slots": "slot_weights"}
_PARTS = {"sizes": np.int64, "hashes": np.int64, "rows": np.int32, "weights": np.int16}
ARRAYS = {"biases": np.int16} | {
    f"{kind}-{part}": dtype for kind in _KINDS for part, dtype in _PARTS.items()
}
"""The names and types of the arrays that hold a lexicon's weights."""


def flattened(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[str, np.ndarray]]:
    """Rows of `sdwl` as pieces of the `ARRAYS`, in their order."""

    def in_steps(column: pa.Array) -> np.ndarray:
        return (column.flatten().to_numpy() * STEPS).astype(np.int16)

    for batch in batches:
        yield "biases", in_steps(batch["biases"])
        for kind, weights in _KINDS.items():
            hashes, offsets = _hashed(batch[kind])
            order = np.lexsort((hashes, row_numbers(offsets)))
            yield f"{kind}-sizes", np.diff(offsets)
            yield f"{kind}-hashes", hashes[order]
            yield f"{kind}-rows", positions(offsets)[order]
            yield f"{kind}-weights", in_steps(batch[weights])


class _Block(NamedTuple):
    """The binary features of all words, or their slots."""

    offsets: Indexes
    hashes: Indexes
    """Of the names; sorted within each word."""
    rows: NDArray[np.int32]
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
    """1 for the predicted class. Of equally likely ones, the more frequent is ahead."""


class Lexicon:
    def __init__(
        self,
        classes: Classes,
        features: FeatureSet,
        vectors: Vectors,
        arrays: Mapping[str, np.ndarray],
    ) -> None:
        self.classes, self.features, self.vectors = classes, features, vectors
        self._biases = arrays["biases"]
        self._blocks = []
        for kind, width in zip(_KINDS, (1, vectors.matrix.shape[1]), strict=True):
            sizes, hashes, places, weights = (arrays[f"{kind}-{part}"] for part in _PARTS)
            starts = offsets_of(sizes * np.diff(classes.offsets) * width)
            self._blocks.append(_Block(offsets_of(sizes), hashes, places, starts, weights))

    def predict(self, sentences: Sentences) -> Predictions:
        """A word's classifiers each give a probability; these are scaled to a sum of 1."""
        words = self.classes.number(sentences.tokens)
        at = np.flatnonzero(words != NONE)
        sizes = np.where(words == NONE, 0, np.diff(self.classes.offsets)[words])
        classes, offsets = ragged.ranges(self.classes.offsets[words], sizes)
        token = ragged.row_numbers(offsets)
        found = extract(sentences, at, self.features, self.vectors.words)
        scores = Ragged(self._biases[classes].astype(np.float64), offsets_of(sizes[at]))
        _predict(
            words[at],
            (_hashed(found["names"]), _hashed(found["slots"])),
            (self._blocks[0], self._blocks[1]),
            self.vectors.matrix,
            np.array(found["vectors"].flatten()),
            scores,
        )
        ranks = np.empty(len(token), np.int32)
        ranks[np.lexsort((-scores.values, token))] = positions(offsets) + 1
        return Predictions(words, offsets, scores.values, ranks)


def _hashed(lists: pa.Array) -> Ragged:
    hashes = hash_strings(tokens.from_strings(lists.flatten())).view(np.int64)
    return Ragged(hashes, offsets_of(lists.value_lengths().to_numpy()))


@inlined
def _row(block: _Block, word: int, name: int) -> int:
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
    found: tuple[Ragged, Ragged],
    blocks: tuple[_Block, _Block],
    vectors: NDArray[np.float32],
    slot_vectors: NDArray[np.int32],
    all_scores: Ragged,
) -> None:
    """Turns the biases in `all_scores` into probabilities."""
    (names, slots), (of_names, of_slots), dimensions = found, blocks, vectors.shape[1]
    for token in range(len(words)):
        word = words[token]
        scores = all_scores.values[all_scores.offsets[token] : all_scores.offsets[token + 1]]
        classes = len(scores)
        for place in range(names.offsets[token], names.offsets[token + 1]):
            row = _row(of_names, word, names.values[place])
            if row != NONE:
                for label in range(classes):
                    scores[label] += of_names.weights[of_names.starts[word] + row * classes + label]
        for place in range(slots.offsets[token], slots.offsets[token + 1]):
            row = _row(of_slots, word, slots.values[place])
            if row != NONE:
                vector = vectors[slot_vectors[place]]
                for label in range(classes):
                    start = of_slots.starts[word] + (row * classes + label) * dimensions
                    product = 0.0
                    for dimension in range(dimensions):
                        product += of_slots.weights[start + dimension] * vector[dimension]
                    scores[label] += product
        total = 0.0
        for label in range(classes):
            scores[label] = 1 / (1 + math.exp(min(-scores[label] / STEPS, 500.0)))
            total += scores[label]
        for label in range(classes):
            scores[label] /= total
