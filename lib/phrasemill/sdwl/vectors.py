"""Trains and normalises the word vectors that the classifiers use."""

from collections.abc import Iterable
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from phrasemill.errors import UserError
from phrasemill.kernels.ragged import Ragged
from phrasemill.text import tokens

MAX_WORDS = 200_000


class WordVectors(NamedTuple):
    """Vectors of lowercased words, centred and of length 1. `matrix` has a row for each word."""

    words: pa.Array
    matrix: NDArray[np.float32]

    @classmethod
    def none(cls) -> "WordVectors":
        return cls(pa.array([], pa.string()), np.zeros((0, 0), np.float32))

    @classmethod
    def from_table(cls, table: pa.Table) -> "WordVectors":
        values = tokens.from_lists(table["vector"]).values
        return cls(tokens.contiguous(table["word"]), values.reshape(len(table), -1))

    def to_table(self) -> pa.Table:
        offsets = np.arange(len(self.matrix) + 1) * self.matrix.shape[1]
        vectors = tokens.to_lists(Ragged(self.matrix.ravel(), offsets))
        return pa.table({"word": self.words, "vector": vectors})


def normalize_vectors(words: list[str], matrix: np.ndarray) -> WordVectors:
    """Lowercase the words, centre the vectors and scale them to length 1.

    Of words that differ only in case, the first is kept, since files list frequent words first.
    """
    lowered = pc.utf8_lower(pa.array(words, pa.string())).dictionary_encode()
    kept = matrix[np.unique(lowered.indices.to_numpy(), return_index=True)[1]].astype(np.float64)
    kept -= kept.mean(axis=0)
    kept /= np.maximum(np.linalg.norm(kept, axis=1, keepdims=True), 1e-12)
    return WordVectors(lowered.dictionary, kept.astype(np.float32))


def require_gensim() -> None:
    if find_spec("gensim") is None:
        raise UserError(
            "training word vectors takes gensim. Install it: pip install 'phrasemill[vectors]'. "
            "Or name a word2vec file as sdwl.vectors, or choose sdwl.features without 'Vec'."
        )


def train_word2vec(sentences: Iterable[list[str]], dimensions: int) -> WordVectors:
    """Train skip-gram vectors. `sentences` is read several times.

    Training uses one thread, so that every run gives the same vectors. A narrow window groups words
    by their grammar, which is what determines inflection.
    """
    from gensim.models import Word2Vec

    model = Word2Vec(
        vector_size=dimensions,
        sg=1,
        window=2,
        min_count=2,
        max_final_vocab=MAX_WORDS,
        epochs=5,
        workers=1,
        seed=0,
    )
    model.build_vocab(sentences)
    if not len(model.wv):
        raise UserError(
            "no source word occurs twice, so there is nothing to train vectors on. Name a "
            "word2vec file as sdwl.vectors, or choose sdwl.features without 'Vec'."
        )
    model.train(sentences, total_examples=model.corpus_count, epochs=model.epochs)
    return normalize_vectors(list(model.wv.index_to_key), model.wv.vectors)
