"""Reads lines of text in any common encoding and compression. All commands read text this way.

Compression and encoding are detected from the content, and accents are composed (NFC). LF and CRLF
end a line. So does CR, in a file that has almost no LF. No other character ends a line.
"""

import codecs
import logging
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from os import PathLike
from typing import TypeVar

from phrasemill.errors import UserError
from phrasemill.formats import encodings
from phrasemill.formats.compression import BLOCK_BYTES, read_blocks
from phrasemill.formats.mixed_encodings import decode_cp1252_or_utf8

log = logging.getLogger(__name__)

Line = TypeVar("Line")
_Languages = str | tuple[str, ...] | None

MAX_LINE_CHARACTERS = 1 << 24
_LINE_END_WINDOW = 1 << 20
_MIN_CRS_PER_LF = 20
_ASCII = bytes(range(128))


def read_lines(
    path: str | PathLike[str], encoding: str | None = None, language: _Languages = None
) -> Iterator[str]:
    """Yield each line of a file, a URI or standard input (`-`), without its line end.

    A line that does not decode is an error. `language`, or several, help to detect a code page.
    """
    return chain.from_iterable(read_line_batches(path, encoding, language))


def read_line_batches(
    path: str | PathLike[str], encoding: str | None = None, language: _Languages = None
) -> Iterator[list[str]]:
    """Yield the lines of `read_lines` in batches, each as soon as it has arrived."""
    name, count = display_name(path), 0
    languages = (language,) if isinstance(language, str) else language or ()
    blocks = decode(read_blocks(str(path)), name, encoding, languages)
    for lines in split_lines(blocks, name):
        for index, line in enumerate(lines):
            if not line.isascii() and encodings.UNDECODABLE.search(line):
                if index:
                    yield lines[:index]
                raise _undecodable_error(name, count + index + 1, line)
        count += len(lines)
        yield lines


def numbered_lines(
    path: str | PathLike[str],
    encoding: str | None = None,
    languages: tuple[str, ...] = (),
    declared: str | None = None,
) -> Iterator[tuple[int, str]]:
    """Yield lines numbered from 1. The caller must check them for `encodings.UNDECODABLE`."""
    name = display_name(path)
    blocks = decode(read_blocks(str(path)), name, encoding, languages, declared)
    return enumerate(chain.from_iterable(split_lines(blocks, name)), 1)


def trim_to_same_length(
    texts: Sequence[list[Line]],
    paths: Sequence[str | PathLike[str]],
    is_blank: Callable[[Line], bool] = lambda line: not str(line).strip(),
    remedy: str = "Every file needs one line for each segment.",
) -> list[list[Line]]:
    """Trim line-aligned files to the shortest one. The extra lines must be blank."""
    shortest = min(range(len(texts)), key=lambda index: len(texts[index]))
    length = len(texts[shortest])
    for path, lines in zip(paths, texts, strict=True):
        if len(lines) > length:
            unequal = (
                f"{display_name(paths[shortest])} has {length:,} lines and {display_name(path)} "
                f"has {len(lines):,}."
            )
            if not all(map(is_blank, lines[length:])):
                raise UserError(f"{unequal} {remedy}")
            log.warning("%s The extra ones are blank, and are left out.", unequal)
    return [lines[:length] for lines in texts]


def display_name(path: str | PathLike[str]) -> str:
    return "standard input" if str(path) == "-" else str(path)


def decode(
    blocks: Iterable[bytes],
    name: str,
    encoding: str | None,
    languages: tuple[str, ...] = (),
    declared: str | None = None,
) -> Iterator[str]:
    """Decode blocks of bytes. A byte-order mark overrides `encoding`, and is dropped.

    The encoding that the file has `declared` is used only if its bytes are not UTF-8, since editors
    convert files without updating their declarations.
    """
    blocks = iter(blocks)
    start = b""
    while len(start) < 4 and not start.endswith(b"\n") and (block := next(blocks, b"")):
        start += block
    encoding = _evident_encoding(start, encoding)
    first = True
    if encoding:
        blocks = chain([start], blocks)
    else:
        while start.isascii():
            if not start:
                return
            yield start.decode("ascii")
            start, first = next(blocks, b""), False
        start = _detection_sample(start, blocks)
        encoding = encodings.detect_encoding(start, name, languages, declared)
        blocks = chain([start], blocks)
        if encoding == "cp1252":
            yield from decode_cp1252_or_utf8(blocks)
            return
    decoder = codecs.getincrementaldecoder(encoding)(encodings.MARK_UNDECODABLE)
    for block in blocks:
        text = decoder.decode(block)
        yield text.removeprefix("\ufeff") if first else text
        first = False
    yield decoder.decode(b"", final=True)


def is_utf8(
    start: bytes, rest: Iterator[bytes], name: str, encoding: str | None, languages: tuple[str, ...]
) -> bool:
    """Whether `decode` reads these blocks as UTF-8. This reads only as many as it takes to tell."""
    if evident := _evident_encoding(start, encoding):
        return evident == "utf-8"
    start = next((block for block in chain([start], rest) if not block.isascii()), b"")
    sample = _detection_sample(start, rest)
    return encodings.detect_encoding(sample, name, languages, None) == "utf-8"


def _evident_encoding(start: bytes, encoding: str | None) -> str | None:
    encoding = encoding and encodings.check_encoding(encoding)
    if encoding == "utf-16":
        encoding = encodings.utf16_without_bom(start) or "utf-16-le"
    return encodings.bom_encoding(start) or encoding or encodings.utf16_without_bom(start)


def _detection_sample(first: bytes, blocks: Iterator[bytes]) -> bytes:
    """Read enough bytes that one stray byte cannot decide the encoding.

    A short block that ends a line stops the reading, so that it never waits for a terminal.
    """
    sample = [first]
    outside_ascii = len(first.translate(None, _ASCII))
    while outside_ascii < 200 and len(sample) < 32:
        if len(sample[-1]) < BLOCK_BYTES and sample[-1].endswith((b"\n", b"\r")):
            break
        sample.append(next(blocks, b""))
        outside_ascii += len(sample[-1].translate(None, _ASCII))
    return b"".join(sample)


def split_lines(blocks: Iterable[str], name: str) -> Iterator[list[str]]:
    """Cut blocks of text into lists of whole lines."""
    line_end = None
    rest = ""
    count = 0
    for block in blocks:
        text = rest + block
        if line_end is None and "\n" in block:
            # A file with CR line ends may have an LF inside a cell, or one appended by an editor.
            line_end = "\r" if text.count("\r") >= _MIN_CRS_PER_LF * text.count("\n") else "\n"
        elif line_end is None and len(text) > _LINE_END_WINDOW and text.count("\r") > 100:
            line_end = "\r"
        if line_end == "\r":
            text = text.removeprefix("" if rest or not count else "\n")  # a CRLF across blocks
            text = text.replace("\r\n", "\r").replace("\n", "\r")
        whole, separator, rest = text.rpartition(line_end or "\n")
        if separator:
            lines = cut_lines(whole, separator)
            count += len(lines)
            yield lines
        if len(rest) > MAX_LINE_CHARACTERS:
            raise long_line_error(name, count + 1)
    if rest:
        line_end = line_end or "\r"
        yield cut_lines(rest.removesuffix(line_end), line_end)


def long_line_error(name: str, number: int) -> UserError:
    return UserError(
        f"{name}, line {number}: the line is longer than the limit of "
        f"{MAX_LINE_CHARACTERS:,} characters. Give text with one sentence a line."
    )


def compose(text: str) -> str:
    """Apply Unicode normalisation form NFC."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def cut_lines(text: str, line_end: str) -> list[str]:
    """Cut whole lines apart. The last has no line end."""
    if line_end == "\n" and "\r" in text:
        text = text.replace("\r\n", "\n").removesuffix("\r")
    # Compose each line separately: checking a line is much quicker than composing a block.
    return [compose(line) for line in text.split(line_end)]


def _undecodable_error(name: str, number: int, line: str) -> UserError:
    match = encodings.UNDECODABLE.search(line)
    start = max(0, match.start() - 30) if match else 0
    return UserError(
        f"{name}, line {number}: some bytes are not in the encoding of the rest of the file "
        f"('{encodings.escape_undecodable(line[start : start + 60])}'). Mend the line. "
        f"{encodings.REMEDY}"
    )
