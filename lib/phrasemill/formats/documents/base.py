"""What the document readers return, and how they refuse a file."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats import encodings, files
from phrasemill.formats.compression import read_blocks
from phrasemill.formats.text import decode

BROKEN, SCANNED, TOO_LARGE, EMPTY = (
    "broken_document",
    "scanned_pdf",
    "large_document",
    "empty_document",
)
MAX_FILE_BYTES = 200_000_000
MAX_TEXT_BYTES = 50_000_000

BULLET = re.compile(r"\s*(?:[•◦▪■●○‣⁃\uf0a7\uf0b7]\s*|[-*+]\s+)")
LIST_ITEM = re.compile(rf"{BULLET.pattern}|\s*\(?(?:\d{{1,2}}(?:\.\d+)*|[a-z])[.)]\s")
_LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")


class Piece(NamedTuple):
    """A part of a paragraph, such as one of its lines."""

    text: str
    place: int
    """The line; in DOCX the paragraph, and in PDF the page. From 1."""
    times: tuple[float, float] | None = None
    """A subtitle's start and end in seconds."""


Paragraph = list[Piece]


class Source(NamedTuple):
    """A file to read, with the options for reading it."""

    path: str
    language: str = ""
    encoding: str | None = None
    by_lines: bool = False
    """Whether each line or subtitle stays on its own, rather than being joined with the next."""


class UnreadableDocument(UserError):
    """A file that is rejected as a whole, for this `reason`."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


def too_large(path: str, limit: str) -> UnreadableDocument:
    return UnreadableDocument(TOO_LARGE, f"{path} is over the limit of {limit}. Split it.")


def require_size(path: str) -> None:
    if files.info(path).size > MAX_FILE_BYTES:
        raise too_large(path, f"{MAX_FILE_BYTES // 10**6} MB")


def read_text(source: Source, declaration: re.Pattern[bytes] | None = None) -> str:
    """The decoded file, with LF line ends. `declaration` finds the encoding that it states."""
    blocks, size = [], 0
    for block in read_blocks(source.path):
        blocks.append(block)
        if (size := size + len(block)) > MAX_TEXT_BYTES:
            raise too_large(source.path, f"{MAX_TEXT_BYTES // 10**6} MB of text")
    declared = declaration and encodings.declared_encoding(b"".join(blocks[:1]), declaration)
    languages = (source.language,) if source.language else ()
    text = "".join(decode(blocks, source.path, source.encoding, languages, declared))
    return _LINE_END.sub("\n", text.replace("\0", "").rstrip("\x1a"))


def split_at_breaks(parts: Iterable[Paragraph]) -> Iterator[Paragraph]:
    """Given the parts between forced line breaks, rejoin those that go on in lower case."""
    paragraph: Paragraph = []
    for part in parts:
        start = "".join(piece.text for piece in part).lstrip()
        if start and (not start[0].islower() or LIST_ITEM.match(start)):
            yield paragraph
            paragraph = []
        paragraph += part
    yield paragraph
