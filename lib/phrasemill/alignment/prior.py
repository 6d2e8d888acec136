"""What is known before training: a dictionary, or the model of another corpus.

Both are counts of stems and of their pairs, in the tables of a saved model. They are added to the
corpus's counts after every round, as if the corpus held those links too.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.alignment.counts import ONE, PairCounts, add_counts
from phrasemill.alignment.model import TrainedModel
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.stems import cut_stems
from phrasemill.alignment.vocabulary import StemVocabulary
from phrasemill.text.tokens import look_up

DictionaryEntry = tuple[Sequence[str], Sequence[str], float]
"""The source tokens, the target tokens, and how many links the entry counts for."""


class Prior(NamedTuple):
    """Counts as in `TrainedModel`. A stem may be listed more than once."""

    vocabulary: StemVocabulary
    pairs: PairCounts
    linked: np.ndarray
    unlinked: np.ndarray
    jumps: np.ndarray | None = None


def dictionary_prior(entries: Iterable[DictionaryEntry]) -> Prior:
    """Link every source word of an entry to every target word, sharing its count among them."""
    ids: dict[str, int] = {}
    rows = []
    for source, target, count in entries:
        sides = [[ids.setdefault(word, len(ids)) for word in side] for side in (source, target)]
        share = count * ONE / max(1, min(len(source), len(target)))
        rows += [(first, second, share) for first in sides[0] for second in sides[1]]
    columns = np.array(rows, np.int64).reshape(-1, 3).T
    pairs = PairCounts(columns[0].astype(np.int32), columns[1].astype(np.int32), columns[2].copy())
    linked = np.stack([np.bincount(side, pairs.expected, len(ids)) for side in pairs[:2]])
    zeros = np.zeros((2, len(ids)), np.int64)
    words = pc.utf8_lower(pa.array(list(ids), pa.string()))
    return Prior(StemVocabulary(words, zeros), pairs, linked.astype(np.int64), zeros)


def model_prior(trained: TrainedModel, weight: float, swap_sides: bool) -> Prior:
    """Take another model's counts, times `weight`, and its jump weights."""
    sides = slice(None, None, -1 if swap_sides else 1)

    def weighted(counts: np.ndarray) -> np.ndarray:
        return np.ceil(counts * weight).astype(np.int64)

    source, target = trained.pairs[:2][sides]
    return Prior(
        StemVocabulary(trained.vocabulary.stems, weighted(trained.vocabulary.frequency[sides])),
        PairCounts(source, target, weighted(trained.pairs.expected)),
        weighted(trained.linked[sides]),
        weighted(trained.unlinked[sides]),
        trained.jumps[sides],
    )


def merge_priors(
    corpus: StemVocabulary, priors: Sequence[Prior], options: ModelOptions
) -> tuple[StemVocabulary, Prior]:
    """Append the priors' stems to the corpus's vocabulary, and sum the priors under those ids."""
    own_stems = [
        cut_stems(prior.vocabulary.stems, options.stem_length, options.wide_characters)
        for prior in priors
    ]
    stems = pc.unique(pa.concat_arrays([corpus.stems, *own_stems]))
    frequency, linked, unlinked = np.zeros((3, 2, len(stems)), np.int64)
    pairs, jumps = [], None
    for prior, own in zip(priors, own_stems, strict=True):
        ids = look_up(own, stems)
        source, target, expected = prior.pairs
        pairs.append(PairCounts(ids[source], ids[target], expected))
        np.add.at(frequency.T, ids, prior.vocabulary.frequency.T)
        np.add.at(linked.T, ids, prior.linked.T)
        np.add.at(unlinked.T, ids, prior.unlinked.T)
        jumps = jumps if prior.jumps is None else prior.jumps
    extended = np.pad(corpus.frequency, ((0, 0), (0, len(stems) - len(corpus.stems))))
    merged = Prior(
        StemVocabulary(stems, frequency), add_counts(pairs, len(stems)), linked, unlinked, jumps
    )
    return StemVocabulary(stems, extended), merged


def add_prior(trained: TrainedModel, prior: Prior) -> TrainedModel:
    """Add a prior from `merge_priors` to the counts of the corpus."""
    stems, frequency = trained.vocabulary
    if not len(prior.pairs.expected):
        return trained
    return trained._replace(
        vocabulary=StemVocabulary(stems, frequency + prior.vocabulary.frequency),
        pairs=add_counts([trained.pairs, prior.pairs], len(stems)),
        linked=trained.linked + prior.linked,
        unlinked=trained.unlinked + prior.unlinked,
    )
