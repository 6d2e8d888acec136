"""How a translated NP/PP starts, and what that may depend on; proposed by Koehn (2003), 6.3.2."""

from collections.abc import Container, Sequence

from phrasemill.syntax.tree import NO_HEAD

OPENERS = 40
"""So many of the words that most often come first are told apart."""
ANYWHERE = ""
"""The context of every phrase."""


def start_of(text: str, openers: Container[str]) -> str:
    """The first two, one or no words of a phrase, as far as they are openers: `of the`."""
    first, second, *_ = *text.lower().split(" ", 2), ""
    if first not in openers:
        return ""
    return f"{first} {second}" if second in openers else first


def contexts(tokens: Sequence[str], heads: Sequence[int], start: int, end: int) -> list[str]:
    """The source phrase's first word; then that with each of five other facts."""

    def word(place: int) -> str:
        return tokens[place] if 0 <= place < len(tokens) else ""

    head = next(place for place in range(start, end) if not start <= heads[place] < end)
    governor = heads[head]
    side = "near" if governor == start - 1 else "left" if governor < start else "right"
    facts = {
        "head": word(head),
        "governor": word(governor),
        "side": "none" if governor == NO_HEAD else side,
        "before": word(start - 1),
        "after": word(end),
    }
    first = tokens[start].lower()
    return [first, *(f"{first} {kind}={fact.lower()}" for kind, fact in facts.items())]
