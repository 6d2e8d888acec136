"""Reads SRT and WebVTT, and joins the subtitles over which a sentence runs."""

import html
import re
from collections.abc import Iterator
from itertools import pairwise

from phrasemill.formats.documents.base import (
    BROKEN,
    Paragraph,
    Piece,
    Source,
    UnreadableDocument,
    read_text,
)
from phrasemill.formats.documents.plain import SENTENCE_END

_TIME = r"(?:(\d+):)?(\d+):(\d+)(?:[,.](\d+))?"
TIMING = re.compile(rf"\s*{_TIME}\s*--?>\s*{_TIME}")
_TAG = re.compile(r"<rt>.*?</rt>|</?[A-Za-z\d][^<>]*>|\{\\[^{}]*\}")
_SPEAKER = re.compile(r"\s*(?:[-–—]|>>)\s*")
_SOUND = re.compile(r"\s*[(\[（【♪].*[)\]）】♪]\s*")
_MAX_PAUSE = 1.0
_COMMAS = tuple(",，、،")
_MAX_CUES = 8
_MIN_PUNCTUATED = 0.1


def read(source: Source) -> Iterator[Paragraph]:
    """Yield each subtitle as a paragraph of its lines. `join_cues` makes running text of them."""
    lines = read_text(source).split("\n")
    starts = [index for index, line in enumerate(lines) if TIMING.match(line)]
    if not starts and "".join(lines).strip() not in ("", "WEBVTT"):
        raise UnreadableDocument(
            BROKEN, f"{source.path} has no line like `00:00:01,000 --> 00:00:02,000`. Is it SRT?"
        )
    for start, stop in pairwise([*starts, len(lines)]):
        fields = TIMING.findall(lines[start])[0]
        times = _seconds(*fields[:4]), _seconds(*fields[4:])
        cue = lines[start + 1 : stop]
        if stop < len(lines) and cue and cue[-1].strip().isdecimal():
            cue.pop()  # the next one's number
        pieces = []
        for number, line in enumerate(cue, start + 2):
            if line.strip():
                pieces.append(Piece(html.unescape(_TAG.sub("", line)).strip(), number, times))
            elif pieces and lines[0].startswith("WEBVTT"):
                break  # a note or the next one's name follows
        yield [piece for piece in pieces if piece.text]


def join_cues(cues: list[Paragraph]) -> Iterator[Paragraph]:
    """Join subtitles up to the end of a sentence, a pause or another speaker."""
    ends = sum(bool(SENTENCE_END.search(cue[-1].text[-9:])) for cue in cues if cue)
    limit = _MAX_CUES if ends >= _MIN_PUNCTUATED * len(cues) else 1
    paragraph: Paragraph = []
    joined = 0
    for cue in cues:
        for index, piece in enumerate(_share_times(cue)):
            speaker = _SPEAKER.match(piece.text)
            if paragraph and (
                speaker or (index == 0 and (joined >= limit or _is_break(paragraph[-1], piece)))
            ):
                yield paragraph
                paragraph, joined = [], 0
            paragraph.append(piece._replace(text=piece.text[speaker.end() if speaker else 0 :]))
        joined += 1
    yield paragraph


def _is_break(before: Piece, piece: Piece) -> bool:
    assert before.times and piece.times
    if _SOUND.fullmatch(before.text) or _SOUND.fullmatch(piece.text):
        return not piece.text.lstrip()[0].islower() and not before.text.rstrip()[-1:].isalpha()
    if piece.text.lstrip(" .…")[:1].islower():
        return False
    pause = piece.times[0] - before.times[1] > _MAX_PAUSE and not before.text.endswith(_COMMAS)
    return pause or bool(SENTENCE_END.search(before.text[-9:]))


def _share_times(cue: Paragraph) -> Iterator[Piece]:
    """Divide a subtitle's time among its lines by their lengths."""
    total, done = sum(len(piece.text) for piece in cue), 0
    for piece in cue:
        assert piece.times
        start, pace = piece.times[0], (piece.times[1] - piece.times[0]) / total
        yield piece._replace(times=(start + done * pace, start + (done + len(piece.text)) * pace))
        done += len(piece.text)


def _seconds(hours: str, minutes: str, seconds: str, fraction: str) -> float:
    return int(hours or 0) * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or 0}")
