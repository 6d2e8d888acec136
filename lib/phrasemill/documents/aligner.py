"""Aligns the sentences of two documents.

Input: two documents, and optionally a lexicon. Output: links between groups of sentences, each
with its posterior probability.

A first search, with small groups only, runs in a wide band around the anchors. The following ones
run in a narrow band around the last path, and each estimates the parameters for the next. A band's
width is bounded, so time and memory are linear in the length of the documents.
"""

import math
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.documents.anchors import find_anchors
from phrasemill.documents.band import SHAPES, SMALL_SHAPES, Band, around, between, corners_of
from phrasemill.documents.evidence import Evidence
from phrasemill.documents.evidence.breaks import Breaks
from phrasemill.documents.evidence.embeddings import Embeddings
from phrasemill.documents.evidence.lengths import Lengths
from phrasemill.documents.evidence.times import Times
from phrasemill.documents.evidence.words import Words
from phrasemill.documents.paths import FREE_MOVES, best_path, link_posteriors, transitions
from phrasemill.documents.side import Side

_WIDE_CELLS = 2_000_000
_MIN_WIDE_MARGIN = 50
_ANCHOR_MARGIN = 12
_NARROW_MARGIN = 5
_MAX_RECENTRINGS = 4
_ROUNDS = 2
_EXTRA_SENTENCE = 0.08
"""Each further sentence in a link multiplies its prior by this."""
_OMISSION = 0.025
_CONTINUATION = 0.6
_UNRELATED = 0.0005
_PRIOR_LINKS = 40
_MIN_POSTERIOR = 0.25
_CHANCE_SCORE = 3.0
"""What a few unrelated sentences can reach."""
_TEMPERATURE = 1.3
"""Softens the posteriors, since the kinds of evidence are not independent."""

_SHAPE_INDEX = np.zeros(SHAPES.max(axis=0) + 1, np.int64)
_SHAPE_INDEX[tuple(SHAPES.T)] = np.arange(len(SHAPES))


class SentenceAlignment(NamedTuple):
    links: np.ndarray
    """Rows of (source start, target start, source stop, target stop)."""
    scores: np.ndarray


def align_sentences(
    source: Side, target: Side, lexicon: pa.Table | None = None, rounds: int = _ROUNDS
) -> SentenceAlignment:
    """Choose the links that maximise the expected number of exact ones."""
    model = _Model(source, target, lexicon)
    links, _ = model.first_search()
    for _ in range(rounds):
        model.fit(links)
        band = around(corners_of(links, model.size), _NARROW_MARGIN)
        scores = model.scores(band, len(SHAPES)) / _TEMPERATURE
        posteriors = link_posteriors(scores, band, model.moves / _TEMPERATURE)
        links, _ = best_path(posteriors - _MIN_POSTERIOR, band, FREE_MOVES)
    return SentenceAlignment(
        links, posteriors[_shapes_of(links), band.cell_numbers(*links[:, 2:].T)]
    )


def document_score(source: Side, target: Side) -> float:
    """The log likelihood ratio of the best alignment, per sentence. Unrelated text is below 0."""
    score = _Model(source, target, None).first_search()[1]
    return (score - _CHANCE_SCORE) / (len(source.texts) + len(target.texts))


class _Model:
    def __init__(self, source: Side, target: Side, lexicon: pa.Table | None) -> None:
        self.size = len(source.texts), len(target.texts)
        lengths = [source.lengths(), target.lengths()]
        self._lengths = Lengths(*lengths)
        self._words = Words(list(source.terms), list(target.terms), lexicon)
        self._evidence: list[Evidence] = [self._lengths, self._words, Breaks(source, target)]
        self._times = None
        if source.times is not None and target.times is not None:
            self._times = Times(source.times, target.times)
            self._evidence.append(self._times)
        if source.embeddings is not None and target.embeddings is not None:
            self._evidence.append(Embeddings([source.embeddings, target.embeddings], lengths))
        self._texts = source.texts, target.texts
        shapes = _EXTRA_SENTENCE ** (SHAPES.sum(axis=1) - 2.0)
        self._shapes = self._prior_shapes = shapes / shapes.sum()
        self.moves = transitions(_OMISSION, _CONTINUATION, _UNRELATED)

    def scores(self, band: Band, shapes: int) -> np.ndarray:
        priors = np.log(self._shapes[:shapes, None], dtype=np.float32)
        scores = priors.repeat(band.offsets[-1], axis=1)
        for evidence in self._evidence:
            evidence.add(scores, band)
        return scores

    def fit(self, links: np.ndarray) -> None:
        # Text that was copied rather than translated says nothing about the two languages.
        source, target = self._texts
        links = links[np.array([source[i] != target[j] for i, j in links[:, :2].tolist()], bool)]
        if not len(links):
            return
        for evidence in self._evidence:
            evidence.fit(links)
        counts = np.bincount(_shapes_of(links), minlength=len(SHAPES))
        self._shapes = (counts + _PRIOR_LINKS * self._prior_shapes) / (len(links) + _PRIOR_LINKS)

    def first_search(self) -> tuple[np.ndarray, float]:
        """Search under each plausible assumption, and move the band while it confines the path."""
        direction = self._words.directions[0]
        anchors = find_anchors(direction.own, direction.matches)
        corners = corners_of(anchors, self.size)
        margin = max(_MIN_WIDE_MARGIN, _WIDE_CELLS // (2 * sum(self.size)))
        band = around(corners, margin).intersect(between(corners, _ANCHOR_MARGIN, skip=3))

        def search(assumptions: tuple[float, bool]) -> tuple[np.ndarray, float]:
            self._lengths.log_ratio = assumptions[0]
            if self._times:
                self._times.enabled = assumptions[1]
            return best_path(self.scores(band, SMALL_SHAPES), band, self.moves)

        # The totals mislead if a section is missing, and the means if sentences were joined.
        by_totals = self._lengths.log_ratio
        by_means = by_totals + math.log(self.size[0] / self.size[1])
        ratios = [by_totals, by_means] if abs(by_totals - by_means) > 0.1 else [by_totals]
        timings = [True, False] if self._times else [False]
        found = {(r, timed): search((r, timed)) for r in ratios for timed in timings}
        best = max(found, key=lambda assumptions: found[assumptions][1])
        links, score = found[best]
        self._lengths.log_ratio = best[0]
        for _ in range(_MAX_RECENTRINGS):
            corners = corners_of(links, self.size)
            if not band.confines(corners):
                break
            band, before = around(corners, margin), score
            links, score = search(best)
            if score < before + 1:
                break
        return links, score


def _shapes_of(links: np.ndarray) -> np.ndarray:
    return _SHAPE_INDEX[tuple((links[:, 2:] - links[:, :2]).T)]
