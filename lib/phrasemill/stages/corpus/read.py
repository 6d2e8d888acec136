"""Reads, numbers and tokenises the sentence pairs.

Input: the input files. Output: `pairs`, in which unreadable pairs are marked, and `languages`.

Nothing is rejected here, so that changing a threshold never reads or tokenises the text again.
"""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import UserError
from phrasemill.formats.corpus.base import MISSING_LANGUAGE, ReadOptions
from phrasemill.formats.corpus.batches import Pieces, piece_reader, read_batches, tokenized_sides
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.formats.corpus.registry import corpus_format
from phrasemill.formats.languages import primary_language
from phrasemill.loaders.text import SIDES, new_pipeline
from phrasemill.stages.corpus.frames import HIGH_CARDINALITY_COLUMNS, count_values
from phrasemill.stages.corpus.sources import (
    UNDETERMINED,
    ResolvedInputs,
    input_files,
    resolve_inputs,
)
from phrasemill.stages.corpus.spool import read_chunks, with_ids
from phrasemill.stages.corpus.spread import Input, PieceReader, is_worth_spreading, spool_inputs
from phrasemill.stages.documents.pairs import spool_links
from phrasemill.stages.documents.sources import has_documents
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import read_part
from phrasemill.stages.engine.stage import Stage
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.scripts import is_unsegmented
from phrasemill.text.segmenters import require_segmenter
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import LANGUAGES, PAIRS
from phrasemill.workspace.tables.documents import SENTENCE_LINKS

log = logging.getLogger(__name__)

MAX_CHARACTERS = 100_000
"""A longer side is `too_long` without being tokenised."""
PAIRS_PER_TASK = 250_000
_CHECKED_PAIRS = 1000


def tokenize_pairs(batch: pa.RecordBatch, pipelines: list[TextPipeline]) -> pa.RecordBatch:
    """Convert numbered rows from `_read` into rows of `pairs`."""
    columns = dict(zip(batch.schema.names, batch.columns, strict=True))
    longest = pc.max_element_wise(*(pc.utf8_length(columns[f"{side}_text"]) for side in SIDES))
    too_long = pc.if_else(pc.greater(longest, MAX_CHARACTERS), "too_long", None)
    columns["problem"] = pc.coalesce(columns["problem"], too_long)
    columns["repaired"] = pa.repeat(False, batch.num_rows)
    for side, pipeline in zip(SIDES, pipelines, strict=True):
        text = pc.if_else(pc.is_null(columns["problem"]), columns[f"{side}_text"], "")
        if pipeline.tokenized or columns[f"{side}_tokenized"][0].as_py():
            # Only a field of a structured format can hold a line feed.
            tokens = pc.utf8_trim(pc.replace_substring_regex(text, "[ \n]{2,}|\n", " "), " ")
        else:
            lines = text.to_pylist()
            if pipeline.repair_mojibake:
                lines = list(map(pipeline.repair, lines))
                changed = pc.not_equal(text, pa.array(lines, pa.string()))
                columns["repaired"] = pc.or_(columns["repaired"], changed)
            split = replace(pipeline, repair_mojibake=False).tokenize
            tokens = pa.array([" ".join(split(line)) for line in lines], pa.string())
        spaces = pc.count_substring(tokens, " ")
        columns[f"{side}_cased"] = tokens
        columns[f"{side}_length"] = pc.if_else(pc.equal(tokens, ""), 0, pc.add(spaces, 1))
    return pa.record_batch(columns).select(PAIRS.schema.names).cast(PAIRS.schema)


def _read(corpus_input: CorpusInput, options: ReadOptions) -> Iterator[pa.RecordBatch]:
    return _flagged(read_batches(corpus_input, options), tokenized_sides(corpus_input, options))


def _piece_reader(corpus_input: CorpusInput, options: ReadOptions) -> PieceReader | None:
    read = piece_reader(corpus_input, options)
    return partial(_read_piece, read) if read else None


def _read_piece(read: PieceReader, pieces: Pieces) -> Iterator[pa.RecordBatch]:
    return _flagged(read(pieces), (False, False))


def _flagged(
    batches: Iterable[pa.RecordBatch], tokenized_flags: tuple[bool, bool]
) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        for side, tokenized in zip(SIDES, tokenized_flags, strict=True):
            batch = batch.append_column(f"{side}_tokenized", pa.repeat(tokenized, batch.num_rows))
        yield batch


def _run(context: StageContext) -> None:
    settings = context.settings
    resolved = resolve_inputs(settings.input)
    languages = resolved.options.languages
    _log_assumptions(resolved, languages_given=bool(settings.input.langs))
    pipelines = [new_pipeline(code, settings) for code in languages]
    tokenize = partial(tokenize_pairs, pipelines=pipelines)
    from_documents = spool_links(context) if has_documents(settings.input) else []
    inputs = [_as_input(corpus_input, resolved.options) for corpus_input in resolved.inputs]
    if settings.input.tokenized and not (from_documents or is_worth_spreading(inputs)):
        # Splitting on spaces costs less than handing the rows to Spark would.
        context.write_arrow(PAIRS, map(tokenize, _numbered_batches(resolved)))
    else:
        with progress.part(0.6 if settings.input.tokenized else 0.2):
            chunks = from_documents + spool_inputs(context, inputs)
        tasks = context.partitions(sum(chunk.rows for chunk in chunks), PAIRS_PER_TASK)
        rows = read_chunks(context.spark.sparkContext, chunks, tasks).map(tokenize)
        context.write_mapped(PAIRS, rows, iter, HIGH_CARDINALITY_COLUMNS)
    _require_languages(context, resolved)
    _warn_of_unsegmented_text(context, languages)
    context.write_arrow(LANGUAGES, pa.table({"side": SIDES, "language": languages}))
    if settings.text.repair_mojibake:
        context.count(PAIRS, {"repaired": count_values(context, PAIRS, "repaired")[True]})


def _log_assumptions(resolved: ResolvedInputs, languages_given: bool) -> None:
    """Log what was assumed about the input: its languages, and the files that are skipped."""
    languages = resolved.options.languages
    if not languages_given and UNDETERMINED not in languages:
        log.info("The source is %s and the target %s; --langs changes that.", *languages)
    backwards = tuple(map(primary_language, reversed(languages)))
    for path, target_path in resolved.inputs:
        codes = (language_in_name(name or "") or "" for name in (path, target_path))
        if tuple(map(primary_language, codes)) == backwards and len(set(backwards)) > 1:
            log.warning(
                "%s is read as %s and %s as %s, though their names say the reverse. Check --langs.",
                *(path, languages[0], target_path, languages[1]),
            )
    if resolved.skipped:
        log.warning(
            "Not read, since they are not known as corpus files: %s%s",
            ", ".join(resolved.skipped[:5]),
            f" and {len(resolved.skipped) - 5} more" if len(resolved.skipped) > 5 else "",
        )


def _as_input(corpus_input: CorpusInput, options: ReadOptions) -> Input:
    paths, given = [path for path in corpus_input if path], (corpus_input, options)
    return Input(paths, partial(_read, *given), partial(_piece_reader, *given))


def _numbered_batches(resolved: ResolvedInputs) -> Iterator[pa.RecordBatch]:
    first = 0
    for corpus_input in resolved.inputs:
        for batch in _read(corpus_input, resolved.options):
            yield with_ids(batch, first)
            first += batch.num_rows


def _require_languages(context: StageContext, resolved: ResolvedInputs) -> None:
    """Raise if no pair has the two languages, since the settings are then wrong, not the rows."""
    problems = count_values(context, PAIRS, "problem")
    if problems[MISSING_LANGUAGE] and not problems[None]:
        path, options = resolved.inputs[0].path, resolved.options
        encoding = options.encodings[0]
        available = corpus_format(path, options.format, encoding).languages(path, encoding)
        raise UserError(
            f"{path} has no pair in {' and '.join(options.languages)}. "
            + (
                f"It holds {', '.join(available)}: choose two with --langs."
                if available
                else "Name its source and target keys with --set input.columns=NAME,NAME."
            )
        )


def _check(settings: Settings) -> None:
    languages = resolve_inputs(settings.input).options.languages
    if settings.text.protect and (settings.input.tokenized or settings.text.tokenizer == "moses"):
        raise UserError(
            "text.protect needs the tokeniser `unicode`. Give --set text.tokenizer=unicode without "
            "--tokenized, or unset it."
        )
    for code in () if settings.input.tokenized else languages:
        require_segmenter(new_pipeline(code, settings).segmenter)


def _warn_of_unsegmented_text(context: StageContext, languages: tuple[str, str]) -> None:
    """Look at the first pairs for whole clauses that have become one token."""
    columns = [f"{side}_cased" for side in SIDES]
    first = next(read_part(context.parts(PAIRS)[0], columns), None)
    for side, language, column in zip(SIDES, languages, columns, strict=True):
        if first and is_unsegmented(first[column][:_CHECKED_PAIRS].to_pylist()):
            log.warning(
                "The %s side is in a script without spaces, and was not split into words as '%s' "
                "by the tokeniser `%s`. The tokeniser `unicode` splits Chinese, Japanese, Thai, "
                "Khmer, Lao and Burmese if --langs names them; segment any other language "
                "yourself, and give --tokenized.",
                *(side, language, context.settings.text.tokenizer),
            )


STAGE = Stage(
    tables=(PAIRS, LANGUAGES),
    needs=lambda s: [SENTENCE_LINKS] if has_documents(s.input) else [],
    settings=("input", "text.repair_mojibake", "text.tokenizer", "text.protect"),
    inputs=lambda settings: input_files(settings.input),
    check=_check,
    run=_run,
)
