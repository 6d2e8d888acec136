"""Reads and writes Moses' n-best files, and reads its feature weights.

    0 ||| a small house  ||| LM0= -12.5 TranslationModel0= -1 -2 -1.5 -3 ||| -8.75 ||| 0-0 1-1 2-2

The fields are the input's number from 0, the tokens, the feature values, the score and, if there
are any, the word links.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from os import PathLike
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats.moses_text import escape, unescape
from phrasemill.formats.text import display_name, read_lines

_SEPARATOR = re.compile(r"(?<!\S)\|\|\|(?!\S)")
_LINK = re.compile(r"([0-9]+)-([0-9]+)")
_SEGMENTATION = re.compile(r"[0-9]+(-[0-9]+)?=[0-9]+(-[0-9]+)?")


class NbestEntry(NamedTuple):
    sentence: int
    tokens: Sequence[str]
    features: Mapping[str, Sequence[float]]
    score: float
    links: Sequence[tuple[int, int]] | None = None


def format_nbest_entry(entry: NbestEntry) -> str:
    """Format an entry as one line, without a line end."""
    features = " ".join(
        " ".join([f"{name}=", *map(_format_number, values)])
        for name, values in entry.features.items()
    )
    text = escape(" ".join(entry.tokens))
    fields = [str(entry.sentence), f"{text} ", features, _format_number(entry.score)]
    if entry.links is not None:
        fields.append(" ".join(f"{source}-{target}" for source, target in entry.links))
    return " ||| ".join(fields)


def read_nbest_entries(
    path: str | PathLike[str], encoding: str | None = None
) -> Iterator[NbestEntry]:
    """Yield the entries of a file, which must be sorted by sentence number."""
    last = 0
    for number, line in enumerate(read_lines(path, encoding), 1):
        if not line.strip():
            continue
        place = f"{display_name(path)}, line {number}"
        entry = _parse_entry(line, place)
        if entry.sentence < last:
            raise UserError(
                f"{place}: sentence {entry.sentence} comes after sentence {last}. "
                "Sort the file by its first field, with: sort -s -n -k1,1"
            )
        last = entry.sentence
        yield entry


def read_nbest_lists(
    path: str | PathLike[str], encoding: str | None = None
) -> Iterator[list[NbestEntry]]:
    """Yield the n-best list of each sentence that has entries."""
    entries = read_nbest_entries(path, encoding)
    return (list(group) for _, group in groupby(entries, lambda entry: entry.sentence))


def read_weights(path: str | PathLike[str]) -> dict[str, list[float]]:
    """Read lines such as `LM0= 0.5`, alone or in the `[weight]` section of a `moses.ini`."""
    name = display_name(path)
    lines = [line.partition("#")[0].strip() for line in read_lines(path)]
    weights: dict[str, list[float]] = {}
    in_weights = "[weight]" not in lines
    for number, line in enumerate(lines, 1):
        if line.startswith("["):
            in_weights = line == "[weight]"
        elif in_weights:
            _add_features(weights, re.sub(r"\s*=", "= ", line), f"{name}, line {number}")
    if not weights:
        raise UserError(f"{name} has no weights. Give lines such as 'LM0= 0.5'.")
    return weights


def _format_number(value: float) -> str:
    return f"{value + 0.0:.8g}"  # adding zero drops the sign of -0


def _parse_entry(line: str, place: str) -> NbestEntry:
    fields = _SEPARATOR.split(line)
    if len(fields) < 4 or not re.fullmatch("[0-9]+", fields[0].strip()):
        raise UserError(
            f"{place}: this is not an n-best entry. Expected: "
            "sentence number ||| tokens ||| Name= values ... ||| score"
        )
    features: dict[str, list[float]] = {}
    _add_features(features, fields[2], place)
    links = None
    for field in fields[4:]:
        words = field.split()
        if words and all(map(_SEGMENTATION.fullmatch, words)):
            continue  # the phrase segmentation, which Moses can put before the links
        links = [_parse_link(word, place) for word in words]
    tokens = [unescape(token) for token in fields[1].strip(" \t").split(" ") if token]
    return NbestEntry(
        int(fields[0]), tokens, features, _parse_number(fields[3].strip(), place), links
    )


def _add_features(features: dict[str, list[float]], text: str, place: str) -> None:
    values = None
    for word in text.split():
        if word.endswith(("=", ":")):  # older versions of Moses write a colon
            if word[:-1] in features:
                raise UserError(f"{place}: the feature {word[:-1]} is given twice. Remove one.")
            values = features[word[:-1]] = []
        elif values is None:
            raise UserError(f"{place}: '{word}' has no feature name before it, such as 'LM0='.")
        else:
            values.append(_parse_number(word, place))


def _parse_number(word: str, place: str) -> float:
    try:
        if math.isfinite(value := float(word.replace("−", "-"))):
            return value
    except ValueError:
        pass
    raise UserError(f"{place}: '{word}' is not a finite number. Write one such as -1.25.")


def _parse_link(word: str, place: str) -> tuple[int, int]:
    if not (link := _LINK.fullmatch(word)):
        raise UserError(f"{place}: '{word}' is not a word link. Write source-target, such as 0-1.")
    return int(link[1]), int(link[2])
