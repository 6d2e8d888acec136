"""Reads XLIFF 1.2 and 2, with the additions of Trados, memoQ and Phrase.

In 1.2, a pair is a `trans-unit` or a marked segment of one. In 2, a pair is a `segment`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from phrasemill.formats.corpus.base import (
    MALFORMED,
    UNTRANSLATED,
    CorpusFormat,
    RawPair,
    ReadOptions,
    complete_languages,
    orient_pair,
)
from phrasemill.formats.corpus.inline_tags import inline_text
from phrasemill.formats.corpus.tmx_units import to_xml, translation_unit
from phrasemill.formats.corpus.xliff_properties import unit_attributes, unit_properties
from phrasemill.formats.corpus.xliff_status import status_problem
from phrasemill.formats.corpus.xliff_tags import TagConverter
from phrasemill.formats.corpus.xml_units import XmlElement, XmlUnit, read_units

_UNITS = ("trans-unit", "unit")
_TRADOS_DEFINITIONS = ("tag", "cmt-def")


@dataclass
class _Definitions:
    """The markup of tags and the comments, which Trados keeps ahead of the units, by id."""

    markup: dict[str, tuple[str, str]] = field(default_factory=dict)
    comments: dict[str, list[str]] = field(default_factory=dict)

    def add(self, definition: XmlElement) -> None:
        key = definition.attributes.get("id", "")
        if definition.name == "cmt-def":
            comments = definition.descendants("Comments", "Comment")
            self.comments[key] = [comment.own_text() for comment in comments]
        else:
            start, end = (
                "".join(code.own_text() for code in definition.children(*names))
                for names in (("ph", "bpt", "st"), ("ept",))
            )
            self.markup[key] = start, end


def read_xliff(path: str, options: ReadOptions) -> Iterator[RawPair]:
    header: str | None = '<header o-tmf="XLIFF"/>'
    definitions = _Definitions()
    encoding, languages = options.encodings[0], options.languages
    for unit in read_units(path, "xliff", _UNITS, encoding, languages, _TRADOS_DEFINITIONS):
        if unit.element and unit.element.name in _TRADOS_DEFINITIONS:
            definitions.add(unit.element)
            continue
        for pair in _pairs(path, unit, definitions, languages):
            yield pair._replace(tmx_header=header) if header else pair
            header = None


def _pairs(
    path: str, unit: XmlUnit, definitions: _Definitions, languages: tuple[str, str]
) -> Iterator[RawPair]:
    if (parent := unit.element) is None:
        yield unit.as_reject(path)
        return
    declared, inherited = _declared_languages(unit), unit.context | parent.attributes
    trados = _trados_flags(parent)
    for segment in parent.children("segment") or _marked_segments(parent):
        sources, targets = segment.children("source"), segment.children("target")
        converter = TagConverter(parent, definitions.markup)
        sides = converter.segment(sources), converter.segment(targets)
        source, target = map(inline_text, sides)
        key = "" if segment is parent else segment.attributes.get("id", "")
        flags = inherited | segment.attributes | (targets[0].attributes if targets else {})
        # Trados escapes the space in the id of a split segment.
        flags |= trados.get(key.replace("_x0020_", " ") or next(iter(trados), ""), {})
        problem = status_problem(flags) if target.strip() else UNTRANSLATED
        pair = RawPair(path, segment.line, source, target, problem if sources else MALFORMED)
        if pair.problem is None:
            kept = translation_unit(
                unit_attributes(parent, key, flags),
                unit_properties(parent, segment, flags, definitions.comments),
                complete_languages(declared, languages),
                sides,
            )
            pair = pair._replace(tmx_unit=to_xml(kept))
        yield orient_pair(pair, declared, languages)


def _trados_flags(unit: XmlElement) -> dict[str, dict[str, str]]:
    """Return the status and the values that Trados holds for each segment, by its id."""
    flags = {}
    for segment in unit.descendants("seg-defs", "seg"):
        values = {f"sdl:{v.attributes.get('key')}": v.own_text() for v in segment.children("value")}
        values["sdl:conf"] = segment.attributes.get("conf", "")
        flags[segment.attributes.get("id", "")] = values
    return flags


def _marked_segments(unit: XmlElement) -> list[XmlElement]:
    """Split a `trans-unit` into its `<mrk mtype="seg">` segments, if both sides have them."""
    sources, targets = (
        {
            mark.attributes.get("mid"): mark
            for side in unit.children(name)
            for mark in _segment_marks(side)
        }
        for name in ("seg-source", "target")
    )
    if not (sources and targets and targets.keys() <= sources.keys()) or None in sources:
        return [unit]
    flags = unit.children("target")[0].attributes
    segments = []
    for key, source in sources.items():
        sides: list[XmlElement | str] = [XmlElement("source", {}, source.line, source.content)]
        if target := targets.get(key):
            sides.append(XmlElement("target", flags, target.line, target.content))
        segments.append(XmlElement("segment", {"id": key or ""}, source.line, sides))
    return segments


def _segment_marks(element: XmlElement) -> Iterator[XmlElement]:
    for part in element.children("mrk", "g"):
        yield from [part] if part.attributes.get("mtype") == "seg" else _segment_marks(part)


def _declared_languages(unit: XmlUnit) -> tuple[str, str]:
    attrs = unit.context
    return (
        attrs.get("source-language") or attrs.get("srcLang", ""),
        attrs.get("target-language") or attrs.get("trgLang", ""),
    )


def _languages(path: str, encoding: str | None) -> list[str]:
    unit = next(read_units(path, "xliff", _UNITS, encoding, ()), None)
    return list(filter(None, _declared_languages(unit))) if unit else []


FORMAT = CorpusFormat(
    "xliff", (".xliff", ".xlf", ".sdlxliff", ".mqxliff", ".mxliff"), read_xliff, _languages, "xliff"
)
