"""Lists the punctuation marks that end a phrase, and attaches those that enclose one."""

from phrasemill.preorder.structure import CONJUNCT, PUNCTUATION
from phrasemill.syntax.tree import NO_HEAD

STOPS = frozenset([*".;:!?。；：！？—", "--", "——"])
BREAKS = STOPS | frozenset(",，")
PAUSES = BREAKS | {"、"}
PARENTHESES = frozenset("(（[［")

_CLOSING = dict(zip('(（[［{“‘「『《〈【"', ')）]］}”’」』》〉】"', strict=True))
_CLOSING |= {"``": "''", "&quot;": "&quot;"}
_OPENING = frozenset(_CLOSING)


def paired_marks(tokens: list[str]) -> list[tuple[int, int]]:
    """Return the positions of non-empty pairs of brackets and quotes, inner pairs first."""
    pairs: list[tuple[int, int]] = []
    if _OPENING.isdisjoint(tokens):
        return pairs
    opened: list[int] = []
    for position, token in enumerate(tokens):
        if opened and token == _CLOSING[tokens[opened[-1]]]:
            if (start := opened.pop()) < position - 1:
                pairs.append((start, position))
        elif token in _OPENING:
            opened.append(position)
    return pairs


def attach_paired_marks(tokens: list[str], heads: list[int], roles: list[str]) -> set[int]:
    """Attach each pair of marks, and each arc across one, to the highest word between the marks.

    Parsers often attach the marks to a word outside, so the phrase would move without them. `heads`
    and `roles` are changed in place, and the positions of the marks are returned.
    """
    marks = set()
    for start, end in paired_marks(tokens):
        top = word = end - 1
        while word != NO_HEAD:
            top, word = word if start <= word <= end else top, heads[word]
        if top in (start, end):
            continue
        for word, head in enumerate(heads):
            if word != top and (start < word < end) != (start < head < end):
                if head == NO_HEAD:
                    roles[word] = CONJUNCT
                heads[word] = top
        heads[start] = heads[end] = top
        roles[start] = roles[end] = PUNCTUATION
        marks |= {start, end}
    return marks
