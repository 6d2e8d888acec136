"""Reads and pairs the documents, and aligns their sentences.

Input: the documents. Output: `sentence_links`, which holds every sentence, and `documents`.

A first pass aligns each pair of documents on its own. The word aligner learns one lexicon from a
bounded sample of all their sure links, and a second pass aligns them again with it.
"""

import logging
import math
import posixpath
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import pyarrow as pa

from phrasemill.documents import rows
from phrasemill.documents.aligner import align_sentences
from phrasemill.documents.lexicon import sure_pairs
from phrasemill.documents.sentences import as_side
from phrasemill.documents.side import Side
from phrasemill.formats.documents.base import Source
from phrasemill.formats.documents.names import find_documents
from phrasemill.formats.encodings import escape_undecodable
from phrasemill.loaders.text import SIDES
from phrasemill.stages.corpus.sources import expand_locations
from phrasemill.stages.corpus.spool import Chunk, read_chunks, spool
from phrasemill.stages.documents.embedding import SavedEmbeddings, embed_documents
from phrasemill.stages.documents.lexicon import learn_lexicon
from phrasemill.stages.documents.partners import Partners, find_partners
from phrasemill.stages.documents.reading import Document, distribute, read_documents
from phrasemill.stages.documents.sources import document_languages
from phrasemill.stages.encoder import check_encoder, encoder_inputs
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.text.segmenters import require_segmenter, segmenter_for
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.documents import DOCUMENTS, SENTENCE_LINKS

log = logging.getLogger(__name__)

LEXICON_PAIRS = 100_000
_ROWS_PER_CHUNK = 16_384
_ROWS_PER_TASK = 250_000
_LOGGED_FILES = 20
_FEW_LINKS = 0.25
_ROW_SCHEMA = SENTENCE_LINKS.schema.remove(0)


def _run(context: StageContext) -> None:
    languages = document_languages(context.settings.input)
    documents = read_documents(context, _sources(context.settings, languages))
    sources, targets = ([each for each in documents if each.side == side] for side in SIDES)
    partners = find_partners(context, sources, targets, languages)
    pairs = [pair for pair in partners if pair.source.sentences and pair.target.sentences]
    aligned = [document for pair in pairs for document in pair[:2]]
    embeddings = embed_documents(context, aligned)
    lexicon = context.spark.sparkContext.broadcast(_first_pass(context, pairs, embeddings))
    folder = context.scratch()
    root = posixpath.commonprefix([source.path for source in sources]).rpartition("/")[0] + "/"

    def align(pair: Partners) -> tuple[list[Chunk], int]:
        tables = pair.source.load(), pair.target.load()
        alignment = align_sentences(*_sides(pair, embeddings), lexicon.value)
        found = chain(rows.aligned_rows(*tables, alignment), *map(_foreign_rows, pair[:2]))
        return spool(_batches(found, pair[:2], root), folder), len(alignment.links)

    def reject(document: Document) -> list[Chunk]:
        return spool(_batches(_rejected_rows(document), [document], root), folder)

    results = distribute(context, pairs).map(align).collect()
    lexicon.destroy()
    chunks = [chunk for found, _ in results for chunk in found]
    _warn_of_few_links(pairs, [links for _, links in results])
    if alone := sorted(set(documents) - set(aligned), key=lambda document: document[:2]):
        chunks += distribute(context, alone).flatMap(reject).collect()
    tasks = context.partitions(sum(chunk.rows for chunk in chunks), _ROWS_PER_TASK)
    context.write_mapped(
        SENTENCE_LINKS, read_chunks(context.spark.sparkContext, chunks, tasks), iter
    )
    _describe_documents(context, documents, partners, alone)


def _sources(settings: Settings, languages: tuple[str, str]) -> list[tuple[str, Source]]:
    given = settings.input
    found = find_documents(given.source_documents, given.target_documents, languages)
    if found.skipped:
        log.warning("Not read, as no documents in these languages: %s", _some(found.skipped, ", "))
    encodings = given.source_encoding or given.encoding, given.target_encoding or given.encoding
    return [
        (side, Source(path, language, encoding, by_lines=given.sentences == "lines"))
        for side, paths, language, encoding in zip(
            SIDES, found[:2], languages, encodings, strict=True
        )
        for path in paths
    ]


def _sides(pair: Partners, embeddings: SavedEmbeddings | None) -> tuple[Side, Side]:
    source, target = (
        as_side(document.load(), embeddings.load(document) if embeddings else None)
        for document in (pair.source, pair.target)
    )
    return source, target


def _first_pass(
    context: StageContext, pairs: list[Partners], embeddings: SavedEmbeddings | None
) -> pa.Table | None:
    """Return the lexicon. Of a large collection, every nth link is used."""
    stride = math.ceil(sum(pair.source.sentences for pair in pairs) / LEXICON_PAIRS)

    def sample(numbered: tuple[int, Partners]) -> list[tuple[str, str]]:
        sides = _sides(numbered[1], embeddings)
        return sure_pairs(*sides, align_sentences(*sides, rounds=1))[numbered[0] % stride :: stride]

    sampled = distribute(context, list(enumerate(pairs))).flatMap(sample).collect()
    return learn_lexicon(context, sampled)


def _foreign_rows(document: Document) -> Iterator[rows.Row]:
    return rows.lone_rows(document.side, document.load_rest().to_pylist(), rows.UNALIGNED)


def _rejected_rows(document: Document) -> Iterator[rows.Row]:
    """A row for each sentence of a document without a partner, or one for an unreadable file."""
    if document.problem:
        text = escape_undecodable(document.detail or "")
        note = {"number": None, "place": 1, "text": text, "problem": None}
        return rows.lone_rows(document.side, [note], document.problem)
    sentences = document.load().to_pylist()
    return chain(rows.lone_rows(document.side, sentences, rows.NO_PARTNER), _foreign_rows(document))


def _batches(
    found: Iterator[rows.Row], documents: Iterable[Document], root: str
) -> Iterator[pa.RecordBatch]:
    origin = {f"{each.side}_file": escape_undecodable(each.path) for each in documents}
    if "source_file" in origin:
        origin["document"] = origin["source_file"].removeprefix(root)
    while batch := [row | origin for row in islice(found, _ROWS_PER_CHUNK)]:
        yield pa.RecordBatch.from_pylist(batch, _ROW_SCHEMA)


def _describe_documents(
    context: StageContext,
    documents: list[Document],
    partners: list[Partners],
    alone: list[Document],
) -> None:
    partner_of = {pair.source: (pair.target.path, pair.paired_by) for pair in partners}
    partner_of |= {pair.target: (pair.source.path, pair.paired_by) for pair in partners}
    problems = {document: document.problem or rows.NO_PARTNER for document in alone}
    described = [
        (
            each.side,
            each.path,
            each.sentences,
            *partner_of.get(each, (None, None)),
            problems.get(each),
            each.detail,
        )
        for each in documents
    ]
    columns = (
        [escape_undecodable(value) if isinstance(value, str) else value for value in column]
        for column in zip(*described, strict=True)
    )
    context.write_arrow(DOCUMENTS, pa.table(list(columns), schema=DOCUMENTS.schema))
    paired = Counter(f"paired_by_{pair.paired_by}" for pair in partners)
    context.count(DOCUMENTS, {**paired, **Counter(problems.values())})
    if by_content := [pair for pair in partners if pair.paired_by == "content"]:
        lines = [f"{pair.source.path} and {pair.target.path}" for pair in by_content]
        log.info("Paired by their content:\n  %s", _some(lines))
    if unread := [document.detail for document in alone if document.detail]:
        log.warning("Documents that were not read:\n  %s", _some(unread))
    if single := [document.path for document in alone if not document.problem]:
        log.warning("Documents without a readable partner:\n  %s", _some(single))


def _warn_of_few_links(pairs: list[Partners], link_counts: list[int]) -> None:
    lines = [
        f"{pair.source.path} and {pair.target.path}: {links:,} links"
        for pair, links in zip(pairs, link_counts, strict=True)
        if links < _FEW_LINKS * min(pair.source.sentences, pair.target.sentences)
    ]
    if lines:
        log.warning("Few sentences are linked. Are these translations?\n  %s", _some(lines))


def _some(lines: list[str], separator: str = "\n  ") -> str:
    more = len(lines) - _LOGGED_FILES
    return separator.join(lines[:_LOGGED_FILES] + [f"and {more:,} more"] * (more > 0))


def _check(settings: Settings) -> None:
    languages = document_languages(settings.input)
    find_documents(settings.input.source_documents, settings.input.target_documents, languages)
    for language in languages:
        require_segmenter(segmenter_for(language))
    check_encoder(settings)


STAGE = Stage(
    tables=(SENTENCE_LINKS, DOCUMENTS),
    settings=(
        *("input.source_documents", "input.target_documents", "input.langs", "input.sentences"),
        *("input.encoding", "input.source_encoding", "input.target_encoding"),
        *("encoder.model", "encoder.quantize"),
    ),
    inputs=lambda s: [
        *expand_locations([*s.input.source_documents, *s.input.target_documents]),
        *encoder_inputs(s),
    ],
    check=_check,
    run=_run,
)
