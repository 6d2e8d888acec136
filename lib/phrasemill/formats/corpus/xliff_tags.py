"""Converts the inline elements of XLIFF 1.2 and 2 to those of TMX, and accepts tracked changes."""

import re
from collections.abc import Iterator, Mapping

from phrasemill.formats.corpus.inline_tags import CODE_ELEMENTS, is_break, means_break
from phrasemill.formats.corpus.tmx_units import element, isolate_unpaired
from phrasemill.formats.corpus.xml_units import XmlElement

TagMarkup = Mapping[str, tuple[str, str]]
"""The markup of a tag's start and end, by the tag's id, where a file keeps it apart."""

_PAIRED = ("g", "pc")
_TMX_NAMES = {
    **dict.fromkeys(("x", "ph", "ut"), "ph"),
    **dict.fromkeys(("bx", "bpt", "sc"), "bpt"),
    **dict.fromkeys(("ex", "ept", "ec"), "ept"),
    "it": "it",
}
_HINTS = ("ctype", "subType", "type", "equiv-text", "equiv", "disp")
_CODE_POINT = re.compile("0*(10|[0-9a-f]?)[0-9a-f]{1,4}", re.I)
_PHRASE_TAG = re.compile(r"\{(\d+|[biu^_]+)>|<(\d+|[biu^_]+)\}|\{(\d+|j)\}")
_Parts = Iterator[XmlElement | str]


def is_deleted(part: XmlElement) -> bool:
    """Whether this marks a tracked deletion of Trados or memoQ."""
    kind = part.attributes.get("mtype")
    return kind in ("x-sdl-deleted", "x-sdl-feedback-deleted") or (
        kind == "x-mq-tc" and part.attributes.get("mq:tctype") == "del"
    )


class TagConverter:
    """Converts the sides of one unit. Tags with the same id get the same `x` on each side."""

    def __init__(self, unit: XmlElement, markup: TagMarkup) -> None:
        self._numbers: dict[str, int] = {}
        self._data = {
            data.attributes.get("id"): "".join(map(_character_data, data.content))
            for data in unit.descendants("originalData", "data")
        }
        self._markup = markup
        # Phrase writes its tags into the text, as `{1}` or as `{1>` and `<1}`.
        self._tags_in_text = "m:confirmed" in unit.attributes
        if self._tags_in_text:
            self._markup = {
                mark.attributes.get("id", ""): (content.own_text(), "")
                for mark in unit.descendants("tunit-metadata", "mark")
                for content in mark.children("content")
            }

    def segment(self, sides: list[XmlElement]) -> XmlElement:
        segment = element("seg", {}, (part for side in sides for part in self._content(side)))
        isolate_unpaired(segment)
        return segment

    def _content(self, parent: XmlElement) -> _Parts:
        for part in parent.content:
            if isinstance(part, str):
                yield from self._phrase_tags(part) if self._tags_in_text else [part]
            elif part.name == "cp":
                yield _character_data(part)
            elif part.name in _PAIRED:
                yield self._code("bpt", part, "Start")
                yield from self._content(part)
                yield self._code("ept", part, "End")
            elif part.name in _TMX_NAMES:
                yield self._code(_TMX_NAMES[part.name], part)
                if part.name not in CODE_ELEMENTS:  # It should be empty, and holds no markup.
                    yield from self._content(part)
            elif not is_deleted(part):
                yield from self._content(part)

    def _phrase_tags(self, text: str) -> _Parts:
        position = 0
        for tag in _PHRASE_TAG.finditer(text):
            yield text[position : tag.start()]
            group = tag.lastindex or 0
            yield self._code(("bpt", "ept", "ph")[group - 1], element("x", {"id": tag[group]}))
            position = tag.end()
        yield text[position:]

    def _code(self, name: str, tag: XmlElement, end: str = "") -> XmlElement:
        """Make one TMX tag. `end` is `Start` or `End` for the two of an element with text."""
        given = tag.attributes
        key = given.get("startRef") or given.get("rid") or given.get("id", "")
        number = self._numbers.setdefault(key, len(self._numbers) + 1)
        kind = given.get("ctype") or given.get("subType", "").removeprefix("xlf:")
        attributes = {"x": str(number) if key else "", "type": kind or given.get("type", "")}
        if name == "it":
            attributes["pos"] = "end" if given.get("pos") in ("close", "end") else "begin"
        elif name != "ph":
            attributes["i"] = key
        own = [self._in_code(part) for part in tag.content if tag.name in CODE_ELEMENTS]
        markup = (
            self._data.get(given.get(f"dataRef{end}", ""))
            or self._markup.get(given.get("id", ""), ("", ""))[name == "ept"]
            or given.get(f"disp{end}")
            or given.get(f"equiv{end}")
            or given.get("equiv-text", "")
        )
        code = element(name, attributes, own or [markup])
        if any(means_break(given.get(hint, "")) for hint in _HINTS) and not is_break(code):
            code.attributes["type"] = "x-break"
        return code

    def _in_code(self, part: XmlElement | str) -> XmlElement | str:
        if isinstance(part, XmlElement) and part.name == "sub":
            return element("sub", {}, self.segment([part]).content)
        return _character_data(part)


def _character_data(part: XmlElement | str) -> str:
    if isinstance(part, str):
        return part
    code = part.attributes.get("hex", "")
    return chr(int(code, 16)) if _CODE_POINT.fullmatch(code) else ""
