"""Resolves the `input` settings into the documents of each side, and their languages."""

from collections.abc import Sequence
from contextlib import suppress

from phrasemill.documents.languages import likeliest_language
from phrasemill.errors import UserError
from phrasemill.formats.documents.base import Source, UnreadableDocument
from phrasemill.formats.documents.names import language_of, list_documents
from phrasemill.formats.documents.registry import read_paragraphs
from phrasemill.workspace.sections.input import InputSettings

_SAMPLED_FILES = 5
_SAMPLED_CHARACTERS = 20_000


def has_documents(settings: InputSettings) -> bool:
    return bool(settings.source_documents or settings.target_documents)


def document_languages(settings: InputSettings) -> tuple[str, str]:
    """The languages as given, or else as the documents' names or their text tell them."""
    if not (settings.source_documents and settings.target_documents):
        raise UserError(
            "aligning documents takes both --source-documents and --target-documents. Give both."
        )
    if settings.langs:
        return settings.langs
    sides = list_documents(settings.source_documents), list_documents(settings.target_documents)
    source, target = (language_of(paths) or _language_of_text(paths) for paths, _ in sides)
    if not source or not target or source == target:
        raise UserError(
            "two languages cannot be told from the documents' names or text. Give them with "
            "--langs SOURCE TARGET, for example --langs en de."
        )
    return source, target


def _language_of_text(paths: Sequence[str]) -> str | None:
    text = ""
    for path in paths[:_SAMPLED_FILES]:
        with suppress(UnreadableDocument):
            text += " ".join(piece.text for part in read_paragraphs(Source(path)) for piece in part)
        if len(text) > _SAMPLED_CHARACTERS:
            break
    return likeliest_language(text[:_SAMPLED_CHARACTERS]) if text.strip() else None
