"""Projects NP/PPs through the word links onto a side that has no parser."""

import numpy as np

from phrasemill.nppp.forest import Forest, PhraseSpans, cut, make_contiguous, phrases_of
from phrasemill.nppp.pairing import TokenLinks, link_ranges
from phrasemill.syntax.flat_trees import FlatTrees, Mask


def project(
    forest: Forest, other: FlatTrees, links: TokenLinks, break_up: bool
) -> tuple[Forest, tuple[PhraseSpans, PhraseSpans]]:
    """Return the forest and phrases of the parsed side, and their consistent projections."""
    phrases = phrases_of(forest)
    projections, consistent = project_spans(phrases, len(forest.words), len(other), links)
    if break_up:
        inconsistent = (
            phrases.take(~consistent & (projections.start < projections.end)).token_to_phrase(
                len(forest.words)
            )
            >= 0
        )
        parent = make_contiguous(forest.words, cut(forest.parent, inconsistent & forest.detachable))
        return project(forest._replace(parent=parent), other, links, break_up=False)
    projections = projections.take(consistent)
    return forest, (phrases, projections.take(np.argsort(projections.start)))


def project_spans(
    phrases: PhraseSpans, size: int, other_size: int, links: TokenLinks
) -> tuple[PhraseSpans, Mask]:
    """Return the span of each phrase's linked words, and whether it is consistent with the links.

    A span is consistent if all its links lead back to the phrase. `size` and `other_size` are the
    token counts of the two sides. A phrase without links gets an empty span.
    """
    phrase_of_link = phrases.token_to_phrase(size)[links.this]
    linked = link_ranges(len(phrases.start), phrase_of_link, links.other)
    projections = PhraseSpans(np.where(linked.is_linked, linked.first, 0), linked.last + 1)
    link_counts = np.bincount(phrase_of_link + 1, minlength=len(phrases.start) + 1)[1:]
    return projections, linked.is_linked & (
        projections.sum_over(np.bincount(links.other, minlength=other_size)) == link_counts
    )
