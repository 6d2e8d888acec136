"""Binarises a dependency tree for reordering.

Input: a dependency tree. Output: a binarised tree in which function words head their phrases.

Each dependent gets an attachment height from its role, and the lowest is attached first.
Prepositions, copulas, auxiliaries and subordinators are then promoted to heads.
"""

from phrasemill.preorder import chinese
from phrasemill.preorder.punctuation import BREAKS, STOPS, attach_paired_marks
from phrasemill.preorder.rules import Tags
from phrasemill.preorder.structure import (
    CONJUNCT,
    COORDINATOR,
    FIXED,
    PUNCTUATION,
    SUBJECT,
    SUFFIX,
    ReorderingTree,
    dependents,
)
from phrasemill.syntax.tree import NO_HEAD, Tree

_FUNCTION_WORDS = frozenset(
    ("adposition", "genitive", "copula", "auxiliary", "negation", "marker", "linker")
)
_FIXED_ROLES = frozenset(("compound", "number", "apposition", "other"))
_NEGATIONS = frozenset(("not", "n't", "'t", "n’t"))
_VERBAL = frozenset(("VERB", "AUX"))
_CLAUSAL = frozenset((SUBJECT, "copula"))

# Attachment heights, from the lowest: the noun with its modifiers, adpositions, the verb phrase,
# its auxiliaries, the subject, further clauses, subordinators, and words outside the clause.
_NOUN, _ADPOSITION, _VERB_PHRASE, _CLAUSES, _TOP = 2, 4, 7, 10, 15
_LEFT_HEIGHTS = {"adposition": _ADPOSITION, "marker": 12, PUNCTUATION: _TOP, COORDINATOR: _TOP}
_LEFT_HEIGHTS |= dict.fromkeys(("copula", "auxiliary", "negation"), 8)
_NOUN_LEFT_HEIGHTS = _LEFT_HEIGHTS | dict.fromkeys(
    ("compound", "adjective", "number", "determiner", "possessor", "noun_modifier"), 1
)
_NOUN_LEFT_HEIGHTS |= dict.fromkeys(("relative_clause", "noun_clause", CONJUNCT), 1)
_RIGHT_HEIGHTS = {SUFFIX: 0, "particle": 0, "adposition": 3, "genitive": 6, CONJUNCT: _CLAUSES}
_RIGHT_HEIGHTS |= {"marker": 11, "linker": 13, "final": 14, PUNCTUATION: _TOP, COORDINATOR: _TOP}
_NOUN_RIGHT_HEIGHTS = _RIGHT_HEIGHTS | dict.fromkeys(
    (FIXED, "noun_modifier", "adpositional_phrase", "relative_clause", "noun_clause", "adjective"),
    _NOUN,
)


def from_dependencies(
    tree: Tree, tags: list[str], is_chinese: bool, non_head_tags: Tags
) -> ReorderingTree:
    """Convert the tree. Words with `non_head_tags` are not promoted; unlabelled arcs are kept."""
    labelled = bool(tree.scheme.roles)
    heads = chinese.corrected_heads(tree, tags) if labelled and is_chinese else list(tree.heads)
    roles = _roles(tree, tags, is_chinese) if labelled else _unlabelled_roles(tree, tags)
    marks = attach_paired_marks(tree.tokens, heads, roles)
    structure = ReorderingTree(tree.tokens, tags, heads, roles, dependents(heads))
    ordered = [
        _attachment_order(structure, tree.pos, head, marks) if len(words) > 1 else words
        for head, words in enumerate(structure.attached)
    ]
    structure.attached = ordered
    structure.mark_main_subjects()
    for word in [word for word, role in enumerate(roles) if role in _FUNCTION_WORDS]:
        if heads[word] != NO_HEAD and tags[word] not in non_head_tags:
            structure.promote(word)
    return structure


def _roles(tree: Tree, tags: list[str], is_chinese: bool) -> list[str]:
    roles = chinese.treebank_roles(tree, tags) if is_chinese else list(tree.roles)
    pos = tree.pos
    for word, head in enumerate(tree.heads):
        role = roles[word]
        if role == "negation" or tree.tokens[word] in _NEGATIONS:
            of_predicate = word < head and pos[head] in (*_VERBAL, "ADJ")
            role = "negation" if of_predicate else "adverb"
        if head < word:
            if role == "clause" and tree.labels[word].startswith("parataxis"):
                role = CONJUNCT
            elif role in _FIXED_ROLES:
                role = CONJUNCT if role == "other" and pos[word] in _VERBAL else FIXED
        roles[word] = role
    return roles


def _unlabelled_roles(tree: Tree, tags: list[str]) -> list[str]:
    """Derive roles from tags. A conjunct is a subtree that follows or starts with a conjunction."""
    known = {"PUNCT": PUNCTUATION, "PU": PUNCTUATION, "CCONJ": COORDINATOR, "CC": COORDINATOR}
    roles = [known.get(tag) or known.get(pos, "") for tag, pos in zip(tags, tree.pos, strict=True)]
    for word, (start, _) in enumerate(tree.spans):
        first = start - (roles[start] != COORDINATOR)
        if NO_HEAD < tree.heads[word] < first and roles[first] == COORDINATOR:
            roles[word] = roles[word] or CONJUNCT
    return roles


def _attachment_order(
    structure: ReorderingTree, pos: list[str], head: int, marks: set[int]
) -> list[int]:
    """Sort the dependents of a head by attachment height.

    A dependent is never higher than one further out on the same side, so no branches cross.
    """
    words, roles, tokens = structure.attached[head], structure.roles, structure.tokens
    if words[-1] < head:
        return words[::-1]
    if words[0] > head:
        return words
    verbal = pos[head] in _VERBAL or structure.tags[head] == "VV"
    before, after = (
        (_LEFT_HEIGHTS, _RIGHT_HEIGHTS) if verbal else (_NOUN_LEFT_HEIGHTS, _NOUN_RIGHT_HEIGHTS)
    )
    stops = (
        word
        for word in words
        if word > head
        and (
            _follows_break(structure, word)
            if verbal or roles[word] == "clause"
            else tokens[word] in STOPS
        )
    )
    keyed, stop = [], next(stops, len(tokens))
    for side in ([w for w in words if w < head], [w for w in reversed(words) if w > head]):
        ceiling, depth = _TOP, 0
        for word in side:  # from the outside in
            role = roles[word]
            if word in marks:
                ceiling, depth = _TOP, depth - 1
            elif word < head:
                ceiling = min(ceiling, before.get(role, 9))
            elif role == CONJUNCT and not verbal and word < stop:
                ceiling = min(ceiling, _height_of_conjunct(structure, pos, word))
            elif word < stop:
                ceiling = min(ceiling, after.get(role, _VERB_PHRASE))
            keyed.append((depth, ceiling, abs(word - head), word))
    return [key[-1] for key in sorted(keyed)]


def _follows_break(structure: ReorderingTree, word: int) -> bool:
    """Test whether the word's phrase follows clause punctuation.

    Such a phrase stays after its head, so it must attach above the auxiliaries to let them move.
    """
    while (children := structure.attached[word]) and children[0] < word:
        word = children[0]
    return structure.tokens[word] in BREAKS or structure.tokens[word - 1] in BREAKS


def _height_of_conjunct(structure: ReorderingTree, pos: list[str], word: int) -> int:
    """Return the attachment height of a noun's conjunct.

    The conjunct shares the noun's preposition and copula, unless it has its own.
    """
    child_roles = {structure.roles[child] for child in structure.attached[word] if child < word}
    if pos[word] in _VERBAL or child_roles & _CLAUSAL:
        return _CLAUSES
    return _ADPOSITION + 1 if "adposition" in child_roles else _NOUN
