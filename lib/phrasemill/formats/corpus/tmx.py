"""Reads TMX 1.1 (`lang`) and 1.4 (`xml:lang`), and writes 1.4.

A translation unit may hold any number of languages.
"""

import re
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from itertools import islice
from xml.sax.saxutils import escape, quoteattr

from phrasemill.formats.corpus.base import (
    MISSING_LANGUAGE,
    UNTRANSLATED,
    CorpusFormat,
    RawPair,
    ReadOptions,
)
from phrasemill.formats.corpus.xml_units import XmlElement, inline_text, read_units
from phrasemill.formats.languages import pick_language, pick_languages

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read_tmx(path: str, options: ReadOptions) -> Iterator[RawPair]:
    for unit in read_units(path, "tmx", ("tu",), options.encodings[0], options.languages):
        if unit.element is None:
            yield unit.as_reject(path)
            continue
        texts = _variants(unit.element)
        codes = pick_languages(options.languages, texts)
        source, target = (texts[code] if code else "" for code in codes)
        problem: str | None
        if not all(codes):
            problem = UNTRANSLATED if any(codes) and len(texts) == 1 else MISSING_LANGUAGE
        else:
            problem = UNTRANSLATED if source.strip() and not target.strip() else None
        yield RawPair(path, unit.line, source, target, problem)


def _variants(unit: XmlElement) -> dict[str, str]:
    texts: dict[str, str] = {}
    for variant in unit.children("tuv"):
        code = variant.attributes.get("xml:lang") or variant.attributes.get("lang", "")
        texts.setdefault(code, "".join(map(inline_text, variant.children("seg"))))
    return texts


def _languages(path: str, encoding: str | None) -> list[str]:
    source = ""
    codes: dict[str, str] = {}
    for unit in islice(read_units(path, "tmx", ("header", "tu"), encoding, ()), 200):
        if unit.element is not None:
            source = source or unit.element.attributes.get("srclang", "")
            codes |= _variants(unit.element)
    # Merged translation memories use several codes for one language, such as `de` and `de-DE`.
    distinct: list[str] = []
    for code in sorted(filter(None, codes), key=len):
        if not pick_language(code, distinct):
            distinct.append(code)
    if len(distinct) < 2:
        distinct = list(filter(None, codes))
    first = pick_language(source, distinct)
    return sorted((code for code in codes if code in distinct), key=lambda code: code != first)


def _write(pairs: Iterable[tuple[str, str]], languages: tuple[str, str]) -> Iterator[str]:
    """Write TMX 1.4. A control character that XML cannot hold becomes a space."""
    codes = [quoteattr(code) for code in languages]
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n'
        f'<header creationtool="Phrasemill" creationtoolversion="{version("phrasemill")}" '
        f'segtype="sentence" o-tmf="Phrasemill" adminlang="en" srclang={codes[0]} '
        'datatype="plaintext"/>\n<body>\n'
    )
    for pair in pairs:
        texts = (escape(_NOT_IN_XML.sub(" ", text), {"\r": "&#13;"}) for text in pair)
        variants = "".join(
            f"<tuv xml:lang={code}><seg>{text}</seg></tuv>"
            for code, text in zip(codes, texts, strict=True)
        )
        yield f"<tu>{variants}</tu>\n"
    yield "</body>\n</tmx>\n"


FORMAT = CorpusFormat("tmx", (".tmx",), read_tmx, _languages, root_element="tmx", write=_write)
