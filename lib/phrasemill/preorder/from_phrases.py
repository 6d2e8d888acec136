"""Converts a phrase-structure tree for reordering.

Input: a tree from Penn brackets or from Enju. Output: a `ReorderingTree`.
"""

from collections import defaultdict

from phrasemill.formats import enju
from phrasemill.preorder.punctuation import attach_paired_marks
from phrasemill.preorder.rules import Tags
from phrasemill.preorder.structure import (
    CONJUNCT,
    COORDINATOR,
    FIXED,
    OBJECT,
    PUNCTUATION,
    SUBJECT,
    ReorderingTree,
    dependents,
)
from phrasemill.syntax.tree import NO_HEAD, Constituent, Tree

_VERBS = frozenset(("VV", "VA", "VC", "VE"))
_ENGLISH_HEADS = ("IN", "TO", "POS")
"""These are promoted, as the English head rules make `that`, `to` and `'s` dependents."""
_KEPT_ROLES = (SUBJECT, OBJECT, COORDINATOR, PUNCTUATION)


def from_brackets(
    tree: Tree, tags: list[str], is_chinese: bool, non_head_tags: Tags
) -> ReorderingTree:
    """Convert the tree.

    A head attaches its right siblings first. Words with `non_head_tags` never head a clause.
    """
    heads = list(tree.heads)
    roles = [role if role in _KEPT_ROLES else "" for role in tree.roles]
    attach_paired_marks(tree.tokens, heads, roles)
    structure = ReorderingTree(tree.tokens, tags, heads, roles, dependents(heads))
    spines = defaultdict(list)
    for phrase in reversed(tree.constituents):
        spines[phrase.head].append(phrase)
    for head in range(len(tree)):
        _attach(structure, tree, head, spines[head])
    structure.mark_main_subjects()
    for word, tag in enumerate(tree.tags):
        if not is_chinese and tag in _ENGLISH_HEADS and tree.labels[word] == tag:
            if heads[word] != NO_HEAD:
                structure.promote(word)
        elif tag in non_head_tags:
            verbs = [child for child in structure.attached[word] if tags[child] in _VERBS]
            if verbs:
                structure.promote(verbs[0])
    structure.mark_main_subjects()
    return structure


def _attach(structure: ReorderingTree, tree: Tree, head: int, spine: list[Constituent]) -> None:
    """Order the dependents along the word's spine: the phrases that it heads, smallest first."""
    roles, unattached, ordered = structure.roles, structure.attached[head], []
    inner_category = tree.tags[head]
    for phrase in (*spine, Constituent("", 0, len(tree), head)):
        right = [word for word in unattached if head < word < phrase.end]
        left = [word for word in reversed(unattached) if phrase.start <= word < head]
        unattached = [word for word in unattached if not phrase.start <= word < phrase.end]
        after_coordinator = False
        for word in right:
            category = tree.labels[word].partition("-")[0]
            if roles[word] in (COORDINATOR, PUNCTUATION):
                after_coordinator = after_coordinator or roles[word] == COORDINATOR
            elif after_coordinator or category == inner_category:
                roles[word], after_coordinator = CONJUNCT, False
            elif category in ("PRN", "CD"):
                roles[word] = FIXED
            elif roles[word] == OBJECT and tree.tags[head] == "VC":
                roles[word] = ""
        ordered += right + left
        inner_category = phrase.category
    structure.attached[head] = ordered


def from_enju(sentence: enju.EnjuSentence) -> ReorderingTree | str:
    """Convert with Enju's own nodes and heads, or return the reason why they form no tree."""
    size = len(sentence.tokens)
    heads, roles, head_words = [NO_HEAD] * size, [""] * size, dict[enju.EnjuNode, int]()
    structure = ReorderingTree(sentence.tokens, [""] * size, heads, roles, dependents(heads))
    for node in sentence.nodes:
        if node.word is not None:
            head_words[node], structure.tags[node.word] = node.word, node.attributes.get("pos", "")
            if node.attributes.get("cat") in ("PN", "PU") or structure.tags[node.word] == "PU":
                roles[node.word] = PUNCTUATION
            continue
        named = {child.attributes.get("id"): head_words[child] for child in node.children}
        words = [head_words[child] for child in node.children]
        head = words[0] if len(words) == 1 else named.get(node.attributes.get("head", ""))
        if head is None:
            return f"the head of phrase '{node.attributes.get('id', '')}' is none of its children"
        if roles[head] == PUNCTUATION:  # Enju lets a quotation mark head what it quotes
            head = named.get(node.attributes.get("sem_head", ""), head)
        head_words[node], head_index = head, words.index(head)
        for word in (*words[head_index + 1 :], *reversed(words[:head_index])):
            structure.heads[word] = head
            structure.attached[head].append(word)
            if _is_coordination(node) and word > head:
                roles[word] = roles[word] or CONJUNCT
    _mark_arguments(sentence, structure, head_words)
    return structure


def _is_coordination(node: enju.EnjuNode) -> bool:
    """Detect a coordination as in Han (2014), 4.1.

    `xcat` is ignored, because a phrase inherits it from its head.
    """
    categories = [member.attributes.get("cat") for member in (node, *node.children)]
    return "COOD" in categories or node.attributes.get("schema", "").startswith("coord")


def _mark_arguments(
    sentence: enju.EnjuSentence, structure: ReorderingTree, head_words: dict[enju.EnjuNode, int]
) -> None:
    """Mark a nominal argument as a subject if it precedes its head verb, else as an object."""
    nominal = {
        node.attributes.get("id"): head_words[node]
        for node in sentence.nodes
        if node.attributes.get("cat") in ("N", "NP", "NX")
    }
    verbs = {
        node.word: node.attributes
        for node in sentence.nodes
        if node.word is not None and node.attributes.get("cat") == "V"
    }
    for verb in verbs.values():
        copula = verb.get("base") == "be" or verb.get("pos") == "VC"
        for word in (nominal.get(verb.get(name, "")) for name in ("arg1", "arg2")):
            if word is not None and structure.heads[word] in verbs and not structure.roles[word]:
                before = word < structure.heads[word]
                structure.roles[word] = SUBJECT if before else "" if copula else OBJECT
    structure.mark_main_subjects()
