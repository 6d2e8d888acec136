"""Implements head finalisation (Han 2014, 3.4 and 4.1): the head of each node moves to its end."""

from phrasemill.preorder.punctuation import BREAKS, PARENTHESES, PAUSES
from phrasemill.preorder.rules import Tags
from phrasemill.preorder.structure import CONJUNCT, COORDINATOR, FIXED, PUNCTUATION, ReorderingTree
from phrasemill.preorder.units import verb_complements

_UNMOVED = frozenset((CONJUNCT, COORDINATOR, FIXED, PUNCTUATION))


def finalize_heads(structure: ReorderingTree, exceptions: Tags | None = None) -> list[int]:
    """Return the word positions in their new order.

    With `exceptions`, this is Head Final Chinese (HFC, 4.2.5): a dependent with one of these tags
    is not moved, and neither are a verb's complements.
    """
    tokens, tags, roles = structure.tokens, structure.tags, structure.roles
    phrases = {word: [word] for word in range(len(tokens))}
    starts = list(range(len(tokens)))
    for head in reversed(structure.top_down()):
        if not (attached := structure.attached[head]):
            continue
        phrase, stopped = phrases[head], roles[head] == PUNCTUATION
        complements = range(0) if exceptions is None else verb_complements(structure, head)
        for word in attached:
            branch, start = phrases.pop(word), starts[word]
            if start < starts[head]:
                starts[head] = start
            if word < head:
                phrase[:0] = branch
                continue
            stopped = stopped or tokens[start] in BREAKS
            stopped = stopped or (start - 1 > head and tokens[start - 1] in BREAKS)
            stays = (
                roles[word] in _UNMOVED or tags[word] in (exceptions or ()) or word in complements
            )
            if stopped or stays or tokens[start] in PARENTHESES:
                phrase += branch
            else:
                _swap(phrase, branch, tokens)
    return [word for root in structure.roots for word in phrases[root]]


def _swap(phrase: list[int], branch: list[int], tokens: list[str]) -> None:
    """Move the branch before the phrase, but leave its trailing punctuation at the end."""
    end = len(branch)
    while end > 1 and tokens[branch[end - 1]] in PAUSES:
        end -= 1
    phrase[:0] = branch[:end]
    phrase += branch[end:]
