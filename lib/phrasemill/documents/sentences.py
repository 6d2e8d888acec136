"""Reads a document as numbered sentences."""

import re
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import regex

from phrasemill.documents.languages import without_second_language
from phrasemill.documents.side import Side
from phrasemill.documents.splitting import sentence_spans
from phrasemill.documents.terms import sentence_terms
from phrasemill.formats import encodings
from phrasemill.formats.corpus.base import UNDECODABLE
from phrasemill.formats.documents.base import (
    BULLET,
    EMPTY,
    Paragraph,
    Piece,
    Source,
    UnreadableDocument,
    too_large,
)
from phrasemill.formats.documents.registry import read_paragraphs
from phrasemill.formats.documents.subtitles import join_cues
from phrasemill.formats.text import compose

MAX_SENTENCES = 100_000
OTHER_LANGUAGE = "other_language"
SCHEMA = pa.schema(
    {
        "number": pa.int32(),
        "place": pa.int64(),
        "paragraph": pa.int32(),
        "text": pa.string(),
        "terms": pa.string(),
        "start": pa.float64(),
        "end": pa.float64(),
        "problem": pa.string(),
    }
)

_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}ー、。！-＠「-』]"
_NO_SPACE_BETWEEN = regex.compile(_UNSPACED * 2)
_INVISIBLE = re.compile("\x1b\\[[\\d;]*m|[\0-\x08\x0e-\x1b\xad\ufeff\ufffe\uffff]")
_SPACES = re.compile(r"\s{2,}|[^\S\xa0\u202f]")
_LIGATURES = str.maketrans({"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"})


def read_sentences(source: Source) -> pa.Table:
    """A row for each sentence. Lines in a second language come last, marked and unnumbered."""
    paragraphs, foreign = read_paragraphs(source), list[Piece]()
    is_timed = any(piece.times for paragraph in paragraphs for piece in paragraph[:1])
    if is_timed:
        paragraphs, foreign = without_second_language(paragraphs, source.language)
        paragraphs = paragraphs if source.by_lines else list(join_cues(paragraphs))
    rows: list[tuple] = []
    number = blank_lines = 0
    for index, paragraph in enumerate(paragraphs):
        sentences = list(_split(paragraph, source))
        if (
            source.by_lines
            and len(paragraph) == 1
            and paragraph[0].place == index + 1
            and not sentences
        ):
            number, blank_lines = number + 1, blank_lines + 1
        is_damaged = any(encodings.UNDECODABLE.search(piece.text) for piece in paragraph)
        for text, place, times in sentences:
            group = 0 if is_timed else blank_lines if source.by_lines else index
            problem = UNDECODABLE if is_damaged and "\\x" in text else None
            rows.append((number, place, group, text, "", *(times or (None, None)), problem))
            number += 1
        if len(rows) > MAX_SENTENCES:
            raise too_large(source.path, f"{MAX_SENTENCES:,} sentences")
    if not rows:
        raise UnreadableDocument(EMPTY, f"{source.path} has no text.")
    rows += [(None, p.place, 0, _clean(p.text), "", None, None, OTHER_LANGUAGE) for p in foreign]
    columns = dict(zip(SCHEMA.names, map(list, zip(*rows, strict=True)), strict=True))
    columns["terms"] = [sentence_terms(text, source.language) for text in columns["text"]]
    return pa.table(columns, SCHEMA)


def as_side(sentences: pa.Table, embeddings: np.ndarray | None = None) -> Side:
    times = np.stack([sentences["start"].to_numpy(), sentences["end"].to_numpy()], axis=1)
    return Side(
        sentences["text"].to_pylist(),
        sentences["terms"].to_pylist(),
        sentences["paragraph"].to_numpy(),
        None if sentences["start"].null_count else times,
        embeddings,
    )


def join_texts(texts: list[str]) -> str:
    """Join lines or sentences with spaces, except in Chinese and Japanese."""
    return "".join(_separator(a, b) + b for a, b in zip(["", *texts], texts, strict=False))


def _separator(before: str, after: str) -> str:
    return " " if before and not _NO_SPACE_BETWEEN.match(before[-1] + after[:1]) else ""


def _clean(text: str) -> str:
    text = encodings.escape_undecodable(text)
    return compose(_SPACES.sub(" ", _INVISIBLE.sub("", text)).translate(_LIGATURES)).strip()


def _split(paragraph: Paragraph, source: Source) -> Iterator[Piece]:
    """The paragraph's sentences, each with the place where it starts and its share of the time."""
    pieces = [piece._replace(text=text) for piece in paragraph if (text := _clean(piece.text))]
    if not pieces:
        return
    text, ends, end = join_texts([piece.text for piece in pieces]), [], 0
    for piece in pieces:
        end = text.index(piece.text, end) + len(piece.text)
        ends.append(end)

    def locate(position: int) -> tuple[int, float]:
        piece = pieces[index := bisect_right(ends, position)]
        start, stop = piece.times or (0, 0)
        return piece.place, stop - (stop - start) * (ends[index] - position) / len(piece.text)

    if source.by_lines:
        first, last = pieces[0].times, pieces[-1].times
        yield Piece(text, pieces[0].place, (first[0], last[1]) if first and last else None)
        return
    bullet = BULLET.match(text)
    for start, stop in sentence_spans(text, bullet.end() if bullet else 0, source.language):
        (place, begins), (_, finishes) = locate(start), locate(stop - 1)
        yield Piece(text[start:stop], place, (begins, finishes) if pieces[0].times else None)
