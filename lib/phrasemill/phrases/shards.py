"""Cuts the corpus into shards, each of which gives one task its work in every later pass.

Input: aligned sentence pairs as text. Output: the same as word ids, with a sample of their phrases.

A shard is a list of chunks. The kernels take a chunk at a time, which fits the processor's cache.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.phrases import byte_strings
from phrasemill.phrases.codes import PhraseVocabulary
from phrasemill.phrases.extraction import Spans, distinct_pairs, find_spans
from phrasemill.phrases.options import SpanWeights
from phrasemill.phrases.sentences import AlignedBatch, read_aligned_batch

OCCURRENCES_PER_SHARD = 2_000_000
_TEXT_BYTES_PER_CHUNK = 400_000
_STARTS_PER_SAMPLE = 2000
_SAMPLES_PER_CHUNK = 128


class Chunk(NamedTuple):
    sentences: AlignedBatch
    repeats: np.ndarray | None
    """How many times each of its spans counts. None means once each."""

    def spans(self, max_length: int, first_words: range | None = None) -> tuple[Spans, np.ndarray]:
        """Return the spans that count, and how often. Their sources start with `first_words`."""
        source, starts = self.sentences.source, None
        if first_words is not None:
            starts = (source.words >= first_words.start) & (source.words < first_words.stop)
        if self.repeats is None:
            spans = find_spans(self.sentences, max_length, starts)
            return spans, np.ones(len(spans.sentence), np.int64)
        spans, keep = find_spans(self.sentences, max_length), self.repeats > 0
        if starts is not None:
            keep &= starts[source.offsets[spans.sentence] + spans.source_start]
        return spans.take(keep), self.repeats[keep].astype(np.int64)


class Sample(NamedTuple):
    """Source phrases, drawn evenly from the occurrences."""

    prefixes: np.ndarray
    """The first 16 bytes of each phrase's codes, as two rows of `byte_strings.prefixes`."""
    weights: np.ndarray
    """How many occurrences each stands for."""


def join_samples(samples: Iterable[Sample]) -> Sample:
    empty = Sample(np.empty((2, 0), np.uint64), np.empty(0))
    return Sample(*map(np.hstack, zip(empty, *samples, strict=True)))


def cut_into_shards(
    batches: Iterable[pa.RecordBatch],
    vocabulary: PhraseVocabulary,
    max_length: int,
    span_weights: SpanWeights | None = None,
) -> Iterator[tuple[list[Chunk], Sample]]:
    """Yield each shard with its sample. Sentences that give no phrase pair may be left out."""
    chunks: list[Chunk] = []
    samples: list[Sample] = []
    occurrences = 0
    for rows in _rows_of_chunks(batches):
        sentences, repeats = read_aligned_batch(rows, vocabulary.words), None
        # Unless each span needs its weight, the spans at some of the tokens will do as a sample.
        tokens = len(sentences.source.words)
        step = (
            1 if span_weights or tokens < _STARTS_PER_SAMPLE else tokens // _STARTS_PER_SAMPLE | 1
        )
        spans = find_spans(sentences, max_length, np.arange(tokens) % step == 0)
        if step > 1 and not len(spans.sentence):
            spans, step = find_spans(sentences, max_length), 1
        if span_weights:
            repeats = np.maximum(span_weights(rows, spans).astype(np.int64, casting="safe"), 0)
            repeats = repeats.astype(np.min_scalar_type(repeats.max(initial=0)))
            spans = spans.take(repeats > 0)
        if len(spans.sentence):
            chunks.append(Chunk(sentences, repeats))
            samples.append(_sample(sentences, spans, step, vocabulary))
            occurrences += step * len(spans.sentence)
        if occurrences >= OCCURRENCES_PER_SHARD:
            yield chunks, join_samples(samples)
            chunks, samples, occurrences = [], [], 0
    if chunks:
        yield chunks, join_samples(samples)


def _rows_of_chunks(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Table]:
    for batch in batches:
        chunks = 1 + (batch["source"].nbytes + batch["target"].nbytes) // _TEXT_BYTES_PER_CHUNK
        size = max(-(-len(batch) // chunks), 1)
        for start in range(0, len(batch), size):
            yield pa.table(batch.slice(start, size))


def _sample(
    sentences: AlignedBatch, spans: Spans, step: int, vocabulary: PhraseVocabulary
) -> Sample:
    total = len(spans.sentence)
    size = min(total, _SAMPLES_PER_CHUNK)
    chosen = spans.take((2 * np.arange(size) + 1) * total // (2 * size))
    pairs, rows, _ = distinct_pairs(sentences, chosen, vocabulary)
    prefixes = [byte_strings.prefixes(pairs.source, skip)[rows] for skip in (0, 8)]
    return Sample(np.stack(prefixes), np.full(size, step * total / size))
