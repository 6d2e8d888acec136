"""Implements the monolingual cleaning steps; Koehn (2003), 3.2.2.2 to 3.2.2.6."""

from typing import NamedTuple

import numpy as np

from phrasemill.nppp.forest import Forest, component_roots, cut, make_contiguous, phrases_of
from phrasemill.nppp.language import LanguageRules
from phrasemill.syntax.flat_trees import FlatTrees, Index, Mask

_ARGUMENTS = "subject object indirect_object oblique noun_modifier adpositional_phrase marker"
_OPENING, _CLOSING = tuple("([{（［【"), tuple(")]}）］】")


class Cleaning(NamedTuple):
    """A switch for each cleaning step, in the order of the rows of Table 3.1."""

    repair_parses: bool = True
    break_up: bool = True
    harmonize_nouns: bool = True
    strip_adverbs: bool = True
    verbal_adjectives: bool = True
    strip_punctuation: bool = True


def repair_tags(words: FlatTrees, language: LanguageRules) -> FlatTrees:
    """Correct systematic tagging errors, by a general rule and the language's `retag` rules."""
    # `including` and `concerning` are tagged as verbs even where they are parsed as prepositions.
    as_preposition = words.has_role("adposition adpositional_phrase") & words.has_tag("VERB SCONJ")
    words = words.with_tag(as_preposition, "ADP")
    for rule in language.retag:
        selected = rule.applies(words)
        words = words.with_tag(selected, rule.tag)
        if rule.role:
            words = words.with_role(selected, rule.role)
    return words


def repair_arcs(
    words: FlatTrees, parent: Index, verb: Mask, language: LanguageRules
) -> tuple[FlatTrees, Index]:
    """Join neighbours that the parser left in different components, such as `Herr Kollege Smith`.

    A rule attaches either a single word to the next word, or a word's whole component to the
    previous word. Components are contiguous, so the new arcs of a rule all point one way and form
    no cycle.
    """
    free = ~verb & ~words.punctuation
    for rule in language.attach:
        step, beside = (1, words.precedes) if rule.to == "next" else (-1, words.follows)
        root = component_roots(parent)
        selected = np.flatnonzero(rule.applies(words) & free & beside(free))
        selected = selected[root[selected] != root[selected + step]]
        moved = selected if rule.to == "next" else root[selected]
        joined = parent.copy()
        joined[moved] = selected + step
        words, parent = words.with_role(joined != parent, rule.role), joined
        if rule.to == "next":
            parent = make_contiguous(words, parent)
    return words, parent


def harmonize_nouns(words: FlatTrees, language: LanguageRules) -> FlatTrees:
    """Retag the listed words, so that both languages agree on what counts as a noun."""
    words = words.with_tag(words.in_list(language.not_nouns) & words.has_tag("NOUN PROPN"), "PRON")
    return words.with_tag(words.in_list(language.nouns), "NOUN")


def clause_adverbs(words: FlatTrees, language: LanguageRules) -> Mask:
    """Mark the adverbs to strip from phrase edges. Modifiers of adjectives and numbers stay."""
    adverb = words.has_tag("ADV") & ~words.has_role("adjective determiner adposition")
    adverb |= words.has_role("adverb negation") & words.has_tag("ADJ PART")
    graded = words.has_tag("ADJ NUM DET")[words.head]
    graded |= (adverb & graded)[words.head]
    return (adverb & ~graded) | words.in_list(language.adverbs)


def classify_participles(words: FlatTrees, language: LanguageRules) -> FlatTrees:
    """Tag a prenominal participle as VERB if it has arguments or adjuncts, else as ADJ."""
    attributive = words.has_tag("NOUN PROPN")[words.head] & (words.head > np.arange(len(words)))
    attributive &= words.has_role("adjective compound determiner noun_kernel other")
    argument = words.has_role(_ARGUMENTS) | (words.has_role("adverb") & words.has_tag("ADP"))
    # The noun of `EU - funded` is part of the word.
    argument &= ~words.punctuation & ~words.precedes(words.in_list(["-"]))
    governing = words.has_dependent(argument)
    words = words.with_tag(attributive & ~governing & words.has_tag("VERB"), "ADJ")
    if not language.verbal_adjective:
        return words
    # Parsers often attach the adjunct to the noun instead of the participle.
    adjunct = words.has_dependent(words.has_role("adposition")) & words.has_role(
        "noun_modifier oblique"
    )
    governing |= words.follows(adjunct) & (np.roll(words.head, 1) == words.head)
    participle = words.has_tag("ADJ") & words.matches(language.verbal_adjective)
    return words.with_tag(attributive & governing & participle, "VERB")


def cut_at_brackets(forest: Forest) -> Forest:
    """Cut a phrase at its brackets where stripping would unbalance them: `the Bank ( ECB`."""
    words = forest.words
    depth = np.cumsum(words.in_list(_OPENING).astype(np.int64) - words.in_list(_CLOSING))
    while True:
        phrases = phrases_of(forest)
        unclosed = phrases.take(depth[phrases.start] != depth[phrases.end - 1])
        crossing = (unclosed.token_to_phrase(len(words)) >= 0) & (depth != depth[forest.parent])
        if not (crossing := crossing & ~words.punctuation).any():
            return forest
        forest = forest._replace(parent=make_contiguous(words, cut(forest.parent, crossing)))
