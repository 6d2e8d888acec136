"""Reads the text layer of a PDF with PDFium.

`words` and `glyphs` take the text from a page, `lines` arranges it, `margins` sets headers and
footnotes aside, and `paragraphs` joins the rest.
"""

import logging
from collections.abc import Iterator

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.documents.base import (
    SCANNED,
    Paragraph,
    Source,
    UnreadableDocument,
    too_large,
)
from phrasemill.formats.documents.pdf.lines import Line, page_lines
from phrasemill.formats.documents.pdf.margins import split_footnotes, without_headers
from phrasemill.formats.documents.pdf.paragraphs import join_lines

log = logging.getLogger(__name__)

MAX_PAGES = 5_000
_STAMP_CHARACTERS = 50


def read(source: Source) -> Iterator[Paragraph]:
    """The footnotes come last, as they do in DOCX."""
    body, footnotes = split_footnotes(without_headers(_read_pages(source.path)))
    return join_lines(body, footnotes)


def _read_pages(path: str) -> list[list[Line]]:
    import pypdfium2

    pages, scans = [], 0
    try:
        with pypdfium2.PdfDocument(files.read_bytes(path)) as document:
            if len(document) > MAX_PAGES:
                raise too_large(path, f"{MAX_PAGES:,} pages")
            for number, page in enumerate(document, 1):
                pages.append(page_lines(page, number))
                if sum(len(line.text) for line in pages[-1]) < _STAMP_CHARACTERS:
                    scans += any(page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]))
                page.close()
    except pypdfium2.PdfiumError as error:
        raise UserError(
            f"{path} is damaged or locked ({str(error).rstrip('.')}). Save it again, without a "
            "password."
        ) from None
    if scans == len(pages) or not any(pages):
        raise UnreadableDocument(
            SCANNED, f"{path} has no text layer, so it is probably scanned. Run OCR on it first."
        )
    if scans:
        log.warning("%s: %d of its %d pages are images without text.", path, scans, len(pages))
    return pages
