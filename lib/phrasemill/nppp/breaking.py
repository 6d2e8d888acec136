"""Breaks up partially aligned NP/PPs until nothing changes; Koehn (2003), 3.2.2.1."""

import numpy as np

from phrasemill.nppp.forest import (
    NO_INDEX,
    Forest,
    PhraseSpans,
    component_roots,
    cut,
    make_contiguous,
    phrases_of,
)
from phrasemill.nppp.pairing import LinkRange, TokenLinks, link_ranges
from phrasemill.syntax.flat_trees import FlatTrees, Index, Mask

_MIN_LENGTH_RATIO = 0.85
"""The share of its partner's length that the linked part of a phrase must reach to cover it."""


def break_up(forests: tuple[Forest, Forest], links: TokenLinks) -> tuple[Forest, Forest]:
    """Alternate between the sides, because a break on one can force a break on the other."""
    source, target = forests
    while True:
        broken_source = _break_side(source, target, links)
        broken_target = _break_side(target, broken_source, links.reversed())
        if broken_source is source and broken_target is target:
            return source, target
        source, target = broken_source, broken_target


def _break_side(forest: Forest, other: Forest, links: TokenLinks) -> Forest:
    """Remove the nodes that are linked to more than one phrase, but keep base phrases whole."""
    size, parent = len(forest.parent), forest.parent
    other_phrases = phrases_of(other)
    linked = other_phrases.token_to_phrase(len(other.parent))[links.other]
    # The words outside all phrases count as one more phrase.
    linked = np.where(linked == NO_INDEX, len(other_phrases.start), linked)
    base = component_roots(cut(parent, forest.detachable))
    inside = phrases_of(forest).token_to_phrase(size)[links.this] != NO_INDEX
    own = link_ranges(size, base[links.this[inside]], linked[inside])
    dependents = np.flatnonzero(forest.detachable & (parent != np.arange(size)))
    heads = base[parent[dependents]]
    subtree = _with_dependents(own, dependents, heads)
    # A dependent stays with its head if the two together are linked to one phrase at most.
    first = np.minimum(subtree.first[dependents], own.first[heads])
    last = np.maximum(subtree.last[dependents], own.last[heads])
    detach = (first < last) | (subtree.is_multiple[heads] & ~own.is_linked[heads])
    # Also detach an unlinked base phrase if the rest is long enough to cover the partner.
    root = component_roots(parent)
    covered = _covers_partner(
        forest.words, root, own.is_linked[base], other.words, other_phrases, subtree
    )[root[dependents]]
    detach |= covered & (
        ~subtree.is_linked[dependents] | (~own.is_linked[heads] & (root[heads] == heads))
    )
    if not detach.any():
        return forest
    parent = parent.copy()
    parent[dependents[detach]] = dependents[detach]
    return forest._replace(parent=make_contiguous(forest.words, parent))


def _with_dependents(own: LinkRange, dependents: Index, heads: Index) -> LinkRange:
    """Extend the link range of each base phrase by those of all phrases below it."""
    first, last = own.first.copy(), own.last.copy()
    while ((first[dependents] < first[heads]) | (last[dependents] > last[heads])).any():
        np.minimum.at(first, heads, first[dependents])
        np.maximum.at(last, heads, last[dependents])
    return LinkRange(first, last)


def _covers_partner(
    words: FlatTrees,
    root: Index,
    linked: Mask,
    other: FlatTrees,
    other_phrases: PhraseSpans,
    partner: LinkRange,
) -> Mask:
    """Mark the roots of components whose `linked` tokens are about as long as their one partner.

    The aligner often links a compound to only one noun of its translation. The lengths show that
    `Ministry` is needed to match `Verteidigungsministerium`, though it has no link.
    """
    linked_bytes = np.bincount(root, words.byte_lengths() * linked, len(root))
    single = np.flatnonzero(
        (partner.first == partner.last) & (partner.last < len(other_phrases.start))
    )
    enough = np.zeros(len(root), bool)
    enough[single] = (
        linked_bytes[single]
        >= _MIN_LENGTH_RATIO * other_phrases.sum_over(other.byte_lengths())[partner.last[single]]
    )
    return enough


def join_neighbours(
    phrases: PhraseSpans, forest: Forest, links: TokenLinks, other_phrase_of: Index
) -> PhraseSpans:
    """Merge adjacent phrases that are linked to the same phrase and to no other.

    A base phrase such as `EU policy` cannot be broken up, so `die Politik` and `der EU` are merged
    to match it. `other_phrase_of` gives the phrase of each token of the other side.
    """
    words = forest.words
    phrase_of = phrases.token_to_phrase(len(words))
    partner = link_ranges(len(phrases.start), phrase_of[links.this], other_phrase_of[links.other])
    single = partner.is_linked & ~partner.is_multiple
    between = PhraseSpans(phrases.end[:-1], phrases.start[1:])
    separating: Mask = ~(words.punctuation | words.has_tag("ADP DET CCONJ"))
    joins = single[:-1] & single[1:] & (partner.last[:-1] == partner.last[1:])
    joins &= between.sum_over(separating) == 0
    if not joins.any():
        return phrases
    return PhraseSpans(phrases.start[np.append(True, ~joins)], phrases.end[np.append(~joins, True)])
