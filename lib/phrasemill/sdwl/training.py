"""Aligned sentences in, sampled examples out; examples by word in, a row of classifiers out."""

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.kernels.ragged import Ragged, offsets_of
from phrasemill.sdwl import maxent
from phrasemill.sdwl.classes import NONE, Classes
from phrasemill.sdwl.features import FeatureSet, extract
from phrasemill.sdwl.sentences import Indexes, Sentences, find_cases, paired_links
from phrasemill.sdwl.vectors import Vectors
from phrasemill.text import tokens

STEPS = 256
"""Weights are rounded to multiples of 1 / STEPS, so that they compress and fit in 16 bits."""
EXAMPLES = pa.schema(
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
    """From rows of `alignments` to their distinct cases as (source, target, count)."""
    source, words = tokens.encode(pairs["source"])
    cases = find_cases(source.offsets, pairs["target"], paired_links(pairs["links"]))
    keys = source.values[cases.tokens].astype(np.int64) << 32 | cases.translations
    keys, counts = np.unique(keys, return_counts=True)
    translations = cases.vocabulary.take(keys & 0xFFFFFFFF)
    return pa.record_batch(
        {"source": words.take(keys >> 32), "target": translations, "count": counts}
    )


class Trainer(NamedTuple):
    classes: Classes
    features: FeatureSet
    vectors: Vectors
    max_examples: int
    regularization: float

    def examples(self, pairs: pa.Table) -> pa.RecordBatch:
        """From rows of `alignments`, with `source_heads` and `source_labels` if there are trees.

        The sample is drawn by a generator that the first pair's id seeds, so a block of rows gives
        the same examples wherever it is read.
        """
        arcs = [name for name in ("source_heads", "source_labels") if name in pairs.column_names]
        sentences = Sentences.from_columns(pairs["source"], *pairs.select(arcs).columns)
        cases = find_cases(sentences.offsets, pairs["target"], paired_links(pairs["links"]))
        words = self.classes.number(sentences.tokens)[cases.tokens]
        draws = np.random.default_rng(pairs["id"][0].as_py()).random(len(words))
        kept = (words != NONE) & (draws * self.classes.totals[words] < self.max_examples)
        cases, words = cases.take(kept), words[kept]
        columns = {
            "word": words,
            "draw": draws[kept],
            "label": self.classes.of_cases(words, cases) - self.classes.offsets[words],
            **extract(sentences, cases.tokens, self.features, self.vectors.words),
        }
        return pa.record_batch(columns).cast(EXAMPLES)

    def train(self, examples: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """From examples in the order of `word` and `draw`, a row of `sdwl` for each word."""
        for word, pieces in groupby(_cut_by_word(examples), lambda piece: piece[0]):
            yield self._train_word(word, pa.concat_batches([piece for _, piece in pieces]))

    def _train_word(self, word: int, examples: pa.RecordBatch) -> pa.RecordBatch:
        counts = self.classes.counts[self.classes.offsets[word] : self.classes.offsets[word + 1]]
        if len(counts) == 1:  # nothing to tell apart
            examples = examples.slice(0, 0)
        (ids, names), (slots, slot_names) = map(_numbered, (examples["names"], examples["slots"]))
        inputs = maxent.Inputs(
            ids, slots, np.array(examples["vectors"].flatten()), self.vectors.matrix
        )
        weights = maxent.fit(inputs, examples["label"].to_numpy(), counts, self.regularization)
        lists = {
            "biases": _rounded(weights.biases),
            "features": names,
            "weights": _rounded(weights.of_ids),
            "slots": slot_names,
            "slot_weights": _rounded(weights.of_slots),
        }
        (row,) = self.classes.table.slice(word, 1).to_batches()
        for name, values in lists.items():
            bounds = pa.array(np.array([0, len(values)], np.int32))
            row = row.append_column(name, pa.ListArray.from_arrays(bounds, values))
        return row


def _cut_by_word(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, pa.RecordBatch]]:
    for batch in batches:
        words: Indexes = batch["word"].to_numpy()
        starts = np.flatnonzero(np.diff(words, prepend=NONE)).tolist()
        for start, end in pairwise([*starts, len(words)]):
            yield int(words[start]), batch.slice(start, end - start)


def _numbered(lists: pa.Array) -> tuple[Ragged, pa.Array]:
    encoded = lists.flatten().dictionary_encode()
    offsets = offsets_of(lists.value_lengths().to_numpy())
    return Ragged(np.array(encoded.indices), offsets), tokens.contiguous(encoded.dictionary)


def _rounded(weights: maxent.Floats) -> pa.Array:
    steps = np.clip(np.rint(weights.ravel() * STEPS), -32_767, 32_767)
    return pa.array(steps / np.float32(STEPS) + np.float32(0))  # the sum turns -0 into 0
