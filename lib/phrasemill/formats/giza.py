"""Reads GIZA++ and MGIZA alignments (`*.A3.final`), which have three lines per sentence pair.

    # Sentence pair (1) source length 2 target length 3 alignment score : 0.001
    the house .
    NULL ({ 3 }) das ({ 1 }) Haus ({ 2 })

The second line is the generated sentence. The third lists each given word with the positions,
from 1, of the words that it generates. The file does not say which of the two is the source.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from phrasemill.errors import UserError

_HEADER = re.compile(r"\s*#\s*Sentence\s+pair\s+\((\d{1,18})\)")
_WORD = re.compile(r"[ \t]*([^ \t]+)[ \t]+\(\{((?:[ \t]+[0-9]{1,4})*)[ \t]*\}\)")


class GizaPair(NamedTuple):
    """The record of one sentence pair."""

    line: int  # of its header
    given: list[str]
    generated: list[str]
    links: list[int]  # given, generated, given, generated..., from 0


def is_giza(first_line: str) -> bool:
    """Whether a file with this first line is in GIZA's format."""
    return _HEADER.match(first_line) is not None


def read_giza(lines: Iterable[str], name: str) -> Iterator[GizaPair]:
    """Yield the records of a file, which must be numbered from 1 without gaps."""
    numbered = enumerate(lines, 1)
    records = ((number, line) for number, line in numbered if line.strip())
    for expected, (number, line) in enumerate(records, 1):
        header = _HEADER.match(line)
        if header is None:
            raise UserError(
                f"{name}, line {number}: expected '# Sentence pair ({expected})'. "
                "A GIZA file has three lines for each pair: mend the one before."
            )
        if int(header[1]) != expected:
            raise UserError(
                f"{name}, line {number}: pair {header[1]} stands where pair {expected} should. "
                "The file must hold every pair in order; merge MGIZA's parts first."
            )
        _, generated = next(numbered, (0, ""))
        _, given = next(numbered, (0, ""))
        yield _parse_record(
            name, number, [word for word in re.split("[ \t]", generated) if word], given
        )


def _parse_record(name: str, number: int, generated: list[str], line: str) -> GizaPair:
    words: list[str] = []
    links, offset = [], 0
    while word := _WORD.match(line, offset):
        for position in map(int, word[2].split()):
            if not 1 <= position <= len(generated):
                raise UserError(
                    f"{name}, line {number + 2}: position {position} is outside the "
                    f"{len(generated)} words of the line before. Mend the record."
                )
            if words:  # the first word is NULL
                links += [len(words) - 1, position - 1]
        words.append(word[1])
        offset = word.end()
    if line[offset:].strip() or words[:1] != ["NULL"]:
        raise UserError(
            f"{name}, line {number + 2}: expected 'NULL ({{ }}) word ({{ 1 2 }}) ...'. "
            "The file is cut short or damaged here."
        )
    return GizaPair(number, words[1:], generated, links)
