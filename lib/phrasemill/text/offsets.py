"""Each token's place in the raw text, in characters."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import regex

from phrasemill.text.scripts import SPACE

Span = tuple[int, int]

_SPACES = re.compile(rf"[^\S ]|{SPACE}")
_MAY_CHANGE_LENGTH = regex.compile(r"[\p{Cf}\u2026\uff61-\uff9f]")
_CLUSTERS = regex.compile(r"\X(?:\p{Cf}++\p{M}++)*")
"""An accent is composed with its letter across a dropped invisible character."""


def locate(tokens: Sequence[str], raw: str, normalize: Callable[[str], str]) -> list[Span]:
    """The start and the end of each token, in its original case, in the text it was made from.

    `normalize` is what was done to the text before it was split. A token that is not in the text,
    as may happen with a treebank's tokens, gets an empty span.
    """
    text = normalize(raw)
    same_length = text == raw or (
        len(text) == len(raw)
        and not _MAY_CHANGE_LENGTH.search(raw)
        and unicodedata.is_normalized("NFC", raw)
    )
    if same_length:
        return _find(tokens, text)
    text, starts, ends = _normalize_by_cluster(raw, normalize)
    spans, done = [], 0
    for start, end in _find(tokens, text):
        spans.append((max(starts[start], done), ends[end - 1]) if start < end else (done, done))
        done = spans[-1][1]
    return spans


def gaps_between(spans: Sequence[Span], raw: str) -> list[str]:
    """The text before each span, and after the last."""
    ends, starts = (0, *(end for _, end in spans)), (*(start for start, _ in spans), len(raw))
    return [raw[end:start] for end, start in zip(ends, starts, strict=True)]


def _find(tokens: Sequence[str], text: str) -> list[Span]:
    text = _SPACES.sub(" ", text)
    spans, done = [], 0
    for token in tokens:
        start = text.find(token if token.isalnum() else _SPACES.sub(" ", token), done)
        spans.append((start, start + len(token)) if start >= 0 else (done, done))
        done = spans[-1][1]
    return spans


def _normalize_by_cluster(
    raw: str, normalize: Callable[[str], str]
) -> tuple[str, list[int], list[int]]:
    """The normalised text, and for each of its characters the raw span that it came from."""
    pieces: list[str] = []
    starts: list[int] = []
    ends: list[int] = []
    for cluster in _CLUSTERS.finditer(raw):
        start, end = cluster.span()
        pieces.append(normalize(cluster[0]))
        if pieces[-1] == cluster[0]:
            starts += range(start, end)
            ends += range(start + 1, end + 1)
        else:
            starts += [start] * len(pieces[-1])
            ends += [end] * len(pieces[-1])
    return "".join(pieces), starts, ends
