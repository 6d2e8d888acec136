"""Converts a phrase-structure tree to dependencies by the scheme's head rules.

Input: a sentence in Penn brackets. Output: a `Tree` with its constituents and dependency arcs.
"""

from functools import cache

from phrasemill.formats.penn import Bracket, PennTree
from phrasemill.syntax.schemes import ROOT, Scheme, tagsets
from phrasemill.syntax.tree import NO_HEAD, Constituent, Tree

_CLAUSES = ("S", "SQ", "SINV", "IP")


def from_brackets(sentence: PennTree, scheme: Scheme) -> Tree:
    size = len(sentence.tokens)
    tags, heads, labels = [""] * size, [NO_HEAD] * size, [ROOT] * size
    universal = tagsets()[scheme.tagset or ""]
    head_words: dict[int, int] = {}
    phrases = []
    for bracket in sentence.brackets:
        if not bracket.children:
            head_words[id(bracket)], tags[bracket.start] = bracket.start, bracket.label
            continue
        head_bracket = bracket.children[head_child(bracket, scheme)]
        head = head_words[id(bracket)] = head_words[id(head_bracket)]
        for child in bracket.children:
            if child is not head_bracket:
                word = head_words[id(child)]
                heads[word], labels[word] = head, _label(child, head_bracket, bracket)
        phrases.append(Constituent(bracket.label, bracket.start, bracket.end, head))
    phrases.reverse()  # the stable sort then puts the outer of two equal spans first
    phrases.sort(key=lambda phrase: (phrase.start, -phrase.end))
    pos = [universal.get(_category(tag), "X") for tag in tags]
    return Tree(
        sentence.tokens, tags, pos, [""] * size, [""] * size, heads, labels, scheme, phrases
    )


def head_child(bracket: Bracket, scheme: Scheme) -> int:
    """Return the index of the head child. It is punctuation only if all children are."""
    categories = [_category(child.label) for child in bracket.children]
    children = list(range(len(categories)))
    eligible = [child for child in children if scheme.role(categories[child]) != "punctuation"]
    for from_right, wanted in _head_rule(scheme, _category(bracket.label)):
        for child in reversed(eligible) if from_right else eligible:
            if not wanted or categories[child] in wanted:
                return child
    return (eligible or children)[0]


@cache
def _head_rule(scheme: Scheme, category: str) -> list[tuple[bool, frozenset[str]]]:
    """Parse a category's head rule into searches: (from the right, accepted categories)."""
    searches = (search.split() for search in scheme.head_rules.get(category, "l").split(";"))
    return [(direction == "r", frozenset(wanted)) for direction, *wanted in searches]


def _category(label: str) -> str:
    return label.partition("-")[0] or label


def _label(child: Bracket, head: Bracket, parent: Bracket) -> str:
    """Return the arc label. Few parsers give function tags, so a bare NP gets one by position."""
    if child.label == "NP":
        if _category(parent.label) in _CLAUSES and child.start < head.start:
            return "NP-SBJ"
        if _category(parent.label) == "VP" and child.start > head.start:
            return "NP-OBJ"
    return child.label
