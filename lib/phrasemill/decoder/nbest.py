"""N-best lists, which hold the words, links and feature values of the best derivations."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.options import SentenceVocabulary, TranslationOptions
from phrasemill.decoder.scoring import DISCONTINUOUS, MONOTONE, SWAP
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged


@dataclass(frozen=True)
class NBestList:
    """The distinct translations of one sentence, best first. There is always at least one."""

    scores: np.ndarray
    features: np.ndarray
    """One row for each translation. `scores` is the product of this matrix and the weights."""
    _texts: list[str]
    all_links: Ragged
    """The (source, target) rows of each translation, in no particular order."""
    phrase_starts: Ragged | None = None
    """The (source, target) positions at which its phrases start, in target order, if known."""

    def __len__(self) -> int:
        return len(self._texts)

    def texts(self) -> list[str]:
        """Each translation's tokens, joined by a space."""
        return self._texts

    def tokens(self, rank: int) -> list[str]:
        return self._texts[rank].split(" ") if self._texts[rank] else []

    def links(self, rank: int) -> list[tuple[int, int]]:
        """Return a translation's word alignment as sorted (source, target) token positions."""
        return sorted(map(tuple, ragged.row(self.all_links, range(len(self))[rank]).tolist()))


def build_nbest_list(
    scores: np.ndarray,
    paths: Ragged,
    options: TranslationOptions,
    vocabulary: SentenceVocabulary,
    features: FeatureSet,
    jump_scores: np.ndarray,
) -> NBestList:
    """Build an n-best list from `paths`, which lists each translation's options in target order.

    The language model, distortion and lexicalised reordering values are recomputed here.
    """
    phrases = options.take(paths.values)
    word_offsets = phrases.words.offsets[paths.offsets]
    values = ragged.sums(phrases.features, paths.offsets)
    lm_scores = vocabulary.base.lm.score_words(
        vocabulary.lm_ids(phrases.words.values), word_offsets
    )
    values[:, features.column(feature_defs.LANGUAGE_MODEL)] = feature_defs.LOG_10 * lm_scores
    if feature_defs.DISTORTION in features:
        jumps, orientations = _reordering(phrases, paths.offsets[:-1])
        values[:, features.column(feature_defs.DISTORTION)] = -ragged.sums(
            abs(jumps), paths.offsets
        )
        if feature_defs.JOINT_DISTORTION in features:
            learned = jump_scores.take(jumps + len(jump_scores) // 2, mode="clip")
            values[:, features.column(feature_defs.JOINT_DISTORTION)] = ragged.sums(
                learned, paths.offsets
            )
        values[:, features.slice(feature_defs.REORDERING.name)] = ragged.sums(
            orientations, paths.offsets
        )

    words = vocabulary.ids_to_words(phrases.words.values)
    bounds = word_offsets.tolist()
    texts = [" ".join(words[first:last]) for first, last in pairwise(bounds)]
    target_starts = phrases.words.offsets[:-1] - word_offsets[:-1].repeat(ragged.lengths(paths))
    origins = np.column_stack([phrases.starts, target_starts]).astype(np.int32)
    links = phrases.links.values + origins.repeat(ragged.lengths(phrases.links), axis=0)
    all_links = Ragged(links, phrases.links.offsets[paths.offsets])
    return NBestList(scores, values, texts, all_links, Ragged(origins, paths.offsets))


def _reordering(phrases: TranslationOptions, firsts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the jump to each phrase and its six lexicalised reordering values."""
    rows = np.arange(len(phrases.starts))
    last_starts, last_ends = phrases.starts[rows - 1], phrases.ends[rows - 1]
    last_starts[firsts], last_ends[firsts] = -1, 0
    orientations = np.where(phrases.ends == last_starts, SWAP, DISCONTINUOUS)
    orientations[phrases.starts == last_ends] = MONOTONE
    values = np.zeros((len(rows), 6))
    values[rows, orientations] = phrases.orientations[rows, orientations]
    values[rows, 3 + orientations] = phrases.orientations[rows - 1, 3 + orientations]
    values[firsts, 3:] = 0
    return phrases.starts - last_ends, values


def single_translation_list(text: str, values: np.ndarray, weights: np.ndarray) -> NBestList:
    """Return a list of one translation without links."""
    no_links = Ragged(np.zeros((0, 2), np.int32), np.zeros(2, np.int64))
    return NBestList(values[None] @ weights, values[None], [text], no_links)


def join_lists(lists: Sequence[NBestList], source_lengths: Sequence[int], count: int) -> NBestList:
    """Combine the n-best lists of a sentence's consecutive pieces into one list."""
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
        shift = np.array([sum(source_lengths[:middle]), len(left.tokens(first))], np.int32)
        shifted = ragged.row(right.all_links, second) + shift
        links.append(np.concatenate([ragged.row(left.all_links, first), shifted]))
    firsts, seconds = np.array(list(chosen.values())).T
    return NBestList(
        totals[firsts, seconds],
        left.features[firsts] + right.features[seconds],
        list(chosen),
        Ragged(np.concatenate(links), ragged.offsets_of([len(rows) for rows in links])),
    )
