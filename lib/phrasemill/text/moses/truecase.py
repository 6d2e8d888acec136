"""Truecasing: undo the capital that a word has only because it starts a sentence.

The model is the set of words that, inside sentences, are written in lower case at least as often as
capitalised. Only a first letter is ever changed, so `COVID`, `McDonald` and `iPhone` stay.
"""

from collections import Counter
from collections.abc import Container, Iterable

_SENTENCE_ENDS = frozenset(".!?")
_QUOTES = frozenset("\"'")
_OPENERS = _QUOTES | frozenset("([-\u2013\u2014\u00bf\u00a1")


def sentence_starts(tokens: list[str]) -> list[int]:
    """Return the position of the first word of each sentence in the line."""
    candidates = [0]
    if not _SENTENCE_ENDS.isdisjoint(tokens[:-1]):
        candidates += [
            position + 1
            for position, token in enumerate(tokens[:-1])
            # In `"Why?" she asked`, the sentence goes on.
            if token in _SENTENCE_ENDS and (token == "." or tokens[position + 1] not in _QUOTES)
        ]
    starts = []
    for position in candidates:
        while position < len(tokens) and tokens[position] in _OPENERS:
            position += 1
        if position < len(tokens):
            starts.append(position)
    return starts


def lowered(token: str) -> str | None:
    """Return the lower-case form of a word if only its first letter is a capital, else None."""
    lower = token.lower()
    return lower if lower != token and _capitalized(lower) == token else None


def count_cases(sentences: Iterable[list[str]]) -> dict[str, list[int]]:
    """Count each word's [lower-case, capitalised] occurrences, except at sentence starts."""
    inside: Counter[str] = Counter()
    starting: Counter[str] = Counter()
    for tokens in sentences:
        inside.update(tokens)
        for position in sentence_starts(tokens):
            starting[tokens[position]] += 1
    counts: dict[str, list[int]] = {}
    for token, count in (inside - starting).items():
        if token.islower():
            counts.setdefault(token, [0, 0])[0] += count
        elif lower := lowered(token):
            counts.setdefault(lower, [0, 0])[1] += count
    return counts


def truecase(tokens: list[str], lowercase_words: Container[str]) -> list[str]:
    result = list(tokens)
    for position in sentence_starts(tokens):
        lower = lowered(tokens[position])
        if lower is not None and lower in lowercase_words:
            result[position] = lower
    return result


def capitalize_starts(tokens: list[str]) -> list[str]:
    result = list(tokens)
    for position in sentence_starts(tokens):
        if tokens[position].islower():
            result[position] = _capitalized(tokens[position])
    return result


def _capitalized(word: str) -> str:
    return word[:1].title() + word[1:]
