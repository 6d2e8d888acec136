"""Splits the expected counts into shards, so that no process has to hold their unpruned sum.

Shard k of n has the pairs whose source word is k modulo n, and the k-th slice of the dense counts.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from phrasemill.alignment.counts import ONE, PairCounts, group_by_word
from phrasemill.alignment.expectation import (
    MAX_BUFFERED_PAIRS,
    SufficientStatistics,
    add_statistics,
)


def split_into_shards(
    statistics: SufficientStatistics, shards: int
) -> Iterator[SufficientStatistics]:
    """Yield every shard in order, including empty ones."""
    starts, order = group_by_word(statistics.pairs.source % np.int32(shards), shards)
    for shard, dense in enumerate(np.array_split(statistics.dense, shards)):
        yield SufficientStatistics(
            statistics.pairs.select(order[starts[shard] : starts[shard + 1]]), dense
        )


def sum_shard(
    parts: Iterable[SufficientStatistics], frequency: np.ndarray, threshold: float
) -> SufficientStatistics:
    """Sum the parts of one shard from all tasks, and prune the sum."""
    vocabulary_size, unmerged = frequency.shape[1], 0
    buffered: list[SufficientStatistics] = []
    for part in parts:
        if buffered and unmerged > max(MAX_BUFFERED_PAIRS, len(buffered[0].pairs.expected)):
            buffered, unmerged = [add_statistics(buffered, vocabulary_size)], 0
        buffered.append(part)
        unmerged += len(part.pairs.expected) + len(part.dense)
    pairs, dense = add_statistics(buffered, vocabulary_size)
    return SufficientStatistics(prune(pairs, frequency, threshold), dense)


def prune(pairs: PairCounts, frequency: np.ndarray, threshold: float) -> PairCounts:
    """Keep the pairs linked in at least `threshold` of the occurrences of their rarer word.

    A token contributes a count of about 1 at most, so a word keeps at most about 1 / threshold
    pairs with more frequent words. The size of the vocabulary therefore bounds that of the table.
    """
    floor = (frequency * (threshold * ONE)).astype(np.int64)
    is_kept = (pairs.expected >= floor[0][pairs.source]) | (
        pairs.expected >= floor[1][pairs.target]
    )
    return pairs.select(np.flatnonzero(is_kept))


def join_shards(shards: Sequence[SufficientStatistics]) -> SufficientStatistics:
    """Concatenate the shards, with the pairs sorted by source word."""
    pairs = PairCounts(*map(np.concatenate, zip(*(shard.pairs for shard in shards), strict=True)))
    order = np.argsort(pairs.source, kind="stable")  # merges the shards, which are sorted
    return SufficientStatistics(
        pairs.select(order), np.concatenate([shard.dense for shard in shards])
    )
