"""Reads TMX 1.1 (`lang`) and 1.4 (`xml:lang`).

A translation unit may hold any number of languages.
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
from phrasemill.formats.corpus.tmx_units import to_xml
from phrasemill.formats.corpus.tmx_writer import write_pairs
from phrasemill.formats.corpus.xml_units import XmlElement, XmlUnit, read_units
from phrasemill.formats.languages import pick_language, pick_languages


def read_tmx(path: str, options: ReadOptions) -> Iterator[RawPair]:
    header: str | None = "<header/>"
    languages = options.languages
    for unit in read_units(path, "tmx", ("tu",), options.encodings[0], languages, ("header",)):
        if unit.element and unit.element.name == "header":
            header = to_xml(unit.element)
        else:
            pair = _pair(path, unit, languages)
            yield pair._replace(tmx_header=header) if header else pair
            header = None


def _pair(path: str, unit: XmlUnit, languages: tuple[str, str]) -> RawPair:
    if unit.element is None:
        return unit.as_reject(path)
    variants = _variants(unit.element)
    codes = pick_languages(languages, variants)
    source, target = (
        "".join(map(inline_text, variants[code].children("seg"))) if code else "" for code in codes
    )
    if not all(codes):
        problem = UNTRANSLATED if any(codes) and len(variants) == 1 else MISSING_LANGUAGE
        return RawPair(path, unit.line, source, target, problem)
    if source.strip() and not target.strip():
        return RawPair(path, unit.line, source, target, UNTRANSLATED)
    chosen = [variants[code] for code in codes if code]
    kept: str | None = unit.text
    if len(unit.element.children("tuv")) > 2:
        unit.element.content = [*unit.element.children("prop", "note"), *chosen]
        kept = to_xml(unit.element)
    elif codes == languages and _is_bare(unit.text, unit.element, chosen):
        kept = None
    return RawPair(path, unit.line, source, target, None, kept)


def _is_bare(text: str, unit: XmlElement, variants: list[XmlElement]) -> bool:
    """Whether a unit has only the ten tags of `tu`, `tuv` and `seg`, and only its languages."""
    attributes = sum(len(part.attributes) for part in (unit, *variants))
    return text.count("<") == 10 and attributes == 2


def _variants(unit: XmlElement) -> dict[str, XmlElement]:
    variants: dict[str, XmlElement] = {}
    for variant in unit.children("tuv"):
        code = variant.attributes.get("xml:lang") or variant.attributes.get("lang", "")
        variants.setdefault(code, variant)
    return variants


def _languages(path: str, encoding: str | None) -> list[str]:
    source = ""
    codes: dict[str, None] = {}
    for unit in islice(read_units(path, "tmx", ("header", "tu"), encoding, ()), 200):
        if unit.element is not None:
            source = source or unit.element.attributes.get("srclang", "")
            codes |= dict.fromkeys(_variants(unit.element))
    # Merged translation memories use several codes for one language, such as `de` and `de-DE`.
    distinct: list[str] = []
    for code in sorted(filter(None, codes), key=len):
        if not pick_language(code, distinct):
            distinct.append(code)
    if len(distinct) < 2:
        distinct = list(filter(None, codes))
    first = pick_language(source, distinct)
    return sorted((code for code in codes if code in distinct), key=lambda code: code != first)


FORMAT = CorpusFormat("tmx", (".tmx",), read_tmx, _languages, root_element="tmx", write=write_pairs)
