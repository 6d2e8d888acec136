"""Breaking up partly aligned NP/PPs until nothing changes; Koehn (2003), 3.2.2.1."""

import numpy as np

from phrasemill.nppp.forest import NOWHERE, Forest, Phrases, cut, phrases_of, tops, without_gaps
from phrasemill.nppp.pairing import Links, Reach, reach
from phrasemill.syntax.flat_trees import Index, Mask, Words

_ENOUGH = 0.85


def break_up(forests: tuple[Forest, Forest], links: Links) -> tuple[Forest, Forest]:
    """Both sides take turns, since a break on one can force a break on the other."""
    source, target = forests
    while True:
        broken_source = _break_side(source, target, links)
        broken_target = _break_side(target, broken_source, links.reversed())
        if broken_source is source and broken_target is target:
            return source, target
        source, target = broken_source, broken_target


def _break_side(forest: Forest, other: Forest, links: Links) -> Forest:
    """Remove the nodes that are linked to more than one phrase, down to the base phrases."""
    size, parent = len(forest.parent), forest.parent
    theirs = phrases_of(other)
    linked = theirs.owners(len(other.parent))[links.there]
    # The words outside all phrases count as one more phrase.
    linked = np.where(linked == NOWHERE, len(theirs.start), linked)
    base = tops(cut(parent, forest.loose))
    inside = phrases_of(forest).owners(size)[links.here] != NOWHERE
    own = reach(size, base[links.here[inside]], linked[inside])
    below = np.flatnonzero(forest.loose & (parent != np.arange(size)))
    above = base[parent[below]]
    whole = _with_dependents(own, below, above)
    # A dependent stays with its head if the two together are linked to one phrase at most.
    first = np.minimum(whole.first[below], own.first[above])
    last = np.maximum(whole.last[below], own.last[above])
    parts = (first < last) | (whole.several[above] & ~own.some[above])
    # A base phrase without any link goes too, if the rest is enough to say what the partner says.
    top = tops(parent)
    spare = _says_enough(forest.words, top, own.some[base], other.words, theirs, whole)[top[below]]
    parts |= spare & (~whole.some[below] | (~own.some[above] & (top[above] == above)))
    if not parts.any():
        return forest
    parent = parent.copy()
    parent[below[parts]] = below[parts]
    return forest._replace(parent=without_gaps(forest.words, parent))


def _with_dependents(own: Reach, below: Index, above: Index) -> Reach:
    first, last = own.first.copy(), own.last.copy()
    while ((first[below] < first[above]) | (last[below] > last[above])).any():
        np.minimum.at(first, above, first[below])
        np.maximum.at(last, above, last[below])
    return Reach(first, last)


def _says_enough(
    words: Words, top: Index, linked: Mask, other: Words, theirs: Phrases, partner: Reach
) -> Mask:
    """The tops of the pieces whose `linked` tokens are about as long as their one partner.

    The aligner often links a compound to only one of its translation's nouns. Length tells that
    `Ministry` is needed to match `Verteidigungsministerium`, though it has no link.
    """
    own = np.bincount(top, words.bytes() * linked, len(top))
    single = np.flatnonzero((partner.first == partner.last) & (partner.last < len(theirs.start)))
    enough = np.zeros(len(top), bool)
    enough[single] = own[single] >= _ENOUGH * theirs.total(other.bytes())[partner.last[single]]
    return enough


def join_neighbours(phrases: Phrases, forest: Forest, links: Links, owners: Index) -> Phrases:
    """Make one phrase of neighbours that are linked to the same phrase and to no other.

    A base phrase cannot be broken up, so `die Politik` + `der EU` must meet `EU policy` halfway.
    `owners` gives the other side's phrase of each of its tokens.
    """
    words = forest.words
    own = phrases.owners(len(words))
    partner = reach(len(phrases.start), own[links.here], owners[links.there])
    single = partner.some & ~partner.several
    between = Phrases(phrases.end[:-1], phrases.start[1:])
    apart: Mask = ~(words.punctuation | words.tagged("ADP DET CCONJ"))
    joins = single[:-1] & single[1:] & (partner.last[:-1] == partner.last[1:])
    joins &= between.total(apart) == 0
    if not joins.any():
        return phrases
    return Phrases(phrases.start[np.append(True, ~joins)], phrases.end[np.append(~joins, True)])
