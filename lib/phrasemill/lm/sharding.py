"""Which task gets which n-gram.

Words lie on a line, each with a stretch as long as its count, and every stretch is divided among
the words again, as in arithmetic coding. Cutting the line evenly gives shards that are in
lexicographic order and of about equal size, with no sampling job, and a frequent word is spread
over as many shards as it needs.
"""

from collections.abc import Iterator

import numpy as np

from phrasemill.kernels.compiled import kernel
from phrasemill.lm.grams import Grams, Ids, Integers, concatenate, merge, split
from phrasemill.lm.vocabulary import Vocabulary

GRAMS_PER_SHARD = 3_000_000
GRAMS_WORTH_A_TASK = 200_000


def shard_count(vocabulary: Vocabulary, order: int, cores: int) -> int:
    """Few enough for small corpora, enough for a shard to fit in a few hundred megabytes."""
    occurrences = int(vocabulary.counts.sum()) * order
    waves = -(-occurrences // (GRAMS_PER_SHARD * cores))
    return max(1, min(waves * cores, occurrences // GRAMS_WORTH_A_TASK))


def split_in_table_order(
    grams: Grams, vocabulary: Vocabulary, top_order: int, shards: int
) -> Iterator[tuple[int, Grams]]:
    """Split so that the shards, one after another, are sorted by (order, n-gram)."""
    # Natural text has about 1 : 4 : 9 : 16 : 16 ... distinct n-grams of orders 1, 2, 3, 4, 5 ...
    shares = [min(order, 4) ** 2 for order in range(1, top_order + 1)]
    line = int(vocabulary.count_starts[-1])
    first = sum(shares[: grams.order - 1]) * line
    places = first + shares[grams.order - 1] * _places(grams.words[:3], vocabulary)
    return split(grams, _cut(places, sum(shares) * line, shards))


def split_by_context(
    grams: Grams, vocabulary: Vocabulary, shards: int
) -> Iterator[tuple[int, Grams]]:
    """Split distinct counted n-grams so that Kneser-Ney can be estimated within each shard.

    From order 3 on, the last two context words choose the shard. That keeps an n-gram with those
    that share its context, with its left extensions, and with its suffixes down to the trigram.
    A bigram is copied to every shard that its first word reaches; since its left extensions may be
    in any of them, they are counted here and travel as the bigram's second value.
    """
    if grams.order == 1:
        yield from split(grams, home_shards(grams.words[0], vocabulary, shards))
    elif grams.order == 2:
        values = np.vstack([grams.values, np.zeros_like(grams.values)])
        yield from _copy_bigrams(Grams(grams.words, values), vocabulary, shards)
    else:
        places = _places(grams.words[[-2, -3]], vocabulary)
        yield from split(grams, _cut(places, int(vocabulary.count_starts[-1]), shards))
    if grams.order == 3:
        values = np.vstack([np.zeros_like(grams.values), np.ones_like(grams.values)])
        yield from _copy_bigrams(merge(Grams(grams.words[1:], values)), vocabulary, shards)


def home_shards(words: Ids, vocabulary: Vocabulary, shards: int) -> Integers:
    """The first shard that each word reaches: the one that reports on its bigrams."""
    return _cut(vocabulary.count_starts[words], int(vocabulary.count_starts[-1]), shards)


def _copy_bigrams(
    bigrams: Grams, vocabulary: Vocabulary, shards: int
) -> Iterator[tuple[int, Grams]]:
    starts = vocabulary.count_starts
    shard = home_shards(bigrams.words[0], vocabulary, shards)
    last = _cut(starts[bigrams.words[0] + 1] - 1, int(starts[-1]), shards)
    copies, targets = [bigrams], [shard]
    while copies[-1].size:
        going_on = np.flatnonzero(targets[-1] < last)
        copies.append(copies[-1].take(going_on))
        targets.append(targets[-1][going_on] + 1)
        last = last[going_on]
    return split(concatenate(copies), np.concatenate(targets))


def _places(words: Ids, vocabulary: Vocabulary) -> Integers:
    places = np.zeros(words.shape[1], np.int64)
    for column in words[::-1]:
        _narrow(places, np.ascontiguousarray(column), vocabulary.count_starts)
    return places


@kernel
def _narrow(places: Integers, words: Ids, starts: Integers) -> None:
    """Move each place on the whole line to the like place within a word's stretch."""
    for gram in range(len(places)):
        start, end = starts[words[gram]], starts[words[gram] + 1]
        places[gram] = start + np.int64((end - start) * (places[gram] / starts[-1]))


def _cut(places: Integers, line: int, shards: int) -> Integers:
    return places // -(-line // shards)
