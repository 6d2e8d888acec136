"""Estimates an interpolated modified Kneser-Ney model from one shard of counts.

Input: the n-grams of each order that `sharding.split_by_context` sent to the shard. Output: their
probabilities and backoff weights.

The first pass adjusts the counts and reports statistics. Summed over all shards, these give the
discounts and the unigram distribution. The second pass interpolates. All sums are over integers, so
the result does not depend on their order.

The model is that of Chen and Goodman (1998) as KenLM's lmplz estimates it, pruning included.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phrasemill.lm.ngram_arrays import Ids, Integers, NgramArrays, number_distinct, sort_and_sum
from phrasemill.lm.vocabulary import NgramVocabulary

Reals = NDArray[np.float64]
Flags = NDArray[np.bool_]
Discounts = tuple[float, float, float]

FALLBACK_DISCOUNTS: Discounts = (0.5, 1.0, 1.5)


class AdjustedNgrams(NamedTuple):
    """A shard's n-grams of one order, 2 or higher, with their raw and adjusted counts."""

    words: Ids
    counts: Integers
    adjusted: Integers
    """The continuation count: how many distinct words precede the n-gram. At the highest order,
    and for an n-gram that starts with `<s>`, it is the raw count."""
    suffixes: Ids
    """The index, in the next lower order, of the n-gram without its first word."""
    owned: Flags
    """False for a copy of a bigram that another shard owns. Only the owner counts and emits it."""


class SmoothingParameters(NamedTuple):
    """The corpus-wide parameters that the second pass needs. The lists start at order 1."""

    discounts: list[Discounts]
    thresholds: list[int]
    """Pruning drops an n-gram whose raw count is at most the threshold of its order."""
    unigram_probabilities: Reals
    """Zero for a pruned word."""


def adjust_counts(
    counted: Mapping[int, NgramArrays], order: int, vocabulary: NgramVocabulary, owns_word: Flags
) -> list[AdjustedNgrams]:
    """Compute the adjusted counts and find each n-gram's suffix, for each order from 2.

    `owns_word[w]` says whether this shard owns the bigrams that start with word w.
    """
    levels: list[AdjustedNgrams] = []
    for length in range(2, order + 1):
        if length not in counted:
            break
        grams = sort_and_sum(counted[2]) if length == 2 else counted[length]
        counts = grams.values[0]
        if length == 2:
            suffixes, owned = grams.words[1], owns_word[grams.words[0]]
            adjusted = grams.values[1] if order > 2 else counts
        else:
            suffixes = _find_indexes(grams.words[1:], levels[-1].words)
            owned = np.ones(grams.size, np.bool_)
            adjusted = np.zeros_like(counts) if length < order else counts
        if length > 3:
            levels[-1].adjusted[:] += np.bincount(suffixes, minlength=len(levels[-1].counts))
        adjusted = np.where(grams.words[0] == vocabulary.begin, counts, adjusted)
        levels.append(AdjustedNgrams(grams.words, counts, adjusted, suffixes, owned))
    return levels


def counts_of_counts(adjusted: Integers) -> Integers:
    """Return n1 to n4: how many n-grams have the adjusted counts 1, 2, 3 and 4."""
    return np.bincount(np.minimum(adjusted, 5), minlength=6)[1:5]


def estimate_discounts(count_frequencies: Sequence[int]) -> Discounts | None:
    """Compute D1, D2 and D3+ from `counts_of_counts`; Chen and Goodman, equation 26.

    Dk = k - (k + 1) Y n(k+1) / nk, where Y = n1 / (n1 + 2 n2). Return None if n1, n2 or n3 is zero
    or a discount is not positive; the caller then uses `FALLBACK_DISCOUNTS`.
    """
    if not all(count_frequencies[:3]):
        return None
    y = count_frequencies[0] / (count_frequencies[0] + 2 * count_frequencies[1])
    d1, d2, d3_plus = (
        count - (count + 1) * y * count_frequencies[count] / count_frequencies[count - 1]
        for count in (1, 2, 3)
    )
    return (d1, d2, d3_plus) if min(d1, d2, d3_plus) > 0 else None


def interpolate_unigrams(
    adjusted: Integers, discounts: Discounts, threshold: int, vocabulary: NgramVocabulary
) -> Reals:
    """Interpolate the unigrams with the uniform distribution, and return p(w) by word id.

    The uniform distribution covers `<unk>` and all unpruned words except `<s>`. `<unk>` has no
    count, so its uniform share is its whole probability.
    """
    kept = vocabulary.counts > threshold
    kept[[vocabulary.begin, vocabulary.end, vocabulary.unknown]] = True
    discounted, (backoff,) = _discount(adjusted, kept, np.zeros(len(kept), np.int32), discounts)
    probabilities = np.where(kept, discounted + backoff / (kept.sum() - 1), 0.0)
    probabilities[vocabulary.begin] = 1.0
    return probabilities


def unigram_entries(
    counted: NgramArrays, smoothing: SmoothingParameters, vocabulary: NgramVocabulary
) -> NgramArrays:
    """Return the model's entries for a shard's words. The shard with `</s>` also emits `<unk>`."""
    words = counted.words[0]
    if vocabulary.end in words:
        words = np.union1d(words, [vocabulary.unknown]).astype(np.int32)
    words = words[smoothing.unigram_probabilities[words] > 0]
    return _log10_entries(words[None], 0, smoothing.unigram_probabilities[words])


def interpolate_orders(
    levels: Sequence[AdjustedNgrams], smoothing: SmoothingParameters
) -> Iterator[NgramArrays]:
    """Yield (log10 probability, 0) for each n-gram and (0, log10 backoff) for each context.

    p(w | h) = discounted(h w) + backoff(h) p(w | h without its first word).

    An n-gram's two entries come from different shards; `sort_and_sum` joins them.
    """
    probabilities = smoothing.unigram_probabilities
    contexts = np.zeros(len(probabilities), np.int32)
    for index, level in enumerate(levels, start=1):
        contexts, firsts = number_distinct(np.stack([level.words[0], contexts[level.suffixes]]))
        kept = level.counts > smoothing.thresholds[index]
        discounted, backoffs = _discount(level.adjusted, kept, contexts, smoothing.discounts[index])
        probabilities = discounted + backoffs[contexts] * probabilities[level.suffixes]
        emitted = np.flatnonzero(kept & level.owned)
        yield _log10_entries(level.words.take(emitted, axis=1), 0, probabilities[emitted])
        # If all n-grams of a context are pruned, its backoff weight is 1 and needs no entry. The
        # context itself may have been pruned too.
        in_use = np.flatnonzero(np.bincount(contexts[emitted]))
        yield _log10_entries(level.words[:-1].take(firsts[in_use], axis=1), 1, backoffs[in_use])


def _discount(
    adjusted: Integers, kept: Flags, contexts: Ids, discounts: Discounts
) -> tuple[Reals, Reals]:
    """Return each n-gram's discounted probability, and each context's backoff weight.

    The first is (adjusted count - discount) / total of the context. The second is the mass that
    discounting removed, divided by that total. A pruned n-gram adds its whole count to this mass.
    """
    count_classes = np.minimum(adjusted, 3) * kept
    totals = np.bincount(contexts, adjusted)
    removed_mass = np.bincount(contexts, adjusted * ~kept).astype(np.float64)
    class_sizes = np.bincount(contexts * np.int64(4) + count_classes, minlength=4 * len(totals))
    for count, discount in enumerate(discounts, start=1):
        removed_mass += discount * class_sizes[count::4]
    probabilities = (adjusted - np.array([0.0, *discounts])[count_classes]) / totals[contexts]
    return probabilities, removed_mass / totals


def _log10_entries(words: Ids, column: int, numbers: Reals) -> NgramArrays:
    """Put log10 of `numbers` in one value column: 0 for probabilities, 1 for backoff weights."""
    values = np.zeros((2, len(numbers)), np.float32)
    values[column] = np.minimum(np.log10(numbers), 0.0)
    return NgramArrays(words, values)


def _find_indexes(wanted: Ids, among: Ids) -> Ids:
    """Return the index in `among` of each n-gram of `wanted`."""
    numbers, firsts = number_distinct(np.hstack([among, wanted]))
    if not np.array_equal(firsts, np.arange(among.shape[1])):
        raise ValueError("Kneser-Ney needs each n-gram once, and all its suffixes: do not prune")
    return numbers[among.shape[1] :]
