"""Samples training examples and trains the classifiers on them.

`SdwlTrainer.examples` turns aligned sentences into sampled examples. `SdwlTrainer.train` turns
examples, grouped by word, into one row of classifiers for each word.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.kernels.ragged import Ragged, offsets_of
from phrasemill.sdwl import maxent
from phrasemill.sdwl.classes import NONE, TranslationClasses
from phrasemill.sdwl.features import FeatureSet, extract_features
from phrasemill.sdwl.sentences import Indexes, SourceSentenceBatch, find_cases, paired_links
from phrasemill.sdwl.vectors import WordVectors
from phrasemill.text import tokens

WEIGHT_SCALE = 256
"""Weights are rounded to multiples of 1 / WEIGHT_SCALE, so they compress and fit in 16 bits."""
EXAMPLE_SCHEMA = pa.schema(
    {
        "word": pa.int32(),
        "draw": pa.float64(),
        "label": pa.int32(),
        "names": pa.list_(pa.string()),
        "slots": pa.list_(pa.string()),
        "vectors": pa.list_(pa.int32()),
    }
)


def count_translations(pairs: pa.RecordBatch) -> pa.RecordBatch:
    """Count the distinct cases in rows of `alignments`, as (source, target, count)."""
    source, words = tokens.encode(pairs["source"])
    cases = find_cases(source.offsets, pairs["target"], paired_links(pairs["links"]))
    keys = source.values[cases.tokens].astype(np.int64) << 32 | cases.translations
    keys, counts = np.unique(keys, return_counts=True)
    translations = cases.vocabulary.take(keys & 0xFFFFFFFF)
    return pa.record_batch(
        {"source": words.take(keys >> 32), "target": translations, "count": counts}
    )


class SdwlTrainer(NamedTuple):
    classes: TranslationClasses
    features: FeatureSet
    vectors: WordVectors
    max_examples: int
    regularization: float

    def examples(self, pairs: pa.Table) -> pa.RecordBatch:
        """Sample examples from rows of `alignments`.

        With trees, the rows also have `source_heads` and `source_labels`. The first pair's id seeds
        the random generator, so a block of rows gives the same examples wherever it is read.
        """
        arcs = [name for name in ("source_heads", "source_labels") if name in pairs.column_names]
        sentences = SourceSentenceBatch.from_columns(pairs["source"], *pairs.select(arcs).columns)
        cases = find_cases(sentences.offsets, pairs["target"], paired_links(pairs["links"]))
        words = self.classes.word_ids(sentences.tokens)[cases.tokens]
        draws = np.random.default_rng(pairs["id"][0].as_py()).random(len(words))
        kept = (words != NONE) & (draws * self.classes.totals[words] < self.max_examples)
        cases, words = cases.take(kept), words[kept]
        columns = {
            "word": words,
            "draw": draws[kept],
            "label": self.classes.class_ids(words, cases) - self.classes.offsets[words],
            **extract_features(sentences, cases.tokens, self.features, self.vectors.words),
        }
        return pa.record_batch(columns).cast(EXAMPLE_SCHEMA)

    def train(self, examples: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Yield a row of `sdwl` for each word. The examples must be sorted by `word` and `draw`."""
        for word, pieces in groupby(_split_by_word(examples), lambda piece: piece[0]):
            yield self._train_word(word, pa.concat_batches([piece for _, piece in pieces]))

    def _train_word(self, word: int, examples: pa.RecordBatch) -> pa.RecordBatch:
        counts = self.classes.counts[self.classes.offsets[word] : self.classes.offsets[word + 1]]
        if len(counts) == 1:  # a single class needs no training
            examples = examples.slice(0, 0)
        (ids, names), (slots, slot_names) = map(
            _encode_names, (examples["names"], examples["slots"])
        )
        inputs = maxent.MaxentInputs(
            ids, slots, np.array(examples["vectors"].flatten()), self.vectors.matrix
        )
        weights = maxent.fit(inputs, examples["label"].to_numpy(), counts, self.regularization)
        lists = {
            "biases": _quantize(weights.biases),
            "features": names,
            "weights": _quantize(weights.feature_weights),
            "slots": slot_names,
            "slot_weights": _quantize(weights.slot_weights),
        }
        (row,) = self.classes.table.slice(word, 1).to_batches()
        for name, values in lists.items():
            bounds = pa.array(np.array([0, len(values)], np.int32))
            row = row.append_column(name, pa.ListArray.from_arrays(bounds, values))
        return row


def _split_by_word(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, pa.RecordBatch]]:
    for batch in batches:
        words: Indexes = batch["word"].to_numpy()
        starts = np.flatnonzero(np.diff(words, prepend=NONE)).tolist()
        for start, end in pairwise([*starts, len(words)]):
            yield int(words[start]), batch.slice(start, end - start)


def _encode_names(lists: pa.Array) -> tuple[Ragged, pa.Array]:
    """Dictionary-encode lists of names. Return the lists of ids, and the names by id."""
    encoded = lists.flatten().dictionary_encode()
    offsets = offsets_of(lists.value_lengths().to_numpy())
    return Ragged(np.array(encoded.indices), offsets), tokens.contiguous(encoded.dictionary)


def _quantize(weights: maxent.Floats) -> pa.Array:
    scaled = np.clip(np.rint(weights.ravel() * WEIGHT_SCALE), -32_767, 32_767)
    return pa.array(scaled / np.float32(WEIGHT_SCALE) + np.float32(0))  # the sum turns -0 into 0
