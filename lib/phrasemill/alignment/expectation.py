"""The E step: expected counts of some sentence pairs, which add up over any division of a corpus.

A link counts as the product of its two posteriors (Liang, Taskar and Klein 2006). Each pair's
share is rounded to fixed point before anything is added, so the sums do not depend on the order.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.alignment.cells import collect
from phrasemill.alignment.counts import ONE, PairCounts, add_counts
from phrasemill.alignment.lattice import MEASURES
from phrasemill.alignment.model import Model
from phrasemill.alignment.posteriors import Batch, batches, infer, words_of
from phrasemill.alignment.vectors import padded
from phrasemill.alignment.vocabulary import Sentences
from phrasemill.kernels.compiled import inlined, kernel

SMALLEST_LINK = 1e-4  # a weaker link counts for its two words, but not for their pair
MOST_HELD_PAIRS = 6_000_000


class Totals(NamedTuple):
    """The dense counts, in fixed point, as views of one flat array."""

    linked: np.ndarray  # (side, word); the last word stands for all unknown ones
    unlinked: np.ndarray
    measures: np.ndarray  # (direction, MEASURES)


class Statistics(NamedTuple):
    """All that the M step needs."""

    pairs: PairCounts
    totals: np.ndarray  # see `view_totals`


def view_totals(flat: np.ndarray) -> Totals:
    """Name the parts of `Statistics.totals`."""
    linked, unlinked = flat[2 * MEASURES :].reshape(2, 2, -1)
    return Totals(linked, unlinked, flat[: 2 * MEASURES].reshape(2, MEASURES))


def add_statistics(parts: Sequence[Statistics], words: int) -> Statistics:
    """The sum of one or more statistics of a vocabulary of `words`."""
    pairs = add_counts([part.pairs for part in parts], words)
    return Statistics(pairs, np.sum([part.totals for part in parts], axis=0))


def expect(corpus: Iterable[Sentences], model: Model) -> Iterator[Statistics]:
    """Statistics that add up to those of the corpus: one, or more if memory calls for it."""
    words = len(model.table.starts) - 1
    totals = np.zeros(2 * MEASURES + 4 * (words + 1), np.int64)
    is_first_round = not len(model.table.target)
    held: list[PairCounts] = []
    for sentences in corpus:
        for batch in batches(sentences, model):
            if sum(len(part.amount) for part in held) > MOST_HELD_PAIRS:
                yield Statistics(add_counts(held, words), totals)
                held, totals = [], np.zeros_like(totals)
            _expect(batch, model, is_first_round, view_totals(totals))
            held.append(collect(batch.cells, batch.sentences.target, words))
    yield Statistics(add_counts(held, words), totals)


@kernel
def _expect(batch: Batch, model: Model, is_first_round: bool, totals: Totals) -> None:
    """Overwrite each cell with the count of its link, and add to `totals`."""
    forward, reverse, unknown = batch.forward, batch.reverse, totals.linked.shape[1] - 1
    for pair in range(len(batch.cells.pair_starts) - 1):
        source, target = words_of(batch.sentences, pair)
        if not infer(batch, pair, model):
            continue
        _count_links(batch, pair, len(source), len(target), is_first_round)
        for side in range(2):
            words, generating = (target, forward) if side else (source, reverse)
            for step in range(len(words)):
                word = min(words[step], unknown)
                totals.linked[side, word] += np.int64(generating.rows[0, step] * ONE)
                totals.unlinked[side, word] += np.int64(generating.null_posterior[step] * ONE)
            for measure in range(MEASURES):
                totals.measures[1 - side, measure] += np.int64(generating.measures[measure] * ONE)


@inlined
def _count_links(batch: Batch, pair: int, sources: int, targets: int, is_first_round: bool) -> None:
    """Fill the pair's cells, and each lattice's first spare row with its generated words' sums.

    Without any counts yet the posteriors are flat and their product is tiny, so the first round
    takes its root. That keeps its counts on the scale that pruning expects.
    """
    forward, reverse = batch.forward.posterior, batch.reverse.posterior
    by_source, by_target = batch.reverse.rows[0], batch.forward.rows[0]
    cells = batch.cells.values[batch.cells.pair_starts[pair] :]
    source_width, target_width = padded(sources), padded(targets)
    for j in range(targets):
        by_target[j] = 0
    for i in range(sources):
        links = np.float32(0)
        for j in range(targets):
            count = forward[np.uint64(j * source_width + i)]
            count *= reverse[np.uint64(i * target_width + j)]
            if is_first_round:
                count = np.float32(math.sqrt(count))
            links += count
            by_target[np.uint64(j)] += count
            cells[np.uint64(i * targets + j)] = count * np.float32(count >= SMALLEST_LINK)
        by_source[i] = links
