"""Assigns n-grams to shards, one for each Spark task.

Each word gets an interval as long as its count, and each interval is subdivided among the next
words in the same proportions, as in arithmetic coding. This maps an n-gram to a position. Equal
ranges of positions give shards that are in lexicographic order and of about equal size. No sampling
job is needed, and a frequent word is spread over as many shards as it needs.
"""

from collections.abc import Iterator

import numpy as np

from phrasemill.kernels.compiled import kernel
from phrasemill.lm.ngram_arrays import (
    Ids,
    Integers,
    NgramArrays,
    concatenate,
    sort_and_sum,
    split_by_shard,
)
from phrasemill.lm.vocabulary import NgramVocabulary

NGRAMS_PER_SHARD = 3_000_000
MIN_NGRAMS_PER_TASK = 200_000


def shard_count(vocabulary: NgramVocabulary, order: int, cores: int) -> int:
    """Choose few shards for a small corpus, but enough that each fits in a few hundred MB."""
    occurrences = int(vocabulary.counts.sum()) * order
    tasks_per_core = -(-occurrences // (NGRAMS_PER_SHARD * cores))
    return max(1, min(tasks_per_core * cores, occurrences // MIN_NGRAMS_PER_TASK))


def split_in_table_order(
    grams: NgramArrays, vocabulary: NgramVocabulary, top_order: int, shards: int
) -> Iterator[tuple[int, NgramArrays]]:
    """Split so that the shards, one after another, are sorted by (order, n-gram)."""
    # Natural text has about 1 : 4 : 9 : 16 : 16 ... distinct n-grams of orders 1, 2, 3, 4, 5 ...
    shares = [min(order, 4) ** 2 for order in range(1, top_order + 1)]
    total = int(vocabulary.count_starts[-1])
    first = sum(shares[: grams.order - 1]) * total
    positions = first + shares[grams.order - 1] * _positions(grams.words[:3], vocabulary)
    return split_by_shard(grams, _shard_of(positions, sum(shares) * total, shards))


def split_by_context(
    grams: NgramArrays, vocabulary: NgramVocabulary, shards: int
) -> Iterator[tuple[int, NgramArrays]]:
    """Split distinct counted n-grams so that Kneser-Ney can be estimated within each shard.

    From order 3 on, the last two context words choose the shard. That keeps an n-gram with those
    that share its context, with its left extensions, and with its suffixes down to the trigram.

    A bigram is copied to every shard that the interval of its first word overlaps. Its left
    extensions may be in any of these, so they are counted here and sent as the bigram's second
    value.
    """
    if grams.order == 1:
        yield from split_by_shard(grams, owner_shards(grams.words[0], vocabulary, shards))
    elif grams.order == 2:
        values = np.vstack([grams.values, np.zeros_like(grams.values)])
        yield from _copy_bigrams(NgramArrays(grams.words, values), vocabulary, shards)
    else:
        positions = _positions(grams.words[[-2, -3]], vocabulary)
        yield from split_by_shard(
            grams, _shard_of(positions, int(vocabulary.count_starts[-1]), shards)
        )
    if grams.order == 3:
        values = np.vstack([np.zeros_like(grams.values), np.ones_like(grams.values)])
        yield from _copy_bigrams(
            sort_and_sum(NgramArrays(grams.words[1:], values)), vocabulary, shards
        )


def owner_shards(words: Ids, vocabulary: NgramVocabulary, shards: int) -> Integers:
    """Return the first shard that each word's interval overlaps. It owns the word's bigrams."""
    return _shard_of(vocabulary.count_starts[words], int(vocabulary.count_starts[-1]), shards)


def _copy_bigrams(
    bigrams: NgramArrays, vocabulary: NgramVocabulary, shards: int
) -> Iterator[tuple[int, NgramArrays]]:
    """Send each bigram to every shard that the interval of its first word overlaps."""
    starts = vocabulary.count_starts
    shard = owner_shards(bigrams.words[0], vocabulary, shards)
    last = _shard_of(starts[bigrams.words[0] + 1] - 1, int(starts[-1]), shards)
    copies, targets = [bigrams], [shard]
    while copies[-1].size:
        continuing = np.flatnonzero(targets[-1] < last)
        copies.append(copies[-1].take(continuing))
        targets.append(targets[-1][continuing] + 1)
        last = last[continuing]
    return split_by_shard(concatenate(copies), np.concatenate(targets))


def _positions(words: Ids, vocabulary: NgramVocabulary) -> Integers:
    """Map each n-gram to its position. The first row of `words` is the most significant."""
    positions = np.zeros(words.shape[1], np.int64)
    for column in words[::-1]:
        _scale_into_intervals(positions, np.ascontiguousarray(column), vocabulary.count_starts)
    return positions


@kernel
def _scale_into_intervals(positions: Integers, words: Ids, starts: Integers) -> None:
    """Scale each position from the whole range into the interval of a word."""
    for ngram in range(len(positions)):
        start, end = starts[words[ngram]], starts[words[ngram] + 1]
        positions[ngram] = start + np.int64((end - start) * (positions[ngram] / starts[-1]))


def _shard_of(positions: Integers, total: int, shards: int) -> Integers:
    """Cut the range from 0 to `total` into equal shards, and return the shard of each position."""
    return positions // -(-total // shards)
