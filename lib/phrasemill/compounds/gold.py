"""Reads gold splits: `word ||| # parts`, or a lattice of accepted splits, as in cdec.

A tab may also separate the word from its parts. Parts may be base forms, so a split is reduced to
its split points: the offsets in the word at which the second and later parts start.
"""

import ast
import logging
import re
import unicodedata
from collections.abc import Iterator, Sequence
from os import PathLike

from phrasemill.errors import UserError
from phrasemill.formats.text import display_name, read_lines

log = logging.getLogger(__name__)

SplitPoints = tuple[int, ...]
GoldSplits = dict[str, set[SplitPoints]]
"""The accepted splits of each lowercased word. `()` stands for the unsplit word."""

_SEPARATOR = re.compile(r"\|\|\||\t")
_START = "#"
_MIN_MATCH_LENGTH = 2
_MAX_PATHS = 10_000


def read_gold(path: str | PathLike[str], encoding: str | None = None) -> GoldSplits:
    """Read a gold file. A word that is listed several times accepts all of its splits."""
    name = display_name(path)
    gold: GoldSplits = {}
    for number, line in enumerate(read_lines(path, encoding), 1):
        if not line.strip():
            continue
        try:
            word, splits = _parse(line)
        except (ValueError, SyntaxError, TypeError, IndexError, RecursionError):
            raise UserError(
                f"{name}, line {number}: this is not a gold split. Write a word, ||| or a tab, and "
                "its parts with spaces between them, or a lattice in cdec's format."
            ) from None
        accepted = {
            points for parts in splits if (points := find_split_points(word, parts)) is not None
        }
        if accepted:
            gold.setdefault(word, set()).update(accepted)
        else:
            log.warning(
                "%s, line %d: skipped, since the parts are not in '%s'.", name, number, word
            )
    if not gold:
        raise UserError(f"{name} has no gold splits. Write lines such as: glashaus ||| glas haus")
    return gold


def find_split_points(word: str, parts: Sequence[str]) -> SplitPoints | None:
    """Return the split points, or None if a part is not in the word.

    Each part starts where the longest prefix of it matches.
    """
    text, forms = _strip_accents(word), [_strip_accents(part) for part in parts]
    points = [0]
    matched = _common_prefix_length(text, forms[0])
    if not matched:
        return None
    for form in forms[1:]:
        # A base form may by chance match the first two letters of the next part as well.
        starts = range(points[-1] + max(matched - 2, 1), len(text))
        candidates = [
            (_common_prefix_length(text[start:], form), -abs(start - points[-1] - matched), start)
            for start in starts
        ]
        matched, _, start = max(candidates, default=(0, 0, 0))
        if matched < min(_MIN_MATCH_LENGTH, len(form)):
            return None
        points.append(start)
    return tuple(points[1:])


def _common_prefix_length(text: str, form: str) -> int:
    differing = (at for at, (a, b) in enumerate(zip(text, form, strict=False)) if a != b)
    return next(differing, min(len(text), len(form)))


def _strip_accents(word: str) -> str:
    """Lowercase and strip accents letter by letter, so that `Buch` is found in `Bücherregal`."""
    return "".join(unicodedata.normalize("NFD", letter)[0] for letter in word.lower())


def _parse(line: str) -> tuple[str, list[list[str]]]:
    left, right = (field.strip().strip('"') for field in _SEPARATOR.split(line.strip(), maxsplit=1))
    (word,) = left.lower().split()
    if _SEPARATOR.search(right.strip("|\t ")):
        raise ValueError(line)
    right = right.strip("|\t ")
    paths = _lattice_paths(ast.literal_eval(right)) if right.startswith("(") else [right.split()]
    splits = [[part for part in path if part != _START] for path in paths]
    if not splits or not all(splits):
        raise ValueError(line)
    return word, splits


def _lattice_paths(lattice: Sequence[Sequence[tuple[str, float, int]]]) -> Iterator[list[str]]:
    """Enumerate the paths. Each node lists its edges as (label, weight, distance to end node)."""
    stack: list[tuple[int, list[str]]] = [(0, [])]
    for _ in range(_MAX_PATHS):
        if not stack:
            return
        node, labels = stack.pop()
        if node == len(lattice):
            yield labels
            continue
        for label, _, distance in lattice[node]:
            if distance < 1 or not isinstance(label, str):
                raise ValueError(label)
            stack.append((min(node + distance, len(lattice)), [*labels, label]))
    raise ValueError("too many paths")
