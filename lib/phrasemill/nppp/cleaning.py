"""The cleaning steps that look at one side only; Koehn (2003), 3.2.2.2 to 3.2.2.6."""

from typing import NamedTuple

import numpy as np

from phrasemill.nppp.forest import Forest, cut, phrases_of, tops, without_gaps
from phrasemill.nppp.language import Language
from phrasemill.syntax.flat_trees import Index, Mask, Words

_ARGUMENTS = "subject object indirect_object oblique noun_modifier adpositional_phrase marker"
_OPENING, _CLOSING = tuple("([{（［【"), tuple(")]}）］】")


class Cleaning(NamedTuple):
    """The switches, in the order of the rows of Table 3.1."""

    repair_parses: bool = True
    break_up: bool = True
    harmonize_nouns: bool = True
    strip_adverbs: bool = True
    verbal_adjectives: bool = True
    strip_punctuation: bool = True


def repair_tags(words: Words, language: Language) -> Words:
    # `including` and `concerning` are tagged as verbs even where they are parsed as prepositions.
    as_preposition = words.playing("adposition adpositional_phrase") & words.tagged("VERB SCONJ")
    words = words.retagged(as_preposition, "ADP")
    for rule in language.retag:
        chosen = rule.applies(words)
        words = words.retagged(chosen, rule.tag)
        if rule.role:
            words = words.recast(chosen, rule.role)
    return words


def repair_arcs(words: Words, parent: Index, verb: Mask, language: Language) -> tuple[Words, Index]:
    """Join neighbours that the parser left in different pieces, such as `Herr Kollege Smith`.

    A word goes to the next one alone, and to the previous one with all of its piece. The pieces
    have no gaps, so each rule's new arcs all point one way and make no cycle.
    """
    free = ~verb & ~words.punctuation
    for rule in language.attach:
        step, beside = (1, words.before) if rule.to == "next" else (-1, words.after)
        top = tops(parent)
        chosen = np.flatnonzero(rule.applies(words) & free & beside(free))
        chosen = chosen[top[chosen] != top[chosen + step]]
        moved = chosen if rule.to == "next" else top[chosen]
        joined = parent.copy()
        joined[moved] = chosen + step
        words, parent = words.recast(joined != parent, rule.role), joined
        if rule.to == "next":
            parent = without_gaps(words, parent)
    return words, parent


def harmonize_nouns(words: Words, language: Language) -> Words:
    words = words.retagged(words.among(language.not_nouns) & words.tagged("NOUN PROPN"), "PRON")
    return words.retagged(words.among(language.nouns), "NOUN")


def clause_adverbs(words: Words, language: Language) -> Mask:
    """The adverbs to strip from a phrase's edge: not those of its adjectives and numbers."""
    adverb = words.tagged("ADV") & ~words.playing("adjective determiner adposition")
    adverb |= words.playing("adverb negation") & words.tagged("ADJ PART")
    graded = words.tagged("ADJ NUM DET")[words.head]
    graded |= (adverb & graded)[words.head]
    return (adverb & ~graded) | words.among(language.adverbs)


def sort_verbal_adjectives(words: Words, language: Language) -> Words:
    """A participle before a noun is a verb if it has arguments or adjuncts, else an adjective."""
    attributive = words.tagged("NOUN PROPN")[words.head] & (words.head > np.arange(len(words)))
    attributive &= words.playing("adjective compound determiner noun_kernel other")
    argument = words.playing(_ARGUMENTS) | (words.playing("adverb") & words.tagged("ADP"))
    # The noun of `EU - funded` is part of the word.
    argument &= ~words.punctuation & ~words.before(words.among(["-"]))
    governing = words.heading(argument)
    words = words.retagged(attributive & ~governing & words.tagged("VERB"), "ADJ")
    if not language.verbal_adjective:
        return words
    # Parsers often hang the adjunct on the noun, past the participle.
    adjunct = words.heading(words.playing("adposition")) & words.playing("noun_modifier oblique")
    governing |= words.after(adjunct) & (np.roll(words.head, 1) == words.head)
    participle = words.tagged("ADJ") & words.matching(language.verbal_adjective)
    return words.retagged(attributive & governing & participle, "VERB")


def part_at_brackets(forest: Forest) -> Forest:
    """Stripping would leave `the Bank ( ECB`, so such a phrase is cut at its brackets."""
    words = forest.words
    depth = np.cumsum(words.among(_OPENING).astype(np.int64) - words.among(_CLOSING))
    while True:
        phrases = phrases_of(forest)
        unclosed = phrases.take(depth[phrases.start] != depth[phrases.end - 1])
        crossing = (unclosed.owners(len(words)) >= 0) & (depth != depth[forest.parent])
        if not (crossing := crossing & ~words.punctuation).any():
            return forest
        forest = forest._replace(parent=without_gaps(words, cut(forest.parent, crossing)))
