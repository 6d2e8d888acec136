"""Word vectors as the classifiers take them: of lowercased words, centred and of length 1."""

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

MOST_WORDS = 200_000


class Vectors(NamedTuple):
    words: pa.Array
    matrix: NDArray[np.float32]

    @classmethod
    def none(cls) -> "Vectors":
        return cls(pa.array([], pa.string()), np.zeros((0, 0), np.float32))

    @classmethod
    def from_table(cls, table: pa.Table) -> "Vectors":
        values = tokens.from_lists(table["vector"]).values
        return cls(tokens.contiguous(table["word"]), values.reshape(len(table), -1))

    def to_table(self) -> pa.Table:
        offsets = np.arange(len(self.matrix) + 1) * self.matrix.shape[1]
        vectors = tokens.to_lists(Ragged(self.matrix.ravel(), offsets))
        return pa.table({"word": self.words, "vector": vectors})


def standardized(words: list[str], matrix: np.ndarray) -> Vectors:
    """Of words that differ only in case the first counts: files list the frequent ones first."""
    lowered = pc.utf8_lower(pa.array(words, pa.string())).dictionary_encode()
    kept = matrix[np.unique(lowered.indices.to_numpy(), return_index=True)[1]].astype(np.float64)
    kept -= kept.mean(axis=0)
    kept /= np.maximum(np.linalg.norm(kept, axis=1, keepdims=True), 1e-12)
    return Vectors(lowered.dictionary, kept.astype(np.float32))


def require_gensim() -> None:
    if find_spec("gensim") is None:
        raise UserError(
            "training word vectors takes gensim. Install it: pip install 'phrasemill[vectors]'. "
            "Or name a word2vec file as sdwl.vectors, or choose sdwl.features without 'Vec'."
        )


def train_word2vec(sentences: Iterable[list[str]], dimensions: int) -> Vectors:
    """`sentences` is read several times. With one thread, every run gives the same vectors.

    Skip-grams in a narrow window group words by their grammar, which is what inflection follows.
    """
    from gensim.models import Word2Vec

    model = Word2Vec(
        vector_size=dimensions,
        sg=1,
        window=2,
        min_count=2,
        max_final_vocab=MOST_WORDS,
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
    return standardized(list(model.wv.index_to_key), model.wv.vectors)
