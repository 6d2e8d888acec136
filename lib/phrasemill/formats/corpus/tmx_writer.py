"""Writes TMX 1.4, with the tags, the properties and the headers that were kept from memories."""

from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from itertools import chain, islice

from phrasemill.formats.corpus.tmx_units import element, to_xml, translation_unit
from phrasemill.formats.corpus.xml_units import XmlElement, parse_element
from phrasemill.formats.languages import pick_language
from phrasemill.formats.text import compose

_DEFAULTS = {
    "segtype": "sentence",
    "o-tmf": "Phrasemill",
    "adminlang": "en",
    "datatype": "plaintext",
}
_INHERITED = (*_DEFAULTS, "creationdate", "creationid")


def write_pairs(pairs: Iterable[tuple[str, str]], languages: tuple[str, str]) -> Iterator[str]:
    return write_memory(((*pair, None) for pair in pairs), languages, (), str)


def write_memory(
    rows: Iterable[tuple[str, str, str | None]],
    languages: tuple[str, str],
    headers: Iterable[str],
    repair: Callable[[str], str],
) -> Iterator[str]:
    """Write rows of a source, a target and a kept `tu`, whose text is passed through `repair`.

    A row without a `tu` is written from its text, in the language codes of the first row.
    """
    rows = iter(rows)
    first = list(islice(rows, 1))
    codes = list(languages)
    if first and first[0][2]:
        codes = _codes(_restore(first[0][2], languages[0], repair))
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n'
    yield f"{to_xml(_merge_headers(headers, codes[0]))}\n<body>\n"
    bare = to_xml(translation_unit({}, (), codes, [element("seg", {}, ["%s"])] * 2))
    start, middle, end = bare.rsplit("%s", 2)
    for source, target, kept in chain(first, rows):
        if kept is None:
            yield f"{start}{to_xml(source)}{middle}{to_xml(target)}{end}\n"
            continue
        unit = _restore(kept, languages[0], repair)
        own = _codes(unit)
        if unit.attributes.get("srclang", codes[0]) not in (*own, "*all*"):
            unit.attributes["srclang"] = own[0]
        yield f"{to_xml(unit)}\n"
    yield "</body>\n</tmx>\n"


def _parse(text: str) -> XmlElement:
    parsed = parse_element(text, "a kept TMX element", 1)
    assert parsed is not None, text
    return parsed


def _restore(kept: str, source_language: str, repair: Callable[[str], str]) -> XmlElement:
    """Parse a kept unit, and bring it into the form of TMX 1.4 with the source first."""
    unit = _parse(kept)
    variants = unit.children("tuv")
    for variant in variants:
        code = variant.attributes.pop("lang", "")
        variant.attributes["xml:lang"] = variant.attributes.get("xml:lang") or code
        variant.content = [*variant.children("prop", "note"), *variant.children("seg")]
        for segment in variant.children("seg"):
            _repair_text(segment, repair)
    source = pick_language(source_language, _codes(unit))
    variants.sort(key=lambda variant: variant.attributes["xml:lang"] != source)
    unit.content = [*unit.children("prop", "note"), *variants]
    return unit


def _repair_text(parent: XmlElement, repair: Callable[[str], str]) -> None:
    for index, part in enumerate(parent.content):
        if isinstance(part, str):
            parent.content[index] = repair(compose(part))
        else:
            _repair_text(part, repair)


def _codes(unit: XmlElement) -> list[str]:
    return [variant.attributes["xml:lang"] for variant in unit.children("tuv")]


def _merge_headers(headers: Iterable[str], source_language: str) -> XmlElement:
    """Keep the attributes on which all headers agree, and each distinct property and note."""
    parsed = list(map(_parse, dict.fromkeys(headers)))
    attributes = {"creationtool": "Phrasemill", "creationtoolversion": version("phrasemill")}
    attributes |= _DEFAULTS | {"srclang": source_language}
    for name in _INHERITED:
        values = {header.attributes.get(name, "") for header in parsed}
        if len(values) == 1 and (value := values.pop()):
            attributes[name] = value
    children = (child for header in parsed for child in header.children("note", "prop", "ude"))
    return element("header", attributes, {to_xml(child): child for child in children}.values())
