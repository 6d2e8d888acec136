"""Reads the XML of WMT test sets since 2021: each `doc` has a `src` and any number of `ref`s.

The first reference in the wanted language is used. System outputs (`hyp`) are ignored.
"""

from collections.abc import Iterator
from itertools import islice

from phrasemill.formats.corpus.base import (
    MISSING_LANGUAGE,
    UNTRANSLATED,
    CorpusFormat,
    RawPair,
    ReadOptions,
)
from phrasemill.formats.corpus.inline_tags import inline_text
from phrasemill.formats.corpus.xml_units import XmlElement, XmlUnit, attributes, read_units
from phrasemill.formats.languages import pick_languages

_SegmentsByLanguage = dict[str, dict[str, XmlUnit]]


def read_wmt_xml(path: str, options: ReadOptions) -> Iterator[RawPair]:
    for sides in _documents(path, options.encodings[0], options.languages):
        codes = pick_languages(options.languages, sides)
        sources, targets = (sides[code] if code else {} for code in codes)
        problem_if_absent = (
            UNTRANSLATED if all(codes) or (any(codes) and len(sides) == 1) else MISSING_LANGUAGE
        )
        for key, first in (targets | sources or next(iter(sides.values()))).items():
            units = sources.get(key), targets.get(key)
            if broken := [unit for unit in units if unit and unit.element is None]:
                yield broken[0].as_reject(path)
                continue
            source, target = (_text(unit.element) if unit else "" for unit in units)
            yield RawPair(
                path, first.line, source, target, None if all(units) else problem_if_absent
            )


def _text(segment: XmlElement | None) -> str:
    return inline_text(segment) if segment else ""


def _documents(
    path: str, encoding: str | None, languages: tuple[str, ...]
) -> Iterator[_SegmentsByLanguage]:
    """Yield the segments of each document, by language and id."""
    sides: _SegmentsByLanguage = {}
    document = None
    for unit in read_units(path, "dataset", ("seg",), encoding, languages):
        if unit.context.get("@doc") != document and sides:
            yield sides
            sides = {}
        document = unit.context.get("@doc")
        if "@src" in unit.context or "@ref" in unit.context:
            segments = sides.setdefault(unit.context.get("lang", ""), {})
            key = attributes(unit.text.partition(">")[0]).get("id", str(len(segments)))
            segments.setdefault(key, unit)
    if sides:
        yield sides


def _languages(path: str, encoding: str | None) -> list[str]:
    documents = islice(_documents(path, encoding, ()), 100)
    return list(dict.fromkeys(code for sides in documents for code in sides))


FORMAT = CorpusFormat("wmt-xml", (), read_wmt_xml, _languages, root_element="dataset")
