"""Describes how the translation of an NP/PP starts, and the source contexts that predict it.

Koehn (2003), 6.3.2, proposes this feature.
"""

from collections.abc import Container, Sequence

from phrasemill.syntax.tree import NO_HEAD

OPENER_COUNT = 40
"""The number of openers, which are the most frequent first words of target phrases."""
EMPTY_CONTEXT = ""
"""The empty context, which every phrase has."""


def phrase_start(text: str, openers: Container[str]) -> str:
    """Return the leading openers of a phrase, at most two: `of the`."""
    first, second, *_ = *text.lower().split(" ", 2), ""
    if first not in openers:
        return ""
    return f"{first} {second}" if second in openers else first


def source_contexts(tokens: Sequence[str], heads: Sequence[int], start: int, end: int) -> list[str]:
    """Return the source phrase's first word, alone and combined with each of five features."""

    def word(position: int) -> str:
        return tokens[position] if 0 <= position < len(tokens) else ""

    head = next(position for position in range(start, end) if not start <= heads[position] < end)
    governor = heads[head]
    side = "near" if governor == start - 1 else "left" if governor < start else "right"
    features = {
        "head": word(head),
        "governor": word(governor),
        "side": "none" if governor == NO_HEAD else side,
        "before": word(start - 1),
        "after": word(end),
    }
    first = tokens[start].lower()
    return [first, *(f"{first} {kind}={value.lower()}" for kind, value in features.items())]
