"""The form in which answers hold corpus text. Every text is cut, which bounds an answer's size."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict

MAX_TEXT = 2000
MAX_PHRASE = 300
MAX_WORD = 100


class Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Excerpt(Answer):
    text: str
    """As it was read. A long text is cut, with `…` in place of the rest."""
    marks: list[tuple[int, int]] = []
    """The start and the end of each marked stretch, in code points."""


class SentencePair(Answer):
    id: int
    file: str | None
    """The input file's name, without its folder."""
    line: int | None
    source: Excerpt
    target: Excerpt


def cut(text: str, length: int = MAX_PHRASE) -> str:
    return text if len(text) <= length else f"{text[:length]}…"


def excerpt(text: str, marks: Iterable[tuple[int, int]] = ()) -> Excerpt:
    """The text, or its part around the first mark. The marks must be in order."""
    marks = list(marks)
    skipped = max(marks[0][0] - MAX_TEXT // 4, 0) if marks and len(text) > MAX_TEXT else 0
    if skipped:
        text = f"…{text[skipped + 1 :]}"
    moved = ((start - skipped, min(end - skipped, MAX_TEXT)) for start, end in marks)
    return Excerpt(text=cut(text, MAX_TEXT), marks=[mark for mark in moved if mark[0] < mark[1]])


def sentence_pair(row: Mapping[str, Any], source: Excerpt, target: Excerpt) -> SentencePair:
    file = row["file"] and os.path.basename(row["file"])
    return SentencePair(id=row["id"], file=file, line=row["line"], source=source, target=target)
