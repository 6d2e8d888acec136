"""Pairs NP/PPs by the word links, and classifies them; Koehn (2003), 3.2.1.2 and 3.2.2.7."""

from typing import NamedTuple

import numpy as np

from phrasemill.nppp.forest import NO_INDEX, PhraseSpans
from phrasemill.syntax.flat_trees import Index, Mask

CLASSES = ("aligned", "unaligned", "multiple", "with_outside")
ALIGNED, UNALIGNED, MULTIPLE, WITH_OUTSIDE = range(len(CLASSES))

_NONE = np.iinfo(np.int64).max


class TokenLinks(NamedTuple):
    """Word links seen from one side: the token on this side, and the token on the other."""

    this: Index
    other: Index

    def reversed(self) -> "TokenLinks":
        return TokenLinks(self.other, self.this)

    def take(self, selected: Mask) -> "TokenLinks":
        return TokenLinks(self.this[selected], self.other[selected])


class LinkRange(NamedTuple):
    """For each group of tokens, the first and last linked token or phrase of the other side."""

    first: Index
    last: Index

    @property
    def is_linked(self) -> Mask:
        return self.first <= self.last

    @property
    def is_multiple(self) -> Mask:
        return self.first < self.last


def link_ranges(groups: int, group: Index, linked: Index) -> LinkRange:
    """Compute each group's link range from the two ends of every link.

    A link is ignored if its `group` or its `linked` end is `NO_INDEX`.
    """
    known = (group != NO_INDEX) & (linked != NO_INDEX)
    group, linked = group[known], linked[known]
    ranges = LinkRange(np.full(groups, _NONE), np.full(groups, NO_INDEX))
    np.minimum.at(ranges.first, group, linked)
    np.maximum.at(ranges.last, group, linked)
    return ranges


class ClassifiedPhrases(NamedTuple):
    phrases: PhraseSpans
    kind: Index
    """Each phrase's index in `CLASSES`."""
    partner: Index
    """The last phrase of the other side that each phrase is linked to, or `NO_INDEX`."""


def classify(
    phrases: tuple[PhraseSpans, PhraseSpans], tokens: tuple[int, int], links: TokenLinks
) -> tuple[ClassifiedPhrases, ClassifiedPhrases]:
    """Classify the phrases. Two are aligned if they are linked to each other and nothing else."""
    ends = [phrases[side].token_to_phrase(tokens[side])[links[side]] for side in (0, 1)]
    partners, outside = [], []
    for side, (this_end, other_end) in enumerate((ends, ends[::-1])):
        size = len(phrases[side].start)
        partners.append(link_ranges(size, this_end, other_end))
        outside.append(
            np.bincount(this_end[(other_end == NO_INDEX) & (this_end != NO_INDEX)], minlength=size)
            > 0
        )

    def of_side(side: int) -> ClassifiedPhrases:
        own, other = partners[side], partners[1 - side]
        # NO_INDEX is -1, so it selects the appended value.
        links_outside = outside[side] | (
            np.append(outside[1 - side], False)[own.last] & ~own.is_multiple
        )
        shared = own.is_multiple | np.append(other.is_multiple, False)[own.last]
        kind = np.select(
            [~own.is_linked, links_outside, shared], [UNALIGNED, WITH_OUTSIDE, MULTIPLE], ALIGNED
        )
        return ClassifiedPhrases(phrases[side], kind, own.last)

    return of_side(0), of_side(1)
