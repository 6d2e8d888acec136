"""Reads any corpus input as Arrow batches of pairs, valid or not, in the order of the file."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import starmap

import pyarrow as pa

from phrasemill.formats import encodings
from phrasemill.formats.corpus import plain, registry
from phrasemill.formats.corpus.base import UNDECODABLE, LineParser, RawPair, ReadOptions, Segment
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.formats.corpus.paired import pair_segments
from phrasemill.formats.line_pieces import LinePiece, can_be_cut
from phrasemill.formats.text import compose

Pieces = Sequence[Sequence[LinePiece]]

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
    return _batches(read_pairs(corpus_input, options))


def piece_reader(
    corpus_input: CorpusInput, options: ReadOptions
) -> Callable[[Pieces], Iterator[pa.RecordBatch]] | None:
    """Return a function that gives the rows of `read_batches` for one piece of the first file.

    It also takes the pieces of the target file that hold the same lines. None means that the input
    can only be read whole.
    """
    path, target_path = corpus_input
    if target_path is None:
        corpus_format = registry.corpus_format(path, options.format, options.encodings[0])
        parse = corpus_format.line_parser(path, options)
        if parse and can_be_cut(path, options.encodings[0], options.languages):
            return partial(_read_piece, path, parse)
        return None
    for side, encoding, language in zip(
        (path, target_path), options.encodings, options.languages, strict=True
    ):
        is_text = registry.side_format(side, options.format) is plain.FORMAT
        if not (is_text and can_be_cut(side, encoding, (language,))):
            return None
    return partial(_read_paired_piece, (path, target_path))


def _read_piece(path: str, parse: LineParser, pieces: Pieces) -> Iterator[pa.RecordBatch]:
    ((piece,),) = pieces
    return _batches(map(_compose_pair, parse(enumerate(piece.lines(path), piece.first))))


def _read_paired_piece(paths: tuple[str, str], pieces: Pieces) -> Iterator[pa.RecordBatch]:
    (piece,), beside = pieces
    targets = [line for each in beside for line in each.lines(paths[1])]
    sides = piece.lines(paths[0]), targets[piece.first - beside[0].first :][: piece.size]
    segments = (starmap(Segment, enumerate(lines, piece.first)) for lines in sides)
    return _batches(pair_segments(paths, *segments))


def _batches(pairs: Iterator[RawPair]) -> Iterator[pa.RecordBatch]:
    rows: list[RawPair] = []
    characters = 0
    for pair in pairs:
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
