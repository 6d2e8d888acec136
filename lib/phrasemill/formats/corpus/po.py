"""Reads gettext PO files.

`msgid` is the source, unless the header's `Language` is the wanted source language. If the header
names no language, it is taken from the file name (`de.po`). An entry with plural forms gives two
pairs, singular and plural, whose translations `Plural-Forms` chooses.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from phrasemill.formats import encodings
from phrasemill.formats.compression import read_blocks, without_suffix
from phrasemill.formats.corpus import base
from phrasemill.formats.corpus.base import CorpusFormat, RawPair, ReadOptions, orient_pair
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.formats.corpus.plural_forms import singular_and_plural
from phrasemill.formats.languages import pick_language
from phrasemill.formats.text import numbered_lines

_CHARSET = re.compile(rb"charset=([\w.-]+)")
_KEYWORD = re.compile(r"msgctxt|msgid_plural|msgid|msgstr(?:\[\d+\])?")
_STRING = re.compile(r'\s*"((?:[^"\\]|\\.)*+)"\s*', re.S)
_ESCAPE = re.compile(r"((?:\\[0-3]?[0-7]{1,2}|\\x[0-9a-fA-F]{1,2})+)|\\(.)", re.S)
_CONTROLS = dict(zip("ntrabfv", "\n\t\r\a\b\f\v", strict=True))


@dataclass
class _PoEntry:
    line: int = 0
    strings: dict[str, str] = field(default_factory=dict)
    problem: str | None = None

    def header(self, name: str, value: str = r"\S+") -> str:
        match = re.search(rf"^{name}: *({value})", self.strings.get("msgstr", ""), re.M | re.I)
        return match[1] if match else ""

    def is_header(self) -> bool:
        return self.strings.get("msgid") == "" and "msgctxt" not in self.strings


def read_po(path: str, options: ReadOptions) -> Iterator[RawPair]:
    stem = without_suffix(path).removesuffix(".po")
    named = pick_language(language_in_name(stem) or "", options.languages) or ""
    declared, rule = ("", named), ""
    for index, entry in enumerate(_entries(path, options.encodings[0], options.languages)):
        strings = entry.strings
        if index == 0 and entry.is_header():
            declared = entry.header("X-Source-Language"), entry.header("Language") or named
            rule = entry.header("Plural-Forms", ".*")
            continue
        forms = [(strings.get("msgid"), strings.get("msgstr", strings.get("msgstr[0]")))]
        if "msgid_plural" in strings:
            count = sum(keyword.startswith("msgstr[") for keyword in strings)
            singular, plural = (
                strings.get(f"msgstr[{form}]", "" if count else strings.get("msgstr"))
                for form in singular_and_plural(rule, declared[1] or options.languages[1], count)
            )
            forms = [(strings.get("msgid"), singular), (strings["msgid_plural"], plural)]
        for source, target in forms:
            problem = entry.problem
            if source is None or target is None:
                problem = base.MALFORMED
            elif not target and problem in (None, base.FUZZY):
                problem = base.UNTRANSLATED
            pair = RawPair(path, entry.line, source or "", target or "", problem)
            yield orient_pair(pair, declared, options.languages)


def _entries(path: str, encoding: str | None, languages: tuple[str, ...]) -> Iterator[_PoEntry]:
    declared = encodings.declared_encoding(next(read_blocks(path), b"")[:8192], _CHARSET)
    entry, keyword = _PoEntry(), ""
    for number, line in numbered_lines(path, encoding, languages, declared):
        line = line.strip()
        obsolete = line.startswith("#~") and not line.startswith("#~|")
        line = line[2:].lstrip() if obsolete else line
        match = _KEYWORD.match(line)
        word = match[0] if match else ""
        starts_entry = line.startswith("#") or word in ("msgctxt", "msgid")
        if starts_entry and keyword and (keyword != "msgctxt" or word == "msgctxt"):
            yield entry
            entry, keyword = _PoEntry(), ""
        if line.startswith("#,") and "fuzzy" in re.split(r"[\s,]+", line):
            entry.problem = base.FUZZY
        if not line or line.startswith("#"):
            continue
        keyword = word or keyword or "stray text"
        entry.line = number if word == "msgid" or not entry.line else entry.line
        string = _STRING.fullmatch(line, len(word))
        if string is None or word in entry.strings:
            entry.problem = base.MALFORMED
        elif obsolete:
            entry.problem = base.OBSOLETE
        text = _ESCAPE.sub(_unescape, string[1]) if string else line[len(word) :]
        entry.strings[keyword] = entry.strings.get(keyword, "") + text
    if keyword:
        yield entry


def _unescape(match: re.Match[str]) -> str:
    if match[2] is not None:
        return _CONTROLS.get(match[2], match[2] if match[2] in "\"'\\?" else match[0])
    codes = match[1].split("\\")[1:]
    data = bytes(int(code[1:], 16) if code[0] == "x" else int(code, 8) for code in codes)
    return data.decode("utf-8", encodings.MARK_UNDECODABLE)


def _languages(path: str, encoding: str | None) -> list[str]:
    """Return the header's languages. By gettext's convention, the source defaults to English."""
    entry = next(_entries(path, encoding, ()), _PoEntry())
    language = entry.header("Language") if entry.is_header() else ""
    return [entry.header("X-Source-Language") or "en", language] if language else []


FORMAT = CorpusFormat("po", (".po", ".pot"), read_po, _languages)
