"""Evidence from the breaks between sentences: paragraphs, and closing punctuation.

A link tends to end at the same kind of break on both sides, and to span only weak ones.
"""

import numpy as np
import regex

from phrasemill.documents.band import MAX_GROUP, SHAPES, Band
from phrasemill.documents.side import Side

_CLOSING = r"[\s\p{Pe}\p{Quotation_Mark}]*$"
_ENDINGS = [
    regex.compile(f"(?r){marks}{_CLOSING}")
    for marks in (
        "[?？؟]",
        "[!！]",
        "[:：]",
        "[;；؛]",
        r"([,，、،…]|\.\.)",
        r"\p{Sentence_Terminal}",
    )
]
_KINDS = 2 * (len(_ENDINGS) + 1)
"""The endings or none of them, within a paragraph and then at its end."""
_INSIDE = np.array([0.7, 0.9, 1.6, 2.2, 2.2, 0.9, 1.2])
"""How much likelier than the average break each is to lie inside a link."""
_INSIDE_PARAGRAPH_END = 0.1
_AGREEMENT = 0.4
_PRIOR_LINKS = 40


class Breaks:
    def __init__(self, source: Side, target: Side) -> None:
        # Paragraphs say nothing if one side has none, or has one for each sentence.
        shares = [
            np.diff(side.paragraphs).astype(bool).sum() / len(side.texts)
            for side in (source, target)
        ]
        with_paragraphs = 0 < max(shares) < 2 * min(shares)
        self._kinds = [_break_kinds(side, with_paragraphs) for side in (source, target)]
        self._shares = [
            (np.bincount(kinds[1:], minlength=_KINDS) + 0.1) / (len(kinds) - 1 + 0.1 * _KINDS)
            for kinds in self._kinds
        ]
        inside = np.concatenate([_INSIDE, _INSIDE * _INSIDE_PARAGRAPH_END])
        self._prior_inside = [
            shares * inside / max(0.5, shares @ inside) for shares in self._shares
        ]
        self._independent = np.outer(*self._shares)
        self._prior_ends = (1 - _AGREEMENT) * self._independent
        self._prior_ends += _AGREEMENT * np.diag(np.minimum(*self._shares))
        self._prior_ends /= self._prior_ends.sum()
        self._inside, self._ends = self._prior_inside, self._prior_ends

    def add(self, scores: np.ndarray, band: Band) -> None:
        rows, columns = band.cells()
        at_ends = np.log(self._ends / self._independent)
        scores += at_ends[self._kinds[0][rows], self._kinds[1][columns]]
        inside = []
        for kinds, likely, shares in zip(self._kinds, self._inside, self._shares, strict=True):
            each = np.log(likely / shares, dtype=np.float32)[kinds]
            earlier = [np.roll(each, distance) for distance in range(1, MAX_GROUP)]
            inside.append(np.cumsum([np.zeros_like(each), *earlier], axis=0))
        for shape_scores, (a, b) in zip(scores, SHAPES, strict=False):
            shape_scores += inside[0][a - 1][rows] + inside[1][b - 1][columns]

    def fit(self, links: np.ndarray) -> None:
        ends = _PRIOR_LINKS * self._prior_ends
        np.add.at(ends, (self._kinds[0][links[:, 2]], self._kinds[1][links[:, 3]]), 1)
        self._ends, self._inside = ends / ends.sum(), []
        for side, (kinds, prior) in enumerate(zip(self._kinds, self._prior_inside, strict=True)):
            counts = _PRIOR_LINKS * prior
            for distance in range(1, MAX_GROUP):
                breaks = links[:, side] + distance
                counts += np.bincount(kinds[breaks[breaks < links[:, side + 2]]], minlength=_KINDS)
            self._inside.append(counts / (counts.sum() + _PRIOR_LINKS * (1 - prior.sum())))


def _break_kinds(side: Side, with_paragraphs: bool) -> np.ndarray:
    """At i, the kind of break after the first i sentences."""
    none = len(_ENDINGS)
    kinds = np.array(
        [
            next((kind for kind, ending in enumerate(_ENDINGS) if ending.search(text[-8:])), none)
            for text in side.texts
        ]
    )
    if with_paragraphs:
        kinds += (none + 1) * np.diff(side.paragraphs, append=-1).astype(bool)
    return np.concatenate([[0], kinds])
