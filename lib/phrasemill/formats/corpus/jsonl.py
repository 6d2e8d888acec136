"""Reads and writes JSON Lines.

A record is `{"de": ..., "en": ...}`, `{"source": ..., "target": ...}`, or either of them inside
`{"translation": ...}`.
"""

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import Any

from phrasemill.errors import UserError
from phrasemill.formats.corpus.base import (
    MALFORMED,
    MISSING_LANGUAGE,
    UNTRANSLATED,
    CorpusFormat,
    RawPair,
    ReadOptions,
)
from phrasemill.formats.corpus.columns import find_columns, language_columns
from phrasemill.formats.text import numbered_lines

_find_keys = lru_cache(256)(find_columns)


def read_jsonl(path: str, options: ReadOptions) -> Iterator[RawPair]:
    for number, line in _rows(path, options.encodings[0], options.languages):
        record = _parse(line)
        if record is None:
            yield RawPair(path, number, line, "", MALFORMED)
        else:
            yield pair_from_record(path, number, record, options)


def _rows(path: str, encoding: str | None, languages: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    rows = (row for row in numbered_lines(path, encoding, languages) if row[1].strip())
    start = list(islice(rows, 2))
    first = start[0][1].strip() if start else ""
    if (first in ("[", "{") or first.startswith("[{")) and _parse(start[-1][1]) is None:
        raise UserError(
            f"{path} is one JSON document, not JSON Lines. Write one object on each line, "
            "for example with: jq -c '.[]'"
        )
    return chain(start, rows)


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
    lines = islice(_rows(path, encoding, ()), 100)
    return record_languages(_parse(line) or {} for _, line in lines)


def _write(pairs: Iterable[tuple[str, str]], languages: tuple[str, str]) -> Iterator[str]:
    keys = languages if languages[0] != languages[1] else ("source", "target")
    for pair in pairs:
        line = json.dumps({"translation": dict(zip(keys, pair, strict=True))}, ensure_ascii=False)
        # These characters are escaped, since some readers take them for line ends.
        for separator in "\x85\u2028\u2029":
            line = line.replace(separator, f"\\u{ord(separator):04x}")
        yield line + "\n"


FORMAT = CorpusFormat("jsonl", (".jsonl", ".ndjson", ".json"), read_jsonl, _languages, write=_write)
