"""Gives each extracted occurrence the corpus-wide counts of its target phrase.

1. `request`: a shard sends its target phrases with their counts to the tasks that own them.
2. `answer`: an owner adds them up, and returns the sums in the order in which it was asked.
3. `by_occurrence`: the shard hands the sums to its occurrences.

So whole pairs need only one shuffle, by source phrase. Smoothing also needs the numbers of distinct
pairs, and then a request holds the source phrase too.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.kernels import ragged
from phrasemill.phrases import byte_strings, records, smoothing
from phrasemill.phrases.byte_strings import ByteStrings
from phrasemill.phrases.codes import PhraseVocabulary
from phrasemill.phrases.extraction import distinct_pairs
from phrasemill.phrases.options import PhraseOptions
from phrasemill.phrases.shards import Chunk
from phrasemill.phrases.waves import Wave

ByWaveAndChunk = list[list[np.ndarray]]
"""An array for each wave and chunk, with a row for each of its occurrences."""


class Answer(NamedTuple):
    owner: int
    marginals: np.ndarray
    """For each request: the target's count and, for smoothing, its number of distinct sources."""
    totals: np.ndarray
    """The owner's `smoothing.partial_totals` in one of its answers, and zeros in the others."""


def request(
    shard: Sequence[Chunk],
    vocabulary: PhraseVocabulary,
    options: PhraseOptions,
    waves: Sequence[Wave],
    owners: int,
) -> tuple[Iterator[tuple[int, np.ndarray]], ByWaveAndChunk]:
    """Return a block for each owner, and where the answer for each occurrence will be."""
    outbox, asked = records.Outbox(owners), []
    for chunk in shard:
        spans, repeats = chunk.spans(options.max_length)
        source = chunk.sentences.source
        words = source.words.take(source.offsets.take(spans.sentence) + spans.source_start)
        if options.smoothing == "none":
            spans = spans._replace(source_end=spans.source_start)
        pairs, rows, _ = distinct_pairs(chunk.sentences, spans, vocabulary)
        # The hash tables take their slots from a hash's high bits, so the owner takes low ones.
        receivers = byte_strings.digests(pairs.target).astype(np.uint32) % np.uint32(owners)
        places = outbox.add(pairs._replace(counts=_sums(rows, repeats)[:, None]), receivers)
        asked.append((words, rows, receivers, places))
    # The answers will be joined in the order of their owners.
    firsts = ragged.offsets_of(outbox.sizes).astype(np.int32)
    by_wave: ByWaveAndChunk = [[] for _ in waves]
    for words, rows, receivers, places in asked:
        answers = (firsts.take(receivers) + places).take(rows)
        for wave, arrays in zip(waves, by_wave, strict=True):
            chosen = (words >= wave.first_words.start) & (words < wave.first_words.stop)
            arrays.append(np.compress(chosen, answers))
    return outbox.blocks(), by_wave


def answer(
    owner: int, requests: Sequence[tuple[int, np.ndarray]], options: PhraseOptions
) -> Iterator[tuple[int, Answer]]:
    """Answer each (shard, block). Without smoothing, only the first of the totals has a meaning."""
    if not requests:
        return
    inbox = records.receive([block for _, block in requests])
    source, target, _, counts, _ = inbox.unpack(slice(None), counts=1)
    targets, _ = byte_strings.number_distinct(target)
    distinct_counts = _sums(targets, counts[:, 0])
    columns = [distinct_counts]
    if options.smoothing != "none":
        both = ByteStrings(source.data, source.starts, target.ends)
        pairs, firsts = byte_strings.number_distinct(both)
        distinct_counts = _sums(pairs, counts[:, 0])
        columns.append(np.bincount(targets[firsts]))
    totals = smoothing.partial_totals(distinct_counts)
    narrow = np.column_stack(columns).astype(np.min_scalar_type(columns[0].max()))
    parts = np.split(narrow.take(targets, axis=0), np.cumsum(inbox.block_sizes)[:-1])
    for number, ((shard, _), marginals) in enumerate(zip(requests, parts, strict=True)):
        yield shard, Answer(owner, marginals, totals * (number == 0))


def by_occurrence(
    answers: Sequence[Answer], places: ByWaveAndChunk
) -> tuple[ByWaveAndChunk, np.ndarray]:
    """Return the marginals of each occurrence, and this shard's part of the table's totals."""
    in_order = sorted(answers, key=lambda each: each.owner)
    marginals = np.concatenate([each.marginals for each in in_order])
    totals = np.sum([each.totals for each in answers], axis=0)
    return [[marginals.take(rows, axis=0) for rows in arrays] for arrays in places], totals


def _sums(groups: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return np.bincount(groups, counts).astype(np.int64)  # exact below 2**53
