"""Reads XLIFF 1.2 and 2.

In 1.2, a pair is a `trans-unit` or a marked segment of one. In 2, a pair is a `segment`.
"""

from collections.abc import Iterator

from phrasemill.formats.corpus.base import (
    FUZZY,
    MALFORMED,
    UNTRANSLATED,
    CorpusFormat,
    RawPair,
    ReadOptions,
    orient_pair,
)
from phrasemill.formats.corpus.xml_units import XmlElement, XmlUnit, inline_text, read_units

_UNITS = ("trans-unit", "unit")
_NOT_TRANSLATED = ("new", "needs-translation", "initial")
_ACCEPTED = ("translated", "reviewed", "signed-off", "final")


def read_xliff(path: str, options: ReadOptions) -> Iterator[RawPair]:
    for unit in read_units(path, "xliff", _UNITS, options.encodings[0], options.languages):
        if unit.element is None:
            yield unit.as_reject(path)
            continue
        inherited = unit.context | unit.element.attributes
        for segment in unit.element.children("segment") or _marked_segments(unit.element):
            yield orient_pair(
                _pair(path, segment, inherited), _declared_languages(unit), options.languages
            )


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
        segments.append(XmlElement("segment", {}, source.line, sides))
    return segments


def _segment_marks(element: XmlElement) -> Iterator[XmlElement]:
    for part in element.children("mrk", "g"):
        yield from [part] if part.attributes.get("mtype") == "seg" else _segment_marks(part)


def _pair(path: str, segment: XmlElement, inherited: dict[str, str]) -> RawPair:
    sources, targets = segment.children("source"), segment.children("target")
    source, target = ("".join(map(inline_text, side)) for side in (sources, targets))
    flags = inherited | segment.attributes | (targets[0].attributes if targets else {})
    state = flags.get("state", "")
    suggested = flags.get("state-qualifier") in ("fuzzy-match", "mt-suggestion")
    problem = None
    if not sources:
        problem = MALFORMED
    elif not target.strip() or state in _NOT_TRANSLATED or flags.get("translate") == "no":
        problem = UNTRANSLATED
    elif flags.get("approved") != "yes" and state not in _ACCEPTED:
        problem = FUZZY if state.startswith("needs-") or suggested else None
    return RawPair(path, segment.line, source, target, problem)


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
    "xliff", (".xliff", ".xlf", ".sdlxliff", ".mqxliff"), read_xliff, _languages, "xliff"
)
