"""Which NP/PP translates which, by the word links; Koehn (2003), 3.2.1.2 and 3.2.2.7."""

from typing import NamedTuple

import numpy as np

from phrasemill.nppp.forest import NOWHERE, Phrases
from phrasemill.syntax.flat_trees import Index, Mask

CLASSES = ("aligned", "unaligned", "multiple", "with_outside")
ALIGNED, UNALIGNED, MULTIPLE, WITH_OUTSIDE = range(len(CLASSES))

_NONE = np.iinfo(np.int64).max


class Links(NamedTuple):
    """The two tokens of each link, as one side sees them."""

    here: Index
    there: Index

    def reversed(self) -> "Links":
        return Links(self.there, self.here)

    def take(self, chosen: Mask) -> "Links":
        return Links(self.here[chosen], self.there[chosen])


class Reach(NamedTuple):
    """For each group of tokens, the first and last thing on the other side that it is linked to."""

    first: Index
    last: Index

    @property
    def some(self) -> Mask:
        return self.first <= self.last

    @property
    def several(self) -> Mask:
        return self.first < self.last


def reach(groups: int, group: Index, linked: Index) -> Reach:
    """From the group at one end of each link and the thing at the other; both may be `NOWHERE`."""
    known = (group != NOWHERE) & (linked != NOWHERE)
    group, linked = group[known], linked[known]
    found = Reach(np.full(groups, _NONE), np.full(groups, NOWHERE))
    np.minimum.at(found.first, group, linked)
    np.maximum.at(found.last, group, linked)
    return found


class Classified(NamedTuple):
    phrases: Phrases
    kind: Index
    """Each phrase's place in `CLASSES`."""
    partner: Index
    """The last phrase of the other side that it is linked to, or `NOWHERE`."""


def classify(
    phrases: tuple[Phrases, Phrases], tokens: tuple[int, int], links: Links
) -> tuple[Classified, Classified]:
    """Two phrases are aligned if they are linked, and all links of either end in the other."""
    ends = [phrases[side].owners(tokens[side])[links[side]] for side in (0, 1)]
    partners, outside = [], []
    for side, (here, there) in enumerate((ends, ends[::-1])):
        size = len(phrases[side].start)
        partners.append(reach(size, here, there))
        outside.append(
            np.bincount(here[(there == NOWHERE) & (here != NOWHERE)], minlength=size) > 0
        )

    def of_side(side: int) -> Classified:
        own, other = partners[side], partners[1 - side]
        # An index of NOWHERE finds the appended value.
        spills = outside[side] | (np.append(outside[1 - side], False)[own.last] & ~own.several)
        shared = own.several | np.append(other.several, False)[own.last]
        kind = np.select([~own.some, spills, shared], [UNALIGNED, WITH_OUTSIDE, MULTIPLE], ALIGNED)
        return Classified(phrases[side], kind, own.last)

    return of_side(0), of_side(1)
