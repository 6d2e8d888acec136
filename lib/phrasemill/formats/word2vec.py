"""Reads word vectors in word2vec's text or binary format, or as headerless text like GloVe's."""

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice

import numpy as np

from phrasemill.errors import UserError
from phrasemill.formats.compression import read_blocks
from phrasemill.formats.text import compose, read_lines

_WordVectors = Iterator[tuple[str, np.ndarray]]

_BINARY_HEADER = re.compile(rb"(\d{1,12}) (\d{1,6}) *\r?\n")
_FIRST_AS_TEXT = re.compile(rb"\s*\S+[ \t][ -~\t]{3,}(\r|\n|\Z)")
_MODEL_MAGIC = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05", b"\x93NUMPY", b"\xba\x16O/")
"""The first bytes of pickles, NumPy arrays and fastText's own models."""
_LONGEST_WORD = 10_000


def read_vectors(path: str, limit: int) -> tuple[list[str], np.ndarray]:
    """Return the first `limit` words, and a matrix with a row for each."""
    with closing(read_blocks(path, binary=True)) as blocks:  # type: ignore[type-var]
        start = next(blocks, b"")
        if start.startswith(_MODEL_MAGIC):
            raise UserError(
                f"{path} is a program's own model file, which is never loaded. Save its vectors "
                "in word2vec format: gensim's save_word2vec_format, or fastText's .vec file."
            )
        header = _BINARY_HEADER.match(start)
        if header and start[header.end() :].strip() and not _is_text(start, header):
            entries = _read_binary(
                path, start[header.end() :], blocks, int(header[1]), int(header[2])
            )
        else:
            entries = _read_text(path)
        rows = list(islice(entries, limit))
    if len(rows) < 2:
        raise UserError(f"{path} has fewer than two word vectors. Give a word2vec file.")
    return [word for word, _ in rows], np.stack([vector for _, vector in rows])


def _is_text(start: bytes, header: re.Match[bytes]) -> bool:
    """Tell the text format from the binary one.

    The bytes of a binary vector may look like a short line by chance, but not like a row of
    numbers.
    """
    first = _FIRST_AS_TEXT.match(start, header.end())
    numbers = first and len(first[0].split()) > min(int(header[2]), 2)
    return bool(numbers) or not re.search(rb"[\x00-\x08\x0e-\x1f\x80-\xff]", start)


def _read_text(path: str) -> _WordVectors:
    declared, dimensions, count = None, 0, 0
    for number, line in enumerate(read_lines(path), 1):
        fields = [field for field in line.replace("\t", " ").split(" ") if field]
        if not fields:
            continue
        if not dimensions and len(fields) == 2 and all(map(str.isdecimal, fields)):
            declared, dimensions = map(int, fields)
            continue
        dimensions = dimensions or len(fields) - 1
        vector = _parse_vector(fields[-dimensions:]) if len(fields) > dimensions > 0 else None
        # A few words in published files contain spaces, but an extra number is an error.
        if vector is None or (len(fields) > dimensions + 1 and _is_fraction(fields[1])):
            raise UserError(
                f"{path}, line {number}: this is not a word and {dimensions or 'its'} finite "
                "numbers, between spaces and with a decimal point. Mend or remove the line."
            )
        count += 1
        yield " ".join(fields[:-dimensions]), vector
    if declared is not None and count < declared:
        raise _truncated_error(path, count, declared)


def _is_fraction(field: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d*\.\d+([eE].*)?", field))


def _parse_vector(fields: list[str]) -> np.ndarray | None:
    try:
        with np.errstate(over="ignore"):
            vector = np.array(fields, np.float32)
    except ValueError:
        return None
    return vector if np.isfinite(vector).all() else None


def _read_binary(
    path: str, data: bytes, blocks: Iterator[bytes], size: int, width: int
) -> _WordVectors:
    offset = 0
    for count in range(size):
        while len(data) - offset < _LONGEST_WORD + 4 * width and (more := next(blocks, b"")):
            data, offset = data[offset:] + more, 0
        space = data.find(b" ", offset, offset + _LONGEST_WORD)
        if space < 0 or not width or space + 1 + 4 * width > len(data):
            raise _truncated_error(path, count, size)
        # word2vec cuts long words in the middle of a character.
        word = data[offset:space].lstrip(b"\n").decode(errors="replace")
        vector = np.frombuffer(data, "<f4", width, space + 1).copy()
        if not np.isfinite(vector).all():
            raise UserError(f"{path}: vector {count + 1:,} is not finite. Get a sound copy.")
        yield compose(word), vector
        offset = space + 1 + 4 * width
    if data[offset:].strip():
        raise UserError(
            f"{path} does not end after the {size:,} vectors of {width} numbers that its first "
            "line promises. Mend that line, or save the file again."
        )


def _truncated_error(path: str, count: int, declared: int) -> UserError:
    return UserError(
        f"{path} ends after {count:,} of the {declared:,} vectors that its first line promises. "
        "Get a whole copy, or mend that line."
    )
