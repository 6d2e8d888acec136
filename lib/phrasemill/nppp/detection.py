"""The maximal phrases with a noun and no verb; Koehn (2003), 1.3 and 3.2.1.1.

A dependency tree has no node for a noun without its relative clause, or for a predicate without its
copula. So the arcs that belong to a clause are cut, and the pieces that remain are the phrases.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.nppp import cleaning as steps
from phrasemill.nppp.cleaning import Cleaning
from phrasemill.nppp.forest import Forest, cut, holding, phrases_of, tops, without_gaps
from phrasemill.nppp.language import Language
from phrasemill.syntax.flat_trees import Index, Mask, Words, words_of_trees
from phrasemill.syntax.tree import Tree

_OF_A_CLAUSE = (
    "subject object indirect_object predicate copula auxiliary particle "
    "clause complement_clause relative_clause"
)
_OF_A_PREDICATE = "oblique adverb negation marker other"
_MODIFIERS = (
    "noun_modifier oblique adpositional_phrase possessor apposition conjunct noun_clause adverb "
    "other"
)


class Detector(NamedTuple):
    """Finds NP/PPs with the cleaning steps that need no translation."""

    language: Language
    cleaning: Cleaning = Cleaning()

    def spans(self, trees: Sequence[Tree | None]) -> list[list[tuple[int, int]]]:
        """The (start, end) of each tree's NP/PPs. Many trees cost little more than one."""
        words = words_of_trees(trees)
        start, end = phrases_of(self.forest(words))
        found: list[list[tuple[int, int]]] = [[] for _ in trees]
        sentence = words.sentence[start]
        first = words.offsets[sentence]
        for number, *span in np.column_stack([sentence, start - first, end - first]).tolist():
            found[number].append((span[0], span[1]))
        return found

    def forest(self, words: Words) -> Forest:
        language, cleaning = self
        if cleaning.repair_parses:
            words = steps.repair_tags(words, language)
        if cleaning.harmonize_nouns:
            words = steps.harmonize_nouns(words, language)
        if cleaning.verbal_adjectives:
            words = steps.sort_verbal_adjectives(words, language)
        verb = words.tagged("VERB AUX") & ~words.punctuation
        parent = without_gaps(words, cut(words.head, _clause_arcs(words, verb)))
        parent = without_gaps(words, _without_other_phrases(words, parent))
        if cleaning.repair_parses:
            words, parent = steps.repair_arcs(words, parent, verb, language)
        # A modifier with a clause in it is a phrase of its own: `[the law] , [a pact] that binds`.
        with_clause = _modifiers(words, parent) & _dominating(words.head, verb)
        parent = without_gaps(words, cut(parent, with_clause))
        noun = words.tagged("NOUN PROPN") & ~words.punctuation
        inner = _connectives(words) & ~noun
        if cleaning.strip_adverbs:
            inner |= steps.clause_adverbs(words, language) & ~noun
        if cleaning.strip_punctuation:
            inner |= words.punctuation
        forest = Forest(words, parent, noun, _loose(words, parent), inner)
        return steps.part_at_brackets(forest) if cleaning.strip_punctuation else forest


def _clause_arcs(words: Words, verb: Mask) -> Mask:
    # In UD a noun with a copula or a subject heads a clause as well as its own phrase.
    predicate = words.heading(words.playing("subject copula auxiliary"))
    return (
        (verb | predicate | words.playing(_OF_A_CLAUSE))
        | (verb | words.punctuation)[words.head]
        | (predicate[words.head] & words.playing(_OF_A_PREDICATE))
    )


def _without_other_phrases(words: Words, parent: Index) -> Index:
    """Take apart the phrases of adjectives and adverbs: `important [for the Union]`."""
    nominal = words.tagged("NOUN PROPN PRON NUM DET ADP SYM X")
    nominal |= words.playing("adpositional_phrase subject object indirect_object")
    nominal |= words.heading(words.playing("determiner adposition") & (parent == words.head))
    own = np.arange(len(parent))
    while (below := (parent != own) & ((parent == own) & ~nominal)[parent]).any():
        parent = cut(parent, below)
    return parent


def _connectives(words: Words) -> Mask:
    conjunction = words.playing("coordinator marker") | words.tagged("CCONJ")
    return conjunction & ~words.tagged("ADP") & ~words.playing("adposition") & ~words.punctuation


def _modifiers(words: Words, parent: Index) -> Mask:
    # In Penn trees the noun after a preposition has a modifier's label.
    governed = words.tagged("ADP")[parent] & ~words.playing("adpositional_phrase conjunct")
    return words.playing(_MODIFIERS) & ~governed


def _loose(words: Words, parent: Index) -> Mask:
    modifier = _modifiers(words, parent)
    return modifier & holding(tops(cut(parent, modifier)), words.tagged("NOUN PROPN ADP"))


def _dominating(head: Index, marked: Mask) -> Mask:
    """The marked tokens and all above them."""
    found, reached = marked.copy(), np.flatnonzero(marked)
    while len(reached):
        reached = head[reached]
        reached = reached[~found[reached]]
        found[reached] = True
    return found
