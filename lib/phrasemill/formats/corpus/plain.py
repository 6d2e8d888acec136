"""Reads plain text with one segment per line."""

from collections.abc import Iterator

from phrasemill.formats.corpus.base import Segment, SideFormat
from phrasemill.formats.text import numbered_lines


def read_plain(path: str, encoding: str | None, language: str) -> Iterator[Segment]:
    return (Segment(number, line) for number, line in numbered_lines(path, encoding, (language,)))


def one_line(text: str) -> str:
    """Replace line ends with spaces, so that the text reads back as one line."""
    text = text.replace("\r\n", " ").replace("\n", " ")
    return f"{text[:-1]} " if text.endswith("\r") else text


FORMAT = SideFormat("text", (".txt",), read_plain)
