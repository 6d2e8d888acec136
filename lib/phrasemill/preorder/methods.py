"""Applies a pre-reordering method to one sentence.

Input: a tree. Output: its words in their new order, optionally with seed words for particles.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from phrasemill.preorder import chinese
from phrasemill.preorder.blocks import move_blocks
from phrasemill.preorder.finalization import finalize_heads
from phrasemill.preorder.from_dependencies import from_dependencies
from phrasemill.preorder.from_phrases import from_brackets
from phrasemill.preorder.punctuation import PAUSES
from phrasemill.preorder.rules import PreorderRules
from phrasemill.preorder.structure import MAIN_SUBJECT, OBJECT, SUBJECT, ReorderingTree
from phrasemill.preorder.units import foreign_runs, rejoin_runs
from phrasemill.syntax.tree import NO_HEAD, Tree
from phrasemill.text.origins import INSERTED

SEEDS = {MAIN_SUBJECT: "_va0", SUBJECT: "_va1", OBJECT: "_va2"}
"""The seed words stand where Japanese has the particles は, が and を."""


class Reordered(NamedTuple):
    origins: list[int]
    """The old position of each word; `INSERTED` for a seed."""
    seeds: Sequence[str] = ()

    def apply(self, tokens: Sequence[str]) -> list[str]:
        seeds = iter(self.seeds)
        return [next(seeds) if old == INSERTED else tokens[old] for old in self.origins]


def convert(tree: Tree, rules: PreorderRules, is_chinese: bool) -> ReorderingTree:
    """Convert the tree to the tags and heads that the method assumes."""
    is_chinese = is_chinese or tree.scheme.name in chinese.SCHEMES
    if is_chinese:
        tags = chinese.treebank_tags(tree)
    else:
        listed = rules.all_tags
        tags = [tag if tag in listed else pos for tag, pos in zip(tree.tags, tree.pos, strict=True)]
    # DPC looks for these particles among the dependents of a verb.
    non_head_tags = (
        rules.passive | rules.other_particles | {"SP"} if rules.method == "dpc" else frozenset()
    )
    is_phrase_structure = tree.constituents or tree.scheme.head_rules
    structure = (from_brackets if is_phrase_structure else from_dependencies)(
        tree, tags, is_chinese, non_head_tags
    )
    if is_chinese:
        structure.foreign_runs = foreign_runs(tree.tokens)
    return structure


def reorder(structure: ReorderingTree, rules: PreorderRules) -> Reordered:
    if rules.method == "dpc":
        order = move_blocks(structure, rules)
    elif rules.method == "hfc":
        order = finalize_heads(structure, rules.exceptions)
    else:
        order = finalize_heads(structure)
    order = rejoin_runs(structure, order)
    return _with_seeds(structure, order) if rules.particles else Reordered(order)


def _with_seeds(structure: ReorderingTree, order: list[int]) -> Reordered:
    """Insert a seed word after the last word of each subject and object (Han 2014, 4.3.1)."""
    ends = [-1] * len(order)
    for new, old in enumerate(order):
        if structure.tokens[old] not in PAUSES:
            ends[old] = new
    for run in structure.foreign_runs:
        ends[run.start : run.stop] = [max(ends[run.start : run.stop])] * len(run)
    following: dict[int, list[str]] = defaultdict(list)
    for word in reversed(structure.top_down()):
        if (head := structure.heads[word]) != NO_HEAD:
            ends[head] = max(ends[head], ends[word])
            in_run = any(word in run and head in run for run in structure.foreign_runs)
            if structure.roles[word] in SEEDS and not in_run:
                following[ends[word]].append(SEEDS[structure.roles[word]])
    origins, seeds = [], []
    for new, old in enumerate(order):
        origins.append(old)
        if new in following:
            origins += [INSERTED] * len(following[new])
            seeds += following[new]
    return Reordered(origins, seeds)
