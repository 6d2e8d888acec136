"""Compares gold and automatic trees to show how parse errors affect reordering (Han 2014, 6.3)."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from phrasemill.preorder.blocks import VerbalBlock, find_verbal_blocks
from phrasemill.preorder.methods import reorder
from phrasemill.preorder.rules import PreorderRules
from phrasemill.preorder.structure import ReorderingTree
from phrasemill.preorder.tau import group_of, tau_of_order
from phrasemill.syntax.tree import NO_HEAD

PATTERNS = ("Root-A", "Root-G", "RM_D-A", "RM_D-G", "RM_D-D", "BEI-A", "BEI-G")
_NO_BLOCK = VerbalBlock([], passive=False, root=False, object=None, last=None)


@dataclass
class ErrorCounts:
    """Error counts over a set of sentences, by gold tag and by error pattern."""

    sentences: int = 0
    words: int = 0
    tau_sum: float = 0
    dependents: Counter[str] = field(default_factory=Counter)
    """The words that have a wrong head."""
    heads: Counter[str] = field(default_factory=Counter)
    """The words that have a wrong dependent, each counted once."""
    patterns: Counter[str] = field(default_factory=Counter)

    def add(self, other: "ErrorCounts") -> None:
        self.sentences += other.sentences
        self.words += other.words
        self.tau_sum += other.tau_sum
        self.dependents += other.dependents
        self.heads += other.heads
        self.patterns += other.patterns


def compare(gold: ReorderingTree, automatic: ReorderingTree, rules: PreorderRules) -> ErrorCounts:
    """Count one sentence's errors, and compute Kendall's tau between its two reorderings."""
    plain = replace(rules, particles=False)
    gold_positions = {old: float(new) for new, old in enumerate(reorder(gold, plain).origins)}
    tau = tau_of_order(gold_positions, reorder(automatic, plain).origins)
    wrong = [word for word, head in enumerate(automatic.heads) if head != gold.heads[word]]
    gold_blocks, automatic_blocks = (
        find_verbal_blocks(tree, rules, tree.top_down()) for tree in (gold, automatic)
    )
    patterns = (
        pattern(gold_blocks.get(word, _NO_BLOCK), automatic_blocks.get(word, _NO_BLOCK))
        for word in gold_blocks | automatic_blocks
    )
    return ErrorCounts(
        sentences=1,
        words=len(gold.tokens),
        tau_sum=1 if tau is None else tau,
        dependents=Counter(gold.tags[word] for word in wrong),
        heads=Counter(gold.tags[head] for head in {automatic.heads[w] for w in wrong} - {NO_HEAD}),
        patterns=Counter(filter(None, patterns)),
    )


def pattern(gold: VerbalBlock, automatic: VerbalBlock) -> str | None:
    """Return the error pattern of Table 6.8. A means only in the automatic tree, G only in gold."""
    if gold.passive or automatic.passive:
        active = automatic if gold.passive else gold
        if active.passive or not (active.root or active.object is not None):
            return None
        return "BEI-G" if gold.passive else "BEI-A"
    if gold.object != automatic.object:
        return f"RM_D-{'A' if gold.object is None else 'G' if automatic.object is None else 'D'}"
    if gold.object is None and gold.root != automatic.root:
        return "Root-G" if gold.root else "Root-A"
    return None


def by_tau(sentences: Iterable[ErrorCounts]) -> tuple[dict[int, ErrorCounts], ErrorCounts]:
    """Sum the errors for each group of tau, the highest first, and over all sentences."""
    groups, total = defaultdict[int, ErrorCounts](ErrorCounts), ErrorCounts()
    for errors in sentences:
        groups[group_of(errors.tau_sum)].add(errors)
        total.add(errors)
    return dict(sorted(groups.items(), reverse=True)), total
