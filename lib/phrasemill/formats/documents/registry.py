"""Chooses the reader of a document, by its first bytes and its name."""

import re
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.compression import without_suffix
from phrasemill.formats.documents import docx, html, markdown, pdf, plain, subtitles
from phrasemill.formats.documents.base import (
    BROKEN,
    Paragraph,
    Source,
    UnreadableDocument,
    require_size,
)

Reader = Callable[[Source], Iterator[Paragraph]]

READERS: dict[str, Reader] = {
    **dict.fromkeys((".txt", ".text"), plain.read),
    **dict.fromkeys((".md", ".markdown", ".mdx"), markdown.read),
    **dict.fromkeys((".html", ".htm", ".xhtml"), html.read),
    **dict.fromkeys((".docx", ".docm"), docx.read),
    ".pdf": pdf.read,
    **dict.fromkeys((".srt", ".vtt"), subtitles.read),
}
UNSUPPORTED = (".doc", ".rtf", ".odt", ".pages", ".epub", ".ppt", ".pptx", ".xls", ".xlsx", ".ass")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
"""Also the start of a DOCX file with a password."""
_STARTS: dict[bytes, Reader] = {
    rb"%PDF-": pdf.read,
    rb"PK\x03\x04": docx.read,
    rb"(?i)(<\?xml[^>]*>\s*)?<(!doctype )?html": html.read,
    rb"WEBVTT|\d+\s+\d+:\d+:\d+[,.]\d+ *-->": subtitles.read,
}


def suffix_of(path: str) -> str:
    """The suffix of the format, also before a language's: `.html` in `index.html.de.gz`."""
    suffixes = PurePosixPath(without_suffix(path).lower()).suffixes[-2:] or [""]
    return suffixes[0] if suffixes[0] in READERS and len(suffixes[-1]) == 3 else suffixes[-1]


def read_paragraphs(source: Source) -> list[Paragraph]:
    """Read a document. Whatever is wrong with the file raises `UnreadableDocument`."""
    path = source.path
    try:
        with files.open_input(path) as file:
            start = file.read(256).removeprefix(b"\xef\xbb\xbf").lstrip()
        require_size(path)
        if suffix_of(path) in UNSUPPORTED or start.startswith((b"{\\rtf", _OLD_OFFICE)):
            raise UserError(
                f"{path} is in a format that is not read. Save it as DOCX, without a password, or "
                "as text."
            )
        by_content = (reader for pattern, reader in _STARTS.items() if re.match(pattern, start))
        return list(next(by_content, READERS.get(suffix_of(path), plain.read))(source))
    except UnreadableDocument:
        raise
    except UserError as error:
        raise UnreadableDocument(BROKEN, str(error)) from None
    except (ArithmeticError, AssertionError, LookupError, RecursionError, ValueError) as error:
        # Parsers raise these on input that their authors did not foresee.
        raise UnreadableDocument(
            BROKEN, f"{path} cannot be parsed ({error!r:.200}). Save it again, or as text."
        ) from None
