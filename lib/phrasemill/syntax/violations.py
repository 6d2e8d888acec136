"""Counts the syntactic violations in the translation of a phrase.

The checks cover noun number, prepositions and determiner agreement; Koehn (2003), 4.3.2 to 4.3.5.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from phrasemill.syntax.number import PLURAL, SINGULAR, noun_number, tagged_number
from phrasemill.syntax.tree import NO_HEAD, Tree

Links = Sequence[tuple[int, int]]

_NOUNS = ("NOUN", "PROPN")
_NOMINALS = (*_NOUNS, "PRON", "NUM")
_MISTAGGED_NOUN_NUMBERS = {"VB": SINGULAR, "VBP": SINGULAR, "VBZ": PLURAL}
_ENGLISH_DETERMINERS = {
    **dict.fromkeys(("a", "an", "this", "that", "every", "each"), SINGULAR),
    **dict.fromkeys(("these", "those", "some", "a few"), PLURAL),
}


class MarkedModifier(NamedTuple):
    """A noun that modifies another through a preposition or a genitive."""

    marker: int | None
    """The preposition; None for a bare genitive."""
    noun: int | None
    governor: int | None


class SpanSyntax(NamedTuple):
    """The syntactic properties of a span that the checks need. Positions count from its start."""

    numbers: dict[int, str]
    """Each noun's grammatical number, or ""."""
    markers: frozenset[int]
    """The prepositions."""
    marked: frozenset[int]
    """The nouns that have a preposition or are genitives."""
    modifiers: list[MarkedModifier]
    disagreements: int
    """The number of determiners that disagree in number with their noun."""


def analyse_span(tree: Tree, start: int, end: int, language: str, verbless: bool) -> SpanSyntax:
    """Collect the properties of the span that the checks compare.

    In a `verbless` span, an English word that is tagged as a present-tense verb counts as a noun.
    """
    span, english = range(start, end), language == "en"
    numbers = {w: tagged_number(tree, w, language) for w in span if tree.pos[w] in _NOUNS}
    if english and verbless:
        verbs = (word for word in span if tree.pos[word] == "VERB")
        numbers |= {
            w: _MISTAGGED_NOUN_NUMBERS[tree.tags[w]]
            for w in verbs
            if tree.tags[w] in _MISTAGGED_NOUN_NUMBERS
        }
    markers = [word for word in span if tree.pos[word] == "ADP" or tree.roles[word] == "adposition"]
    pairs: list[tuple[int | None, int | None]] = [(w, _marked_by(tree, w, span)) for w in markers]
    marked = {noun for _, noun in pairs}
    pairs += [(None, noun) for noun in numbers if noun not in marked and _is_genitive(tree, noun)]

    def relative(word: int | None) -> int | None:
        return None if word is None else word - start

    modifiers = []
    for marker, noun in pairs:
        governor = _governor(tree, marker if noun is None else noun, span)
        # Skip the leading preposition. It depends on the verb, as do all clause-level ones (4.3.3).
        if governor is not None and marker != start:
            modifiers.append(MarkedModifier(relative(marker), relative(noun), relative(governor)))
    return SpanSyntax(
        {w - start: n if english else noun_number(tree, w, language) for w, n in numbers.items()},
        frozenset(word - start for word in markers),
        frozenset(noun - start for _, noun in pairs if noun is not None),
        modifiers,
        sum(_disagrees(tree, word, numbers, english) for word in span if tree.pos[word] == "DET"),
    )


def count_number_changes(source: SpanSyntax, target: SpanSyntax, links: Links) -> int:
    """Count the aligned nouns that differ in grammatical number (4.3.2).

    If several nouns are linked to one noun, only the last counts, as in `state secrets`.
    """
    nouns = sorted((i, j) for i, j in links if i in source.numbers and j in target.numbers)
    last_target, last_source = dict(nouns), {j: i for i, j in nouns}
    kept = [(i, j) for i, j in last_target.items() if last_source[j] == i]
    return sum({source.numbers[i], target.numbers[j]} == {SINGULAR, PLURAL} for i, j in kept)


def count_dropped_prepositions(
    this_side: SpanSyntax, other_side: SpanSyntax, links: Iterable[tuple[int, int]]
) -> int:
    """Count the prepositions and genitives that the other side lacks (4.3.3).

    Swapping the sides counts the added ones. A modifier may lose its preposition if it moves before
    its governor or forms one word with it.
    """
    if not this_side.modifiers:
        return 0
    linked: dict[int | None, set[int]] = {}
    for word, other in links:
        linked.setdefault(word, set()).add(other)
    lost = 0
    for modifier in this_side.modifiers:
        marker, noun, governor = (linked.get(word, set()) for word in modifier)
        kept = marker & other_side.markers or noun & other_side.marked
        moved = noun and governor and min(noun) <= max(governor)
        lost += not (kept or moved)
    return lost


def _marked_by(tree: Tree, marker: int, span: range) -> int | None:
    """Return the noun that this preposition marks."""
    related = [tree.heads[marker]] if tree.roles[marker] == "adposition" else tree.children[marker]
    return next((word for word in related if word in span and tree.pos[word] in _NOMINALS), None)


def _is_genitive(tree: Tree, noun: int) -> bool:
    if tree.roles[noun] != "noun_modifier":
        return tree.roles[noun] == "possessor"
    determiners = [word for word in tree.children[noun] if tree.pos[word] == "DET"]
    return any(tree.feature(word, "Case") == "Gen" for word in (noun, *determiners))


def _governor(tree: Tree, word: int | None, span: range) -> int | None:
    """Return the noun that the word's phrase modifies."""
    head = NO_HEAD if word is None else tree.heads[word]
    if head in span and tree.pos[head] == "ADP":
        head = tree.heads[head]
    return head if head in span and tree.pos[head] in _NOMINALS else None


def _disagrees(tree: Tree, determiner: int, numbers: dict[int, str], english: bool) -> bool:
    noun = tree.heads[determiner]
    if noun not in numbers or noun < determiner:
        # Wrong determiners are rare in a parser's training data, so it may leave one unattached.
        noun = determiner + 1
        while noun < len(tree) and (tree.pos[noun] == "ADJ" or {noun, noun + 1} <= numbers.keys()):
            noun += 1
    if "NUM" in tree.pos[determiner:noun]:  # every two years
        return False
    number = tree.feature(determiner, "Number")
    if english:
        words = [token.lower() for token in tree.tokens[determiner : determiner + 2]]
        number = _ENGLISH_DETERMINERS.get(" ".join(words), _ENGLISH_DETERMINERS.get(words[0], ""))
    return {number, numbers.get(noun)} == {SINGULAR, PLURAL}
