"""Reads and writes word alignments in the format of Pharaoh and Moses.

Each sentence pair is a line such as `0-0 1-2`, with the source position first, counted from 0.
In memory a pair's links are one flat list: source, target, source, target...
Gold files also mark possible links, as `1?2` or `1p2`.
"""

import re
from collections.abc import Iterator, Sequence
from os import PathLike
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import UserError
from phrasemill.formats.text import display_name, read_lines

_LINK = re.compile(r"([0-9]{1,4})([-?p])([0-9]{1,4})")
_CLEAN_LINE = r"^([0-9]{1,4}-[0-9]{1,4}( [0-9]{1,4}-[0-9]{1,4})*)?$"


class LinkSets(NamedTuple):
    """One pair's links. Every sure link is also possible."""

    sure: frozenset[tuple[int, int]]
    possible: frozenset[tuple[int, int]]


def read_link_sets(path: str | PathLike[str], encoding: str | None = None) -> Iterator[LinkSets]:
    """Yield the links of each line of a file of gold or predicted alignments."""
    for number, line in enumerate(read_lines(path, encoding), 1):
        links = _parse_line(line, f"{display_name(path)}, line {number}")
        sure = frozenset((source, target) for source, mark, target in links if mark == "-")
        yield LinkSets(sure, frozenset((source, target) for source, _, target in links))


def parse_links(lines: Sequence[str], name: str, first_line: int = 1) -> pa.ListArray:
    """Parse lines into a `list<int16>` column, keeping the order and the possible links."""
    column = pc.ascii_trim_whitespace(pa.array(lines, pa.string()))
    irregular = pc.invert(pc.match_substring_regex(column, _CLEAN_LINE))
    if rows := pc.indices_nonzero(irregular).to_pylist():
        parsed = (_parse_line(lines[row], f"{name}, line {first_line + row}") for row in rows)
        normalized = [
            " ".join(f"{source}-{target}" for source, _, target in links) for links in parsed
        ]
        column = pc.replace_with_mask(column, irregular, pa.array(normalized))
    column = pc.if_else(pc.equal(column, ""), None, pc.replace_substring(column, "-", " "))
    return pc.split_pattern(column, " ").fill_null([]).cast(pa.list_(pa.int16()))


def format_links(links: pa.ListArray, probabilities: pa.ListArray | None = None) -> pa.Array:
    """Format a `list<int16>` column as lines, without line ends: `0-1`, or `0-1:0.97`."""
    numbers = links.flatten().cast(pa.string())
    sources = np.arange(0, len(numbers), 2)
    written = pc.binary_join_element_wise(numbers.take(sources), numbers.take(sources + 1), "-")
    if probabilities is not None:
        written = pc.binary_join_element_wise(
            written, probabilities.flatten().cast(pa.string()), ":"
        )
    offsets = links.offsets.to_numpy()
    return pc.binary_join(pa.ListArray.from_arrays((offsets - offsets[0]) // 2, written), " ")


def _parse_line(line: str, place: str) -> list[tuple[int, str, int]]:
    links = []
    for field in line.split():
        link = _LINK.fullmatch(field)
        if link is None:
            raise UserError(
                f"{place}: {field[:40]!r} is not a link. A line holds the links of one sentence "
                "pair, as in '0-0 1-2': source position first, counted from 0."
            )
        links.append((int(link[1]), link[2], int(link[3])))
    return links
