"""NP/PPs of a side that has no parser: the spans that the other side's phrases are linked to."""

import numpy as np

from phrasemill.nppp.forest import Forest, Phrases, cut, phrases_of, without_gaps
from phrasemill.nppp.pairing import Links, reach
from phrasemill.syntax.flat_trees import Mask, Words


def project(
    forest: Forest, other: Words, links: Links, break_up: bool
) -> tuple[Forest, tuple[Phrases, Phrases]]:
    """The phrases of the parsed side, and the images of those that have one."""
    phrases = phrases_of(forest)
    images, closed = images_of(phrases, len(forest.words), len(other), links)
    if break_up:
        torn = phrases.take(~closed & (images.start < images.end)).owners(len(forest.words)) >= 0
        parent = without_gaps(forest.words, cut(forest.parent, torn & forest.loose))
        return project(forest._replace(parent=parent), other, links, break_up=False)
    images = images.take(closed)
    return forest, (phrases, images.take(np.argsort(images.start)))


def images_of(phrases: Phrases, here: int, there: int, links: Links) -> tuple[Phrases, Mask]:
    """The span around each phrase's linked words, and whether all its links lead back.

    `here` and `there` are the sides' numbers of tokens. A phrase without links has an empty span.
    """
    owner = phrases.owners(here)[links.here]
    linked = reach(len(phrases.start), owner, links.there)
    images = Phrases(np.where(linked.some, linked.first, 0), linked.last + 1)
    sent = np.bincount(owner + 1, minlength=len(phrases.start) + 1)[1:]
    return images, linked.some & (images.total(np.bincount(links.there, minlength=there)) == sent)
