"""N-best lists: the words, links and feature values of the paths that the search found."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phrasemill.decoder import features as known
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.options import Options, SentenceVocabulary
from phrasemill.decoder.scoring import DISCONTINUOUS, MONOTONE, SWAP
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged


@dataclass(frozen=True)
class NBestList:
    """Distinct translations of one sentence, best first; there is always at least one."""

    scores: np.ndarray
    features: np.ndarray
    """One row for each translation; `scores` is this times the weights."""
    _texts: list[str]
    all_links: Ragged
    """For each translation its (source, target) rows, in no particular order."""

    def __len__(self) -> int:
        return len(self._texts)

    def texts(self) -> list[str]:
        """Each translation's tokens, joined by a space."""
        return self._texts

    def tokens(self, rank: int) -> list[str]:
        return self._texts[rank].split(" ") if self._texts[rank] else []

    def links(self, rank: int) -> list[tuple[int, int]]:
        """(source, target) token positions, sorted."""
        return sorted(map(tuple, ragged.row(self.all_links, range(len(self))[rank]).tolist()))


def describe_paths(
    scores: np.ndarray,
    paths: Ragged,
    options: Options,
    vocabulary: SentenceVocabulary,
    features: FeatureSet,
) -> NBestList:
    """`paths` lists the options of each translation in target order."""
    steps = options.take(paths.values)
    word_offsets = steps.words.offsets[paths.offsets]
    values = ragged.sums(steps.features, paths.offsets)
    lm_scores = vocabulary.base.lm.score_words(vocabulary.lm_ids(steps.words.values), word_offsets)
    values[:, features.column(known.LANGUAGE_MODEL)] = known.LOG_10 * lm_scores
    if known.DISTORTION in features:
        distances, orientations = _reordering(steps, paths.offsets[:-1])
        values[:, features.column(known.DISTORTION)] = -ragged.sums(distances, paths.offsets)
        values[:, features.slice(known.REORDERING.name)] = ragged.sums(orientations, paths.offsets)

    words = vocabulary.spell(steps.words.values)
    bounds = word_offsets.tolist()
    texts = [" ".join(words[first:last]) for first, last in pairwise(bounds)]
    target_starts = steps.words.offsets[:-1] - word_offsets[:-1].repeat(ragged.lengths(paths))
    corners = np.column_stack([steps.starts, target_starts]).astype(np.int32)
    links = steps.links.values + corners.repeat(ragged.lengths(steps.links), axis=0)
    return NBestList(scores, values, texts, Ragged(links, steps.links.offsets[paths.offsets]))


def _reordering(steps: Options, firsts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each step's jump distance and its six values of the reordering model."""
    every = np.arange(len(steps.starts))
    last_starts, last_ends = steps.starts[every - 1], steps.ends[every - 1]
    last_starts[firsts], last_ends[firsts] = -1, 0
    orientations = np.where(steps.ends == last_starts, SWAP, DISCONTINUOUS)
    orientations[steps.starts == last_ends] = MONOTONE
    values = np.zeros((len(every), 6))
    values[every, orientations] = steps.orientations[every, orientations]
    values[every, 3 + orientations] = steps.orientations[every - 1, 3 + orientations]
    values[firsts, 3:] = 0
    return np.abs(steps.starts - last_ends), values


def only_translation(text: str, values: np.ndarray, weights: np.ndarray) -> NBestList:
    """A list of one translation without links."""
    no_links = Ragged(np.zeros((0, 2), np.int32), np.zeros(2, np.int64))
    return NBestList(values[None] @ weights, values[None], [text], no_links)


def join_lists(lists: Sequence[NBestList], source_lengths: Sequence[int], count: int) -> NBestList:
    """The best translations of a sentence from those of its consecutive pieces."""
    if len(lists) == 1:
        return lists[0]
    middle = len(lists) // 2
    left = join_lists(lists[:middle], source_lengths[:middle], count)
    right = join_lists(lists[middle:], source_lengths[middle:], count)
    totals = np.add.outer(left.scores, right.scores)
    chosen: dict[str, tuple[int, int]] = {}
    for cell in np.argsort(-totals, axis=None, kind="stable").tolist():
        first, second = divmod(cell, len(right))
        text = f"{left.texts()[first]} {right.texts()[second]}".strip(" ")
        chosen.setdefault(text, (first, second))
        if len(chosen) == count:
            break
    links = []
    for first, second in chosen.values():
        corner = np.array([sum(source_lengths[:middle]), len(left.tokens(first))], np.int32)
        shifted = ragged.row(right.all_links, second) + corner
        links.append(np.concatenate([ragged.row(left.all_links, first), shifted]))
    firsts, seconds = np.array(list(chosen.values())).T
    return NBestList(
        totals[firsts, seconds],
        left.features[firsts] + right.features[seconds],
        list(chosen),
        Ragged(np.concatenate(links), ragged.offsets_of([len(each) for each in links])),
    )
