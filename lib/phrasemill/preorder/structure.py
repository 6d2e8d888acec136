"""Defines the parser-independent tree that the methods reorder.

A binary tree with heads is equivalent to a dependency tree in which each word's dependents have an
order of attachment. Head finalisation reads it as the former, and DPC as the latter.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from phrasemill.syntax.tree import NO_HEAD

# The methods act on these roles. Any other role marks an ordinary dependent.
MAIN_SUBJECT, SUBJECT, OBJECT = "main_subject", "subject", "object"
CONJUNCT, COORDINATOR, PUNCTUATION = "conjunct", "coordinator", "punctuation"
FIXED = "fixed"
"""A word that follows its head in any language: the rest of a name, an apposition, a classifier."""
COMPLEMENT = "complement"
SUFFIX = "suffix"
"""A function word that follows a Chinese verb: an aspect marker, 得, or the 为 of 成 为."""


@dataclass
class ReorderingTree:
    tokens: list[str]
    tags: list[str]
    heads: list[int]
    roles: list[str]
    attached: list[list[int]]
    """Each word's dependents, from the lowest attachment to the highest."""
    foreign_runs: Sequence[range] = ()
    """In Chinese, the runs of tokens in other scripts. Each moves as one word."""

    @property
    def roots(self) -> list[int]:
        return [word for word, head in enumerate(self.heads) if head == NO_HEAD]

    def top_down(self) -> list[int]:
        """Return all words, each after its head."""
        words, attached = self.roots, self.attached
        for word in words:
            words += attached[word]
        return words

    def promote(self, word: int) -> None:
        """Make a dependent the head of the node where it attaches, and so of the higher ones."""
        heads, attached = self.heads, self.attached
        former = heads[word]
        index = attached[former].index(word)
        taken = [former, *attached[former][index + 1 :]]
        del attached[former][index:]
        attached[word] += taken
        heads[word] = grandparent = heads[former]
        if grandparent != NO_HEAD:
            attached[grandparent][attached[grandparent].index(former)] = word
        for child in taken:
            heads[child] = word
        self.roles[word], self.roles[former] = self.roles[former], COMPLEMENT

    def mark_main_subjects(self) -> None:
        for root in self.roots:
            for word in self.attached[root]:
                if self.roles[word] == SUBJECT:
                    self.roles[word] = MAIN_SUBJECT


def dependents(heads: list[int]) -> list[list[int]]:
    """Return the dependents of each word, from left to right."""
    children: list[list[int]] = [[] for _ in heads]
    for word, head in enumerate(heads):
        if head != NO_HEAD:
            children[head].append(word)
    return children
