"""Reads JSON Lines or one JSON array of records, and writes JSON Lines.

A record is `{"de": ..., "en": ...}`, `{"source": ..., "target": ...}`, or either of them inside
`{"translation": ...}`.
"""

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, islice
from typing import Any

from phrasemill.errors import UserError
from phrasemill.formats.compression import read_blocks
from phrasemill.formats.corpus.base import (
    MALFORMED,
    MISSING_LANGUAGE,
    UNTRANSLATED,
    CorpusFormat,
    LineParser,
    RawPair,
    ReadOptions,
)
from phrasemill.formats.corpus.columns import find_columns, language_columns
from phrasemill.formats.corpus.json_array import array_items, starts_array
from phrasemill.formats.text import decode, numbered_lines, split_lines

_START_CHARACTERS = 4096
_find_keys = lru_cache(256)(find_columns)


def read_jsonl(path: str, options: ReadOptions) -> Iterator[RawPair]:
    return _pairs(path, options, _records(path, options.encodings[0], options.languages))


def _line_parser(path: str, options: ReadOptions) -> LineParser | None:
    lines = numbered_lines(path, options.encodings[0], options.languages)
    first = next((text for _, text in lines if text.strip()), "")
    return None if _parse(first) is None else partial(_parse_lines, path, options)


def _parse_lines(
    path: str, options: ReadOptions, lines: Iterable[tuple[int, str]]
) -> Iterator[RawPair]:
    return _pairs(path, options, ((n, text, _parse(text)) for n, text in lines if text.strip()))


def _pairs(
    path: str, options: ReadOptions, rows: Iterable[tuple[int, str, dict[str, Any] | None]]
) -> Iterator[RawPair]:
    for number, text, record in rows:
        if record is None:
            yield RawPair(path, number, text, "", MALFORMED)
        else:
            yield pair_from_record(path, number, record, options)


def _records(
    path: str, encoding: str | None, languages: tuple[str, ...]
) -> Iterator[tuple[int, str, dict[str, Any] | None]]:
    """Yield the line, the text and, if it is a valid object, the value of each row."""
    blocks = decode(read_blocks(path), path, encoding, languages)
    start = ""
    while len(start.lstrip()) < _START_CHARACTERS and (block := next(blocks, None)) is not None:
        start += block
    blocks = chain([start], blocks)
    if starts_array(start):
        for number, text, value in array_items(blocks, path):
            yield number, text, _as_record(value)
        return
    lines = enumerate(chain.from_iterable(split_lines(blocks, path)), 1)
    rows = (row for row in lines if row[1].strip())
    first = list(islice(rows, 2))
    if len(first) == 2 and first[1][1].strip() == "[" and _parse(first[0][1]) is None:
        raise UserError(
            f"{path}, line {first[0][0]}: something other than JSON stands before the array. "
            "Delete that line."
        )
    if first and first[0][1].strip() == "{" and _parse(first[-1][1]) is None:
        raise UserError(
            f"{path} is one JSON document, but not an array of pairs. Take the array out of it, "
            "for example with: jq '.data'"
        )
    for number, text in chain(first, rows):
        yield number, text, _parse(text)


def _as_record(item: object) -> dict[str, Any] | None:
    if isinstance(item, list) and len(item) == 2 and all(isinstance(side, str) for side in item):
        return {"source": item[0], "target": item[1]}
    return item if isinstance(item, dict) else None


def pair_from_record(path: str, line: int, record: dict[str, Any], options: ReadOptions) -> RawPair:
    for fields in (_translations(record), record):
        if indexes := _find_keys(tuple(fields), options):
            values = list(fields.values())
            source, target = values[indexes[0]], values[indexes[1]]
            if isinstance(source, str) and isinstance(target, str):
                return RawPair(path, line, source, target)
            if isinstance(source, str | None) and isinstance(target, str | None):
                return RawPair(path, line, source or "", target or "", UNTRANSLATED)
            return RawPair(path, line, _to_json(record), "", MALFORMED)
    return RawPair(path, line, _to_json(record), "", MISSING_LANGUAGE)


def record_languages(records: Iterable[dict[str, Any]]) -> list[str]:
    fullest_first = sorted(map(_translations, records), key=len, reverse=True)
    keys = (key for fields in fullest_first for key in fields)
    return language_columns(list(dict.fromkeys(keys)))


def _translations(record: dict[str, Any]) -> dict[str, Any]:
    nested = record.get("translation")
    return nested if isinstance(nested, dict) else record


def _parse(line: str) -> dict[str, Any] | None:
    try:
        # Concatenated files can have a byte-order mark on any line.
        record = json.loads(line.lstrip("\ufeff"), strict=False)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None


def _to_json(record: dict[str, Any]) -> str:
    return json.dumps(record, ensure_ascii=False, default=str)


def _languages(path: str, encoding: str | None) -> list[str]:
    rows = islice(_records(path, encoding, ()), 100)
    return record_languages(record or {} for _, _, record in rows)


def _write(pairs: Iterable[tuple[str, str]], languages: tuple[str, str]) -> Iterator[str]:
    keys = languages if languages[0] != languages[1] else ("source", "target")
    for pair in pairs:
        line = json.dumps({"translation": dict(zip(keys, pair, strict=True))}, ensure_ascii=False)
        # These characters are escaped, since some readers take them for line ends.
        for separator in "\x85\u2028\u2029":
            line = line.replace(separator, f"\\u{ord(separator):04x}")
        yield line + "\n"


FORMAT = CorpusFormat(
    "jsonl",
    (".jsonl", ".ndjson", ".json"),
    read_jsonl,
    _languages,
    line_parser=_line_parser,
    write=_write,
)
