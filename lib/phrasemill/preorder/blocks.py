"""Implements DPC, the dependency-based pre-reordering for Chinese (Han 2014, 5.1).

Verbal blocks (Vb) move after their right-most object dependent (RM-D), and other particles
(Oth-DEP) move after the block.
"""

from collections import defaultdict
from dataclasses import dataclass

from phrasemill.preorder.punctuation import PAUSES
from phrasemill.preorder.rules import PreorderRules
from phrasemill.preorder.structure import CONJUNCT, COORDINATOR, PUNCTUATION, ReorderingTree
from phrasemill.preorder.units import POTENTIAL, verb_complements
from phrasemill.syntax.tree import NO_HEAD

_OBJECTS_ONLY_WITH_DEPENDENTS = frozenset(("CC", "SP", "IJ"))
"""Table 5.1 lists these tags as objects, but they count only if the word has dependents."""


@dataclass
class VerbalBlock:
    """A candidate verbal block, with the properties that decide where it moves."""

    words: list[int]
    """The words of the block, including the blocks nested in it."""
    passive: bool
    root: bool
    """Whether it heads the sentence, or one of the sentence's coordinated clauses."""
    object: int | None
    """The right-most object dependent (RM-D) of the block."""
    last: int | None
    """The right-most dependent of any kind that belongs to the clause."""
    nested: bool = False


def find_verbal_blocks(
    structure: ReorderingTree, rules: PreorderRules, top_down: list[int]
) -> dict[int, VerbalBlock]:
    """Find the block (5.1.1) and its object (5.1.2) for each possible head, in bottom-up order."""
    tags, roles, attached = structure.tags, structure.roles, structure.attached
    blocks: dict[int, VerbalBlock] = {}
    for head in reversed(top_down):
        if tags[head] not in rules.block_heads:
            continue
        passive = any(tags[word] in rules.passive for word in attached[head])
        words = [head] if passive else _grow_block(structure, rules, head, blocks)
        following = [
            word
            for member in words
            for word in attached[member]
            if word > words[-1]
            and roles[word] not in (CONJUNCT, PUNCTUATION)
            and (attached[word] or tags[word] not in _OBJECTS_ONLY_WITH_DEPENDENTS)
        ]
        objects = [word for word in following if tags[word] in rules.objects]
        root = _heads_main_clause(structure, head)
        blocks[head] = VerbalBlock(
            words, passive, root, max(objects, default=None), max(following, default=None)
        )
    return blocks


def _grow_block(
    structure: ReorderingTree, rules: PreorderRules, head: int, blocks: dict[int, VerbalBlock]
) -> list[int]:
    """Add a verb's complements, and dependents that are adjacent or a conjunction away."""
    tags, heads = structure.tags, structure.heads
    words, queue = {head}, [head]
    for member in queue:
        for word in structure.attached[member]:
            if abs(word - member) > 2 or tags[word] not in rules.block_dependents:
                continue
            between = (word + member) // 2 if abs(word - member) == 2 else word
            joins = tags[between] == "CC" or structure.roles[between] == COORDINATOR
            joins = joins or (structure.tokens[between] in POTENTIAL and word < member)
            if between != word and not (joins and heads[between] in (word, member)):
                continue
            if (inner := blocks.get(word)) is None:
                queue.append(word)
            elif inner.passive:
                continue
            else:
                inner.nested = True
                words.update(inner.words)
            words.update((word, between))
    for word in verb_complements(structure, head):
        if word in blocks:
            blocks[word].nested = True
        words.add(word)
    return sorted(words)


def _heads_main_clause(structure: ReorderingTree, word: int) -> bool:
    while structure.heads[word] != NO_HEAD and structure.roles[word] == CONJUNCT:
        word = structure.heads[word]
    return structure.heads[word] == NO_HEAD


def move_blocks(structure: ReorderingTree, rules: PreorderRules) -> list[int]:
    """Return the word positions in their new order, by the steps of 5.1.4."""
    tokens, tags, top_down = structure.tokens, structure.tags, structure.top_down()
    ends = [-1 if token in PAUSES else word for word, token in enumerate(tokens)]
    for word in reversed(top_down):
        if (head := structure.heads[word]) != NO_HEAD and ends[word] > ends[head]:
            ends[head] = ends[word]
    # If several blocks move to one position, the inner one comes first, as `find_verbal_blocks`
    # returns them bottom-up.
    inserted_after: dict[int, list[int]] = defaultdict(list)
    moved: set[int] = set()
    for head, block in find_verbal_blocks(structure, rules, top_down).items():
        if block.nested:
            continue
        anchor = block.last if block.object is None and block.root else block.object
        if anchor is None or block.passive:
            position, words = block.words[-1], []
        else:
            position, words = max(anchor, ends[anchor]), block.words
        particles = sorted(
            word
            for member in block.words
            for word in structure.attached[member]
            if word < head and tags[word] in rules.other_particles
        )
        for word in (*words, *particles):
            if word not in moved:
                moved.add(word)
                inserted_after[position].append(word)
    order = []
    for word in range(len(tokens)):
        if word not in moved:
            order.append(word)
        if word in inserted_after:
            order += inserted_after[word]
    return order
