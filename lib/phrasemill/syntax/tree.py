"""Defines `Tree`: a dependency tree over the tokens, with constituents if the input had them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from phrasemill.syntax.schemes import Scheme

NO_HEAD = -1


class Constituent(NamedTuple):
    label: str
    """The category with its function tags, as in `NP-SBJ`."""
    start: int
    end: int
    """One past its last token."""
    head: int
    """The position of its head word."""

    @property
    def category(self) -> str:
        return self.label.partition("-")[0]


@dataclass
class Tree:
    """A parsed sentence. Each list has one entry per token, which is "" where the input has none.

    Positions count from 0. A line of several sentences has several roots. Arcs may cross, but never
    form a cycle.
    """

    tokens: list[str]
    tags: list[str]
    """The treebank's fine-grained tags (XPOS)."""
    pos: list[str]
    """Universal part-of-speech tags (UPOS)."""
    lemmas: list[str]
    morphology: list[str]
    """As in CoNLL-U: `Case=Dat|Number=Sing`."""
    heads: list[int]
    labels: list[str]
    scheme: Scheme
    constituents: list[Constituent] = field(default_factory=list)
    """The phrases above the tags, in pre-order. Only a phrase-structure tree has them."""

    def __len__(self) -> int:
        return len(self.tokens)

    @cached_property
    def roots(self) -> list[int]:
        return [word for word, head in enumerate(self.heads) if head == NO_HEAD]

    @cached_property
    def children(self) -> list[list[int]]:
        """The dependents of each word, from left to right."""
        children: list[list[int]] = [[] for _ in self.heads]
        for word, head in enumerate(self.heads):
            if head != NO_HEAD:
                children[head].append(word)
        return children

    @cached_property
    def top_down(self) -> list[int]:
        """All words, each after its head."""
        return self._breadth_first(self.roots)

    @cached_property
    def roles(self) -> list[str]:
        """The scheme-independent role of each word's label."""
        return list(map(self.scheme.role, self.labels))

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """The (start, end) of each word's subtree. Where arcs cross, it includes other words."""
        starts, ends = list(range(len(self))), list(range(1, len(self) + 1))
        for word in reversed(self.top_down):
            if (head := self.heads[word]) != NO_HEAD:
                starts[head] = min(starts[head], starts[word])
                ends[head] = max(ends[head], ends[word])
        return list(zip(starts, ends, strict=True))

    def subtree(self, word: int) -> list[int]:
        """Return the word and its descendants, from left to right."""
        return sorted(self._breadth_first([word]))

    def feature(self, word: int, name: str) -> str:
        """Return the value of a morphological feature such as `Number`, or ""."""
        return f"|{self.morphology[word]}".partition(f"|{name}=")[2].partition("|")[0]

    def _breadth_first(self, roots: list[int]) -> list[int]:
        words, children = list(roots), self.children
        for word in words:
            words.extend(children[word])
        return words
