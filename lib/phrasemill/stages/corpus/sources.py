"""Resolves the `input` settings into the input files, their languages and their read options."""

from typing import NamedTuple

from phrasemill.errors import UserError, unknown_name
from phrasemill.formats.archives import containing_file
from phrasemill.formats.corpus import names, ods, xlsx
from phrasemill.formats.corpus.base import ReadOptions, require_nonempty
from phrasemill.formats.corpus.inputs import (
    CorpusInput,
    corpus_inputs,
    detect_languages,
    paired_inputs,
)
from phrasemill.formats.corpus.registry import FORMAT_NAMES, corpus_format, suffix
from phrasemill.formats.corpus.workbooks import NoTableError
from phrasemill.formats.encodings import check_encoding
from phrasemill.stages.documents.sources import document_languages, has_documents
from phrasemill.workspace.sections.input import InputSettings

UNDETERMINED = "und"
_WORKBOOK_SUFFIXES = (*xlsx.FORMAT.suffixes, *ods.FORMAT.suffixes)


class ResolvedInputs(NamedTuple):
    inputs: list[CorpusInput]
    options: ReadOptions
    skipped: list[str]
    """Files in the named folders that are not corpus files."""


def expand_locations(locations: list[str]) -> list[str]:
    """Expand locations into files. One that matches nothing is kept, to be reported later."""
    return [path for location in locations for path in names.expand(location) or [location]]


def input_files(settings: InputSettings) -> list[str]:
    """List the files whose change makes the pairs stale. An archive stands for its members."""
    locations = [*settings.source, *settings.target, *settings.corpus]
    return [
        path
        for location in locations
        for path in names.expand(location) or [containing_file(location)]
    ]


def resolve_inputs(settings: InputSettings) -> ResolvedInputs:
    _check(settings)
    inputs = paired_inputs(settings.source, settings.target, settings.langs)
    from_corpus, skipped = corpus_inputs(
        settings.corpus, settings.langs, settings.format is not None
    )
    inputs += from_corpus
    # A workbook that was only found in a folder may be about anything.
    workbooks = {
        item
        for item in from_corpus
        if suffix(item.path) in _WORKBOOK_SUFFIXES and item.path not in settings.corpus
    }
    surest_first = sorted(inputs, key=lambda item: item in workbooks)
    given = document_languages(settings) if has_documents(settings) else settings.langs
    languages = given or detect_languages(surest_first, settings.format, settings.encoding)
    if languages is None and not settings.tokenized:
        require_nonempty(inputs[0].path)
        raise UserError(
            f"the languages cannot be told from the name or the content of {inputs[0].path}. "
            "Give them with --langs SOURCE TARGET, for example --langs de en."
        )
    languages = languages or (UNDETERMINED, UNDETERMINED)
    options = ReadOptions(
        languages,
        (
            settings.source_encoding or settings.encoding,
            settings.target_encoding or settings.encoding,
        ),
        settings.format,
        settings.columns,
        "\t" if settings.delimiter in ("tab", r"\t") else settings.delimiter,
        settings.quoted,
    )
    others = {item for item in workbooks if not _holds_pairs(item.path, options)}
    if len(others) < len(inputs):
        inputs = [item for item in inputs if item not in others]
        skipped += sorted(item.path for item in others)
    return ResolvedInputs(inputs, options, skipped)


def _holds_pairs(workbook: str, options: ReadOptions) -> bool:
    try:
        next(corpus_format(workbook, options.format, None).read(workbook, options), None)
    except NoTableError:
        return False
    return True


def _check(settings: InputSettings) -> None:
    if not (settings.source or settings.target or settings.corpus or has_documents(settings)):
        raise UserError(
            "there is no input. Give --source FILE --target FILE, or --corpus FILE, or "
            "--source-documents and --target-documents."
        )
    if bool(settings.source) != bool(settings.target):
        raise UserError(
            "--source and --target go together. Give both, or --corpus for a file that holds "
            "both languages."
        )
    if settings.format is not None and settings.format not in FORMAT_NAMES:
        raise unknown_name("input format", settings.format, FORMAT_NAMES)
    for encoding in (settings.encoding, settings.source_encoding, settings.target_encoding):
        if encoding is not None:
            check_encoding(encoding)
