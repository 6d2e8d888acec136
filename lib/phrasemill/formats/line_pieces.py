"""Cuts a large text file into pieces of whole lines, which different processes can read.

A piece gives exactly the lines that `text.numbered_lines` gives. That needs a file in UTF-8 with LF
or CRLF line ends, where a line feed byte is always the end of a line.
"""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from phrasemill.formats import archives, encodings, files, text
from phrasemill.formats.compression import read_blocks

_SEARCH_BYTES = 1 << 16


class LinePiece(NamedTuple):
    """The bytes from `start` to `end` of `location`, the file or a copy of a part of it."""

    location: str
    start: int
    end: int
    size: int
    """The number of lines."""
    first: int = 1
    """The first line's number in the file."""

    def lines(self, name: str) -> list[str]:
        """`name` is the file's, for an error."""
        with files.open_input(self.location) as file:
            content = file.read_at(self.end - self.start, self.start)
        decoded = content.decode("utf-8", encodings.MARK_UNDECODABLE)
        decoded = decoded.removeprefix("\ufeff") if self.first == 1 else decoded
        lines = text.cut_lines(decoded.removesuffix("\n"), "\n")
        for number, line in enumerate(lines, self.first):
            if len(line) > text.MAX_LINE_CHARACTERS:
                raise text.long_line_error(name, number)
        return lines


def can_be_cut(path: str, encoding: str | None, languages: tuple[str, ...]) -> bool:
    blocks = read_blocks(path)
    start = next(blocks, b"")
    if b"\n" not in start or start.count(b"\r") > start.count(b"\n"):
        return False
    return text.is_utf8(start, blocks, path, encoding, languages)


def is_plain(path: str) -> bool:
    """Whether the file's bytes are its text, so that a piece can be read in place."""
    if archives.split_member(path):
        return False
    with files.open_input(path) as file:
        return bool(file.read(64) == next(read_blocks(path), b"")[:64])


def piece_between(path: str, start: int, end: int) -> LinePiece:
    """The lines of a plain file that start within this range of bytes. There may be none."""
    with files.open_input(path) as file:

        def line_start(offset: int) -> int:
            while 0 < offset < file.size():
                if (found := file.read_at(_SEARCH_BYTES, offset - 1).find(b"\n")) >= 0:
                    return int(offset + found)
                offset += _SEARCH_BYTES
            return int(min(offset, file.size()))

        start, end = line_start(start), line_start(end)
        return LinePiece(path, start, end, _count(file.read_at(end - start, start)))


def copy_in_pieces(path: str, folder: str, size: int) -> Iterator[LinePiece]:
    """Unpack any file into pieces of about `size` bytes in `folder`, without decoding it."""
    pending = bytearray()
    for block in chain(read_blocks(path), [b""]):
        pending += block
        if len(pending) >= size or not block:
            end = pending.rfind(b"\n") + 1 if block else len(pending)
            if not end and len(pending) > 4 * text.MAX_LINE_CHARACTERS:
                end = len(pending)  # reading this piece reports the line
            if end:
                content, location = bytes(pending[:end]), f"{folder}/{uuid.uuid4().hex}.txt"
                del pending[:end]
                with files.open_output(location) as file:
                    file.write(content)
                yield LinePiece(location, 0, end, _count(content))


def numbered(pieces: Iterable[LinePiece]) -> list[LinePiece]:
    """Give all pieces of a file, in order, their line numbers. Drop those without lines."""
    kept = [piece for piece in pieces if piece.size]
    firsts = accumulate((piece.size for piece in kept), initial=1)
    return [piece._replace(first=first) for piece, first in zip(kept, firsts, strict=False)]


def overlapping(pieces: Sequence[LinePiece], other: LinePiece) -> list[LinePiece]:
    """The pieces that hold the lines with the same numbers as those of `other`."""
    stop = other.first + other.size
    return [each for each in pieces if each.first < stop and other.first < each.first + each.size]


def _count(content: bytes) -> int:
    return content.count(b"\n") + (content[-1:] not in (b"", b"\n"))
