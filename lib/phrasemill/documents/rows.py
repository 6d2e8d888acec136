"""Turns an alignment into rows, so that every sentence of both documents is in exactly one."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import regex

from phrasemill.documents.aligner import SentenceAlignment
from phrasemill.documents.sentences import join_texts
from phrasemill.formats.corpus.base import UNTRANSLATED

UNALIGNED, NO_WORDS, NO_PARTNER, DOUBTFUL = "unaligned", "no_words", "no_partner", "doubtful_link"
_WORD = regex.compile(r"\p{L}[\p{L}\p{M}]*")

Row = dict[str, Any]


def aligned_rows(source: pa.Table, target: pa.Table, alignment: SentenceAlignment) -> Iterator[Row]:
    sources, targets = source.to_pylist(), target.to_pylist()
    i = j = 0
    for (start, other_start, stop, other_stop), score in zip(
        alignment.links.tolist(), alignment.scores.tolist(), strict=True
    ):
        yield from lone_rows("source", sources[i:start], UNALIGNED)
        yield from lone_rows("target", targets[j:other_start], UNALIGNED)
        groups = sources[start:stop], targets[other_start:other_stop]
        row = _columns("source", groups[0]) | _columns("target", groups[1])
        problems = [sentence["problem"] for group in groups for sentence in group]
        problems.append(_problem(row["source_text"], row["target_text"]))
        yield row | {"score": score, "problem": next(filter(None, problems), None)}
        i, j = stop, other_stop
    yield from lone_rows("source", sources[i:], UNALIGNED)
    yield from lone_rows("target", targets[j:], UNALIGNED)


def lone_rows(side: str, sentences: list[Row], reason: str) -> Iterator[Row]:
    nothing = _columns("source", []) | _columns("target", [])
    for sentence in sentences:
        yield nothing | _columns(side, [sentence]) | {"problem": sentence["problem"] or reason}


def _columns(side: str, sentences: list[Row]) -> Row:
    numbers = (sentence["number"] for sentence in sentences)
    return {
        f"{side}_sentences": [number for number in numbers if number is not None],
        f"{side}_line": sentences[0]["place"] if sentences else None,
        f"{side}_text": join_texts([sentence["text"] for sentence in sentences]),
    }


def _problem(source: str, target: str) -> str | None:
    """A right link is still no translation if it holds only numbers, or copied text."""
    words = [_WORD.findall(text.casefold()) for text in (source, target)]
    if not all(words):
        return NO_WORDS
    return UNTRANSLATED if words[0] == words[1] else None
