"""A peer: word alignment by the method of awesome-align (Dou and Neubig 2021), not fine-tuned.

Layer 8 of multilingual BERT gives the subword vectors. Their dot products go through a softmax
along each axis, and two words are linked if two of their subwords pass 0.001 in both. Only those
8 layers run, in float32, on batches of lines of similar length.
"""

import numpy as np

from phrasemill.encoder.models import find_model
from phrasemill.encoder.vectors import Encoder, Subwords, load_model

MODEL, LAYER, THRESHOLD = "google-bert/bert-base-multilingual-cased", 8, 0.001


def softmax(scores: np.ndarray, axis: int) -> np.ndarray:
    weights = np.exp(scores - scores.max(axis, keepdims=True, initial=-np.inf))
    return weights / weights.sum(axis, keepdims=True)


def link_words(source: Subwords, target: Subwords) -> set[tuple[int, int]]:
    products = source.vectors @ target.vectors.T
    rows, columns = np.nonzero(np.minimum(softmax(products, 0), softmax(products, 1)) > THRESHOLD)
    return set(zip(source.words[rows].tolist(), target.words[columns].tolist(), strict=True))


def load_bert() -> Encoder:
    return load_model(find_model(MODEL), LAYER, quantize=False)


def align(bert: Encoder, sources: list[str], targets: list[str]) -> list[set[tuple[int, int]]]:
    vectors = bert.subword_vectors([line.split() for line in sources + targets])
    return list(map(link_words, vectors[: len(sources)], vectors[len(sources) :]))
