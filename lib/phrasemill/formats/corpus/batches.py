"""Reads any corpus input as Arrow batches of pairs, valid or not, in the order of the file."""

from collections.abc import Iterator

import pyarrow as pa

from phrasemill.formats import encodings
from phrasemill.formats.corpus import registry
from phrasemill.formats.corpus.base import UNDECODABLE, RawPair, ReadOptions
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.formats.corpus.paired import pair_segments
from phrasemill.formats.text import compose

SCHEMA = pa.schema(
    {
        "file": pa.string(),
        "line": pa.int64(),
        "source_text": pa.string(),
        "target_text": pa.string(),
        "problem": pa.string(),
        "tmx_unit": pa.string(),
        "tmx_header": pa.string(),
    }
)
BATCH_ROWS = 16_384
_BATCH_CHARACTERS = 1 << 24


def read_pairs(corpus_input: CorpusInput, options: ReadOptions) -> Iterator[RawPair]:
    if corpus_input.target_path is None:
        corpus_format = registry.corpus_format(
            corpus_input.path, options.format, options.encodings[0]
        )
        return map(_compose_pair, corpus_format.read(corpus_input.path, options))
    paths = corpus_input.path, corpus_input.target_path
    sources, targets = (
        registry.side_format(path, options.format).read(path, encoding, language)
        for path, encoding, language in zip(
            paths, options.encodings, options.languages, strict=True
        )
    )
    return pair_segments(paths, sources, targets)


def tokenized_sides(corpus_input: CorpusInput, options: ReadOptions) -> tuple[bool, bool]:
    """Return, for the source and the target, whether its format is already tokenised."""
    if corpus_input.target_path is None:
        return False, False
    return (
        registry.side_format(corpus_input.path, options.format).tokenized,
        registry.side_format(corpus_input.target_path, options.format).tokenized,
    )


def read_batches(corpus_input: CorpusInput, options: ReadOptions) -> Iterator[pa.RecordBatch]:
    rows: list[RawPair] = []
    characters = 0
    for pair in read_pairs(corpus_input, options):
        rows.append(pair)
        characters += len(pair.source) + len(pair.target) + len(pair.tmx_unit or "")
        if len(rows) == BATCH_ROWS or characters > _BATCH_CHARACTERS:
            yield _to_batch(rows)
            rows, characters = [], 0
    if rows:
        yield _to_batch(rows)


def _to_batch(rows: list[RawPair]) -> pa.RecordBatch:
    try:
        return pa.record_batch(list(zip(*rows, strict=True)), schema=SCHEMA)
    except UnicodeEncodeError:
        return pa.record_batch(list(zip(*map(_escape_pair, rows), strict=True)), schema=SCHEMA)


def _compose_pair(pair: RawPair) -> RawPair:
    """Apply NFC again: escapes such as `&#x308;` hid their accents when the file was decoded."""
    source, target = compose(pair.source), compose(pair.target)
    if source == pair.source and target == pair.target:
        return pair
    return pair._replace(source=source, target=target)


def _escape_pair(pair: RawPair) -> RawPair:
    """Escape undecodable bytes, which Arrow cannot store, and mark a pair whose text has any."""
    source, target = (
        encodings.escape_undecodable(pair.source),
        encodings.escape_undecodable(pair.target),
    )
    problem = pair.problem if (source, target) == (pair.source, pair.target) else UNDECODABLE
    file = encodings.escape_undecodable(pair.file)
    return pair._replace(file=file, source=source, target=target, problem=problem)
