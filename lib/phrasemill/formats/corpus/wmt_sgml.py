"""Reads the SGML of WMT test sets up to 2020: `<doc docid>` and `<seg id>`, one file per language.

It is not XML: `&` and `<` appear unescaped. If there are several references, the first is used.
"""

import re
from collections import Counter
from collections.abc import Iterator

from phrasemill.formats.corpus.base import MALFORMED, Segment, SideFormat
from phrasemill.formats.corpus.xml_units import attributes
from phrasemill.formats.text import numbered_lines

_TAG = re.compile(r"<(/?)(doc|seg)(\s[^<>]*)?>", re.I)
_ENTITY = re.compile("&(amp|lt|gt|quot|apos);")
_CHARACTERS = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def read_sgml(path: str, encoding: str | None, language: str) -> Iterator[Segment]:
    systems: dict[str, str] = {}
    seen: Counter[tuple[str, str]] = Counter()
    document, wanted = "", True
    for line, name, attrs, text, closed in _elements(path, encoding, language):
        if name == "doc":
            document, system = attrs.get("docid", ""), attrs.get("sysid", "")
            wanted = systems.setdefault(document, system) == system
        elif wanted:
            segment_id = document, attrs.get("id", "")
            seen[segment_id] += 1
            text = _ENTITY.sub(lambda match: _CHARACTERS[match[1]], text).strip(" \t")
            yield Segment(
                line, text, None if closed else MALFORMED, (*segment_id, str(seen[segment_id]))
            )


def _elements(
    path: str, encoding: str | None, language: str
) -> Iterator[tuple[int, str, dict[str, str], str, bool]]:
    """Yield (line, name, attributes, text, is closed) for each `doc` tag and `seg` element."""
    open_segment: tuple[int, dict[str, str]] | None = None
    pieces: list[str] = []
    for number, line in numbered_lines(path, encoding, (language,)):
        position = 0
        for tag in _TAG.finditer(line):
            name, is_end = tag[2].lower(), bool(tag[1])
            if open_segment:
                text = " ".join([*pieces, line[position : tag.start()]])
                yield open_segment[0], "seg", open_segment[1], text, is_end and name == "seg"
            open_segment, pieces, position = None, [], tag.end()
            attrs = {key.lower(): value for key, value in attributes(tag[3] or "").items()}
            if name == "seg" and not is_end:
                open_segment = number, attrs
            elif not is_end:
                yield number, name, attrs, "", True
        if open_segment:
            pieces.append(line[position:])
    if open_segment:
        yield open_segment[0], "seg", open_segment[1], " ".join(pieces), False


FORMAT = SideFormat("wmt-sgml", (".sgm", ".sgml"), read_sgml)
