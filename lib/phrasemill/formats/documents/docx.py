"""Reads DOCX: the body with its tables and text boxes, then the footnotes and endnotes.

Tracked changes are taken as accepted. Comments, hidden text, headers, footers and the page numbers
of a table of contents are left out.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.archives import Archive
from phrasemill.formats.documents.base import (
    MAX_FILE_BYTES,
    Paragraph,
    Piece,
    Source,
    split_at_breaks,
    too_large,
)

_RELATIONS = "_rels/.rels"
_LEFT_OUT = {"del", "moveFrom", "Fallback", "rt", "pPr"}
_CHARACTERS = {"noBreakHyphen": "-", "br": "\n", "cr": "\n", "tab": "\n", "ptab": "\n"}
_LABEL = re.compile(r"\A(\(?\d+(?:\.\d+)*[.)]?|\(?[A-Za-z][.)])\n")
_PAGE_NUMBER = re.compile(r"\n(?:\d+|[ivxlc]+)\Z")


def read(source: Source) -> Iterator[Paragraph]:
    number = 0
    for part in _text_parts(source.path):
        for paragraph in _paragraphs(part):
            number += 1
            text = _LABEL.sub(r"\1 ", "".join(_texts(paragraph)))
            fields = (field.text or "" for field in paragraph.iter("{*}instrText"))
            if any("PAGEREF" in field for field in fields):  # an entry in a table of contents
                text = _PAGE_NUMBER.sub("", text)
            lines = text.split("\n")
            yield from split_at_breaks([Piece(line, number)] for line in lines)


def _text_parts(path: str) -> list[Any]:
    archive = Archive(path, io.BytesIO(files.read_bytes(path)))
    if _RELATIONS not in archive.members and not archive.is_document():
        raise UserError(f"{path} is a zip archive, not a document. Unpack it, and name the folder.")
    relations = _parse(archive, _RELATIONS) if _RELATIONS in archive.members else []
    for relation in relations:
        main = relation.get("Target", "").lstrip("/")
        is_main = relation.get("Type", "").endswith("/officeDocument")
        if is_main and _name(body := _parse(archive, main)) == "document":
            notes = (f"{posixpath.dirname(main)}/{kind}notes.xml" for kind in ("foot", "end"))
            return [body, *(_parse(archive, name) for name in notes if name in archive.members)]
    raise UserError(f"{path} is not a Word document. Save it as DOCX or text.")


def _parse(archive: Archive, name: str) -> Any:
    with archive.open(name) as part:
        if archive.members[name].file_size > MAX_FILE_BYTES:
            raise too_large(archive.location, f"{MAX_FILE_BYTES // 10**6} MB of unpacked text")
        parser = etree.XMLParser(resolve_entities=False, remove_comments=True)
        try:
            return etree.parse(part, parser).getroot()
        except etree.XMLSyntaxError as error:
            raise UserError(
                f"{archive.location} is damaged ({name}: {error.msg}). Save it again as DOCX."
            ) from None


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _paragraphs(element: Any) -> Iterator[Any]:
    for child in element:
        if (name := _name(child)) == "p":
            yield child
        if name not in _LEFT_OUT and name != "rPr":
            yield from _paragraphs(child)


def _texts(element: Any) -> Iterator[str]:
    """The text of a paragraph, without that of the text boxes in it."""
    for child in element:
        name = _name(child)
        if name == "rPr":
            hidden = child.find("{*}vanish")
            if hidden is not None and not {"0", "false", "off"} & set(hidden.values()):
                return
        elif name == "t":
            yield (child.text or "").replace("\n", " ")
        elif name in _CHARACTERS:
            yield _CHARACTERS[name]
        elif name != "p" and name not in _LEFT_OUT:
            yield from _texts(child)
