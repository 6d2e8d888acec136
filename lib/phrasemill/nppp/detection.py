"""Detects NP/PPs: maximal phrases with a noun and no verb; Koehn (2003), 1.3 and 3.2.1.1.

A dependency tree has no node for a noun without its relative clause, or for a predicate without its
copula. So the clause-level arcs are cut, and the connected components that remain are the phrases.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.nppp import cleaning as steps
from phrasemill.nppp.cleaning import Cleaning
from phrasemill.nppp.forest import (
    Forest,
    component_roots,
    cut,
    make_contiguous,
    phrases_of,
    roots_containing,
)
from phrasemill.nppp.language import LanguageRules
from phrasemill.syntax.flat_trees import FlatTrees, Index, Mask, flatten_trees
from phrasemill.syntax.tree import Tree

_CLAUSE_ROLES = (
    "subject object indirect_object predicate copula auxiliary particle "
    "clause complement_clause relative_clause"
)
_PREDICATE_ROLES = "oblique adverb negation marker other"
_MODIFIER_ROLES = (
    "noun_modifier oblique adpositional_phrase possessor apposition conjunct noun_clause adverb "
    "other"
)


class NpppDetector(NamedTuple):
    """Finds NP/PPs with the cleaning steps that need no translation."""

    language: LanguageRules
    cleaning: Cleaning = Cleaning()

    def spans(self, trees: Sequence[Tree | None]) -> list[list[tuple[int, int]]]:
        """Return the (start, end) of each tree's NP/PPs. Many trees cost little more than one."""
        words = flatten_trees(trees)
        start, end = phrases_of(self.forest(words))
        spans_by_tree: list[list[tuple[int, int]]] = [[] for _ in trees]
        sentence = words.sentence[start]
        first = words.offsets[sentence]
        for number, *span in np.column_stack([sentence, start - first, end - first]).tolist():
            spans_by_tree[number].append((span[0], span[1]))
        return spans_by_tree

    def forest(self, words: FlatTrees) -> Forest:
        """Apply the cleaning steps, and cut the trees into one component per phrase."""
        language, cleaning = self
        if cleaning.repair_parses:
            words = steps.repair_tags(words, language)
        if cleaning.harmonize_nouns:
            words = steps.harmonize_nouns(words, language)
        if cleaning.verbal_adjectives:
            words = steps.classify_participles(words, language)
        verb = words.has_tag("VERB AUX") & ~words.punctuation
        parent = make_contiguous(words, cut(words.head, _clause_arcs(words, verb)))
        parent = make_contiguous(words, _cut_non_nominal(words, parent))
        if cleaning.repair_parses:
            words, parent = steps.repair_arcs(words, parent, verb, language)
        # A modifier that contains a clause becomes its own phrase: `[the law] , [a pact] that
        # binds`.
        with_clause = _modifiers(words, parent) & _with_ancestors(words.head, verb)
        parent = make_contiguous(words, cut(parent, with_clause))
        noun = words.has_tag("NOUN PROPN") & ~words.punctuation
        not_at_edge = _connectives(words) & ~noun
        if cleaning.strip_adverbs:
            not_at_edge |= steps.clause_adverbs(words, language) & ~noun
        if cleaning.strip_punctuation:
            not_at_edge |= words.punctuation
        forest = Forest(words, parent, noun, _detachable(words, parent), not_at_edge)
        return steps.cut_at_brackets(forest) if cleaning.strip_punctuation else forest


def _clause_arcs(words: FlatTrees, verb: Mask) -> Mask:
    # In UD a noun with a copula or a subject heads a clause as well as its own phrase.
    predicate = words.has_dependent(words.has_role("subject copula auxiliary"))
    return (
        (verb | predicate | words.has_role(_CLAUSE_ROLES))
        | (verb | words.punctuation)[words.head]
        | (predicate[words.head] & words.has_role(_PREDICATE_ROLES))
    )


def _cut_non_nominal(words: FlatTrees, parent: Index) -> Index:
    """Cut up adjective and adverb phrases, to free their NP/PPs: `important [for the Union]`."""
    nominal = words.has_tag("NOUN PROPN PRON NUM DET ADP SYM X")
    nominal |= words.has_role("adpositional_phrase subject object indirect_object")
    nominal |= words.has_dependent(words.has_role("determiner adposition") & (parent == words.head))
    token_ids = np.arange(len(parent))
    while (dependents := (parent != token_ids) & ((parent == token_ids) & ~nominal)[parent]).any():
        parent = cut(parent, dependents)
    return parent


def _connectives(words: FlatTrees) -> Mask:
    conjunction = words.has_role("coordinator marker") | words.has_tag("CCONJ")
    return conjunction & ~words.has_tag("ADP") & ~words.has_role("adposition") & ~words.punctuation


def _modifiers(words: FlatTrees, parent: Index) -> Mask:
    # In Penn trees the noun after a preposition has a modifier's label.
    governed = words.has_tag("ADP")[parent] & ~words.has_role("adpositional_phrase conjunct")
    return words.has_role(_MODIFIER_ROLES) & ~governed


def _detachable(words: FlatTrees, parent: Index) -> Mask:
    """Mark the modifiers that contain a noun or a preposition."""
    modifier = _modifiers(words, parent)
    return modifier & roots_containing(
        component_roots(cut(parent, modifier)), words.has_tag("NOUN PROPN ADP")
    )


def _with_ancestors(head: Index, marked: Mask) -> Mask:
    """Mark the given tokens and all their ancestors."""
    ancestors, frontier = marked.copy(), np.flatnonzero(marked)
    while len(frontier):
        frontier = head[frontier]
        frontier = frontier[~ancestors[frontier]]
        ancestors[frontier] = True
    return ancestors
