"""Defines the types that all corpus readers take and return.

A reader yields one `RawPair` for each row, entry or unit of its file, valid or not. It raises only
when the file as a whole cannot be used.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats.compression import read_blocks
from phrasemill.formats.languages import pick_language

UNDECODABLE = "undecodable"
MALFORMED = "malformed"
UNTRANSLATED = "untranslated"
FUZZY = "fuzzy"
OBSOLETE = "obsolete"
MISSING_LANGUAGE = "missing_language"
PROBLEMS = (UNDECODABLE, MALFORMED, MISSING_LANGUAGE, UNTRANSLATED, FUZZY, OBSOLETE)


class RawPair(NamedTuple):
    """A sentence pair as it was read. `problem` is one of `PROBLEMS`, or None if it is valid."""

    file: str
    line: int
    source: str
    target: str
    problem: str | None = None
    tmx_unit: str | None = None
    """The pair as a TMX `tu`, if it has more than its text: tags, properties or language codes."""
    tmx_header: str | None = None
    """The TMX `header` of a translation memory, on its first pair."""


class Segment(NamedTuple):
    """One side of a pair. Segments with a `key` are paired by it, the others by position."""

    line: int
    text: str
    problem: str | None = None
    key: tuple[str, ...] | None = None


@dataclass(frozen=True)
class ReadOptions:
    """The `input` settings that a reader needs. None means that it is detected from the file."""

    languages: tuple[str, str]
    encodings: tuple[str | None, str | None] = (None, None)
    format: str | None = None
    columns: tuple[str, ...] | None = None
    delimiter: str | None = None
    quoted: bool | None = None


def require_nonempty(path: str) -> None:
    """Raise if the file is empty, which is the likeliest reason why detection has failed."""
    if not next(read_blocks(path, binary=True), b"").strip():
        raise UserError(f"{path} is empty. Check the program that wrote it, or the path.")


def orient_pair(pair: RawPair, declared: tuple[str, str], wanted: tuple[str, str]) -> RawPair:
    """Swap the sides if the file declares the wanted languages in the reverse order.

    A declared language is "" where the file does not state it. If neither order matches, the pair
    is marked `MISSING_LANGUAGE`.
    """
    if _fits(declared, wanted):
        return pair
    if _fits(declared[::-1], wanted):
        return pair._replace(source=pair.target, target=pair.source)
    return pair._replace(problem=MISSING_LANGUAGE)


def complete_languages(declared: tuple[str, str], wanted: tuple[str, str]) -> tuple[str, str]:
    """Return the languages in the file's order, with a wanted one for each that it leaves out."""
    source, target = wanted if _fits(declared, wanted) else wanted[::-1]
    return declared[0] or source, declared[1] or target


def _fits(declared: tuple[str, str], wanted: tuple[str, str]) -> bool:
    sides = zip(declared, wanted, strict=True)
    return all(not code or pick_language(language, [code]) for code, language in sides)


LineParser = Callable[[Iterable[tuple[int, str]]], Iterator[RawPair]]


@dataclass(frozen=True)
class CorpusFormat:
    """A format that holds both languages in one file.

    `languages` lists the languages of a file, with its source language first. `write` takes
    (source, target) rows and the two languages, and yields the file's text in pieces.
    `line_parser` returns a function from any of a file's numbered lines to their pairs, or None if
    a row of that file may span lines.
    """

    name: str
    suffixes: tuple[str, ...]
    read: Callable[[str, ReadOptions], Iterator[RawPair]]
    languages: Callable[[str, str | None], list[str]]
    root_element: str | None = None
    write: Callable[[Iterable[tuple[str, str]], tuple[str, str]], Iterator[str]] | None = None
    line_parser: Callable[[str, ReadOptions], LineParser | None] = lambda path, options: None


@dataclass(frozen=True)
class SideFormat:
    """A format with one language per file. `read` takes a path, an encoding and a language.

    If `tokenized` is set, `read` returns space-joined tokens, which are not tokenised again.
    """

    name: str
    suffixes: tuple[str, ...]
    read: Callable[[str, str | None, str], Iterator[Segment]]
    tokenized: bool = False
