"""Reads and writes ARPA files of backoff language models, as SRILM and KenLM write them.

Rows have the columns order, ngram, log10_probability and log10_backoff. Words are passed through
unchanged.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import UserError
from phrasemill.formats.text import display_name, read_lines

LOG_ZERO = -99.0
"""The customary stand-in for the logarithm of zero."""

_NUMBER = r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[iI]nf(inity)?)$"
_LINES_PER_BLOCK = 100_000
_LINE_END = "\n"
_COUNT = re.compile(r"ngram\s+(\d+)\s*=\s*(\d+)")


def format_arpa(counts: Sequence[int], batches: Iterable[pa.RecordBatch]) -> Iterator[str]:
    """Yield the file in pieces. Rows must be sorted by n-gram order; `counts` starts at order 1."""
    yield "\\data\\\n"
    yield "".join(f"ngram {order}={count}\n" for order, count in enumerate(counts, start=1))
    current_order = 0
    for batch in batches:
        for order in pc.unique(batch["order"]).to_pylist():
            if order > current_order:
                yield f"\n\\{order}-grams:\n"
                current_order = order
            rows = batch.filter(pc.equal(batch["order"], order))
            fields = [rows["log10_probability"], rows["ngram"], rows["log10_backoff"]]
            yield join_lines(fields if order < len(counts) else fields[:2])
    yield "\n\\end\\\n"


def join_lines(columns: Sequence[pa.Array]) -> str:
    """Format each row as a tab-separated line. Numbers get enough digits to round-trip."""
    lines = pc.binary_join_element_wise(*(column.cast(pa.string()) for column in columns), "\t")
    return f"{pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), _LINE_END)[0]}\n"


class _LineBlock(NamedTuple):
    """Non-blank lines of the file `name`, with their line numbers for error messages."""

    name: str
    text: pa.Array
    numbers: np.ndarray

    def error(self, row: int, cause: str, remedy: str = "Mend the line.") -> UserError:
        shown = self.text[row].as_py()[:80]
        return UserError(f"{self.name}, line {self.numbers[row]}: {cause} ({shown!r}). {remedy}")

    def require(self, condition: pa.Array | np.ndarray, cause: str) -> None:
        if len(faulty := np.flatnonzero(~np.asarray(condition))):
            raise self.error(int(faulty[0]), cause)


def read_arpa(location: str) -> Iterator[pa.RecordBatch]:
    """Yield the rows in file order, and check their counts against the header.

    All n-grams of a batch have the same order.
    """
    name = display_name(location)
    declared: list[int] = []
    actual: list[int] = []
    started = False
    for lines in _line_blocks(location):
        first = lines.text[0].as_py()
        if not started:
            started = first == "\\data\\"
        elif first == "\\end\\":
            if actual + [0] * (len(declared) - len(actual)) != declared:
                raise UserError(
                    f"{name}: the header announces {declared} n-grams of each order, but there "
                    f"are {actual}. Mend the header, or write the model again."
                )
            return
        elif first.startswith("\\"):
            if first != f"\\{len(actual) + 1}-grams:" or len(actual) == len(declared):
                expected = (
                    f"\\{len(actual) + 1}-grams:" if len(actual) < len(declared) else "\\end\\"
                )
                raise lines.error(0, f"by the header, {expected} should come here")
            actual.append(0)
        elif not actual:
            _add_counts(lines, declared)
        else:
            actual[-1] += len(lines.text)
            yield _parse_rows(lines, len(actual))
    if not started:
        raise UserError(
            f"{name} is not an ARPA file: it has no line \\data\\. Give the text model."
        )
    raise UserError(f"{name} stops before \\end\\, so it was cut short. Copy or write it again.")


def _line_blocks(location: str) -> Iterator[_LineBlock]:
    """Yield blocks of non-blank lines with single spaces. A heading is a block by itself."""
    name, number = display_name(location), 1
    lines = read_lines(location)
    while block := list(islice(lines, _LINES_PER_BLOCK)):
        text = pc.ascii_trim(pc.replace_substring(pa.array(block, pa.string()), "\t", " "), " ")
        if pc.any(pc.match_substring(text, "  ")).as_py():
            text = pc.replace_substring_regex(text, " +", " ")
        nonblank = np.flatnonzero(np.asarray(pc.binary_length(text)))
        text = text.take(nonblank)
        headings = np.flatnonzero(np.asarray(pc.starts_with(text, "\\")))
        cuts = np.unique([0, *headings, *(headings + 1), len(text)])
        for start, stop in pairwise(cuts):
            yield _LineBlock(name, text[start:stop], number + nonblank[start:stop])
        number += len(block)


def _add_counts(lines: _LineBlock, declared: list[int]) -> None:
    for row, line in enumerate(lines.text.to_pylist()):
        match = _COUNT.fullmatch(line)
        if not match or int(match[1]) != len(declared) + 1:
            raise lines.error(row, f"expected 'ngram {len(declared) + 1}=COUNT'")
        declared.append(int(match[2]))


def _parse_rows(lines: _LineBlock, order: int) -> pa.RecordBatch:
    fields = pc.split_pattern(lines.text, " ")
    extra_fields = np.asarray(pc.list_value_length(fields)) - (order + 1)
    lines.require(
        (extra_fields == 0) | (extra_fields == 1),
        f"expected a log probability, {order} word(s), and perhaps a log backoff",
    )
    last_fields = fields.flatten().take(np.asarray(fields.offsets)[1:] - 1)
    probabilities = _parse_numbers(lines, pc.list_element(fields, 0), "probability")
    lines.require(probabilities <= 1e-4, "the log probability is above zero")
    return pa.record_batch(
        {
            "order": np.full(len(fields), order, np.int32),
            "ngram": pc.binary_join(pc.list_slice(fields, 1, order + 1), " "),
            "log10_probability": np.minimum(probabilities, 0),
            "log10_backoff": _parse_numbers(
                lines, pc.if_else(extra_fields == 1, last_fields, "0"), "backoff"
            ),
        }
    )


def _parse_numbers(lines: _LineBlock, texts: pa.Array, what: str) -> np.ndarray:
    lines.require(pc.match_substring_regex(texts, _NUMBER), f"the log {what} is not a number")
    numbers = np.asarray(texts.cast(pa.float32()))
    lines.require(numbers < np.inf, f"the log {what} is infinite")
    return np.where(numbers == -np.inf, np.float32(LOG_ZERO), numbers)
