"""`phrasemill align` for Python."""

import logging
import os
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import pyarrow as pa

from phrasemill.alignment.factors import compute_factors
from phrasemill.encoder.vectors import Encoder
from phrasemill.errors import UserError
from phrasemill.formats.text import compose, display_name, read_lines
from phrasemill.loaders.alignment import load_aligner, load_alignment_encoder
from phrasemill.loaders.text import load_pipeline
from phrasemill.text.offsets import Span
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.cleaning import MAX_TOKENS
from phrasemill.workspace.tables.alignment import ALIGNMENT_MODEL, ALIGNMENTS

log = logging.getLogger(__name__)

TextInput = str | os.PathLike[str] | Iterable[str]
_PAIRS_PER_BATCH = 20_000
_ENCODED_PAIRS_PER_BATCH = 1_000


class Alignment(NamedTuple):
    """An aligned sentence pair. Links are token positions from 0; `score` is as in `alignments`."""

    source: list[str]
    target: list[str]
    links: list[tuple[int, int]]
    score: float


class DetailedAlignment(Alignment):
    """What `align` yields. It unpacks as an `Alignment`, and has the rest as attributes."""

    probabilities: list[float]
    """The probability of each link."""
    lines: tuple[str, str]
    pipelines: tuple[TextPipeline, TextPipeline]

    @property
    def source_offsets(self) -> list[Span]:
        """Each token's start and end in the raw line, in characters."""
        return self._offsets(0)

    @property
    def target_offsets(self) -> list[Span]:
        return self._offsets(1)

    def _offsets(self, side: int) -> list[Span]:
        line, pipeline = self.lines[side], self.pipelines[side]
        return pipeline.locate(pipeline.tokenize(line), line)


def align(
    workspace: str | os.PathLike[str],
    source: TextInput,
    target: TextInput,
    *,
    encoding: str | None = None,
    encoder: str | os.PathLike[str] | None = None,
) -> Iterator[DetailedAlignment]:
    """Align raw text with the workspace's model, without Spark: one result for each pair of lines.

    A side is a file's path, or the lines themselves. A training pair gets the same links again.
    `encoder` is by default the one that the model was trained with, if any; '' turns it off.
    """
    opened = Workspace.open(workspace)
    opened.require(ALIGNMENT_MODEL)
    settings = (
        opened.settings_of(ALIGNMENTS) if opened.has(ALIGNMENTS) else opened.settings()
    ).alignment
    aligner = load_aligner(opened, settings.method, settings.threshold, settings.model)
    network = load_alignment_encoder(opened, None if encoder is None else os.fspath(encoder))
    batch_size = _ENCODED_PAIRS_PER_BATCH if network else _PAIRS_PER_BATCH
    pipelines = load_pipeline(opened, "source"), load_pipeline(opened, "target")
    pairs = _pairs(source, target, encoding, [pipeline.language for pipeline in pipelines])

    def results() -> Iterator[DetailedAlignment]:
        while batch := list(islice(pairs, batch_size)):
            numbers, *sides = zip(*batch, strict=True)
            cased = [list(map(pipelines[side].tokenize, sides[side])) for side in (0, 1)]
            sources, targets = (list(map(pipelines[side].recase, cased[side])) for side in (0, 1))
            links, scores, probabilities = aligner.align(
                _column(sources, numbers),
                _column(targets, numbers),
                _factors(network, *cased) if network else None,
            )
            linked = (list(zip(flat[::2], flat[1::2], strict=True)) for flat in links.to_pylist())
            aligned = map(DetailedAlignment, sources, targets, linked, scores.to_pylist())
            for result, row, (_, source_line, target_line) in zip(
                aligned, probabilities.to_pylist(), batch, strict=True
            ):
                result.probabilities = [round(probability, 3) for probability in row]
                result.lines, result.pipelines = (source_line, target_line), pipelines
                yield result

    return results()


def _factors(encoder: Encoder, *sides: list[list[str]]) -> pa.Array:
    kept = ([tokens if len(tokens) <= MAX_TOKENS else [] for tokens in side] for side in sides)
    return pa.array(compute_factors(encoder, *kept), pa.large_binary())


def _column(sentences: list[list[str]], numbers: Iterable[int]) -> pa.Array:
    texts = []
    for number, tokens in zip(numbers, sentences, strict=True):
        if len(tokens) > MAX_TOKENS:
            log.warning("line %d has more than %d tokens, and gets no links.", number, MAX_TOKENS)
        texts.append(" ".join(tokens) if len(tokens) <= MAX_TOKENS else "")
    return pa.array(texts, pa.string())


def _pairs(
    source: TextInput, target: TextInput, encoding: str | None, languages: list[str]
) -> Iterator[tuple[int, str, str]]:
    """Yield the line number, source line and target line. Unequal lengths are a `UserError`."""
    if source == target == "-":
        raise UserError("only one side can come from standard input. Name a file for the other.")
    names, sides = [], []
    for name, text, language in zip(("source", "target"), (source, target), languages, strict=True):
        if isinstance(text, str | os.PathLike):
            names.append(display_name(text))
            sides.append(read_lines(text, encoding, language))
        else:
            names.append(f"the {name}")
            sides.append(compose(line.removesuffix("\n").removesuffix("\r")) for line in text)
    rows = zip_longest(*sides)
    for number, (first, second) in enumerate(rows, 1):
        if first is None or second is None:
            counts, blank = [number - 1, number - 1], True
            for row in chain([(first, second)], rows):
                counts[first is None] += 1
                blank = blank and not (row[0] or row[1] or "").strip()
            if blank:  # extra blank lines at the end do not misalign the files
                return
            raise UserError(
                f"{names[0]} has {counts[0]} lines and {names[1]} has {counts[1]}. Line N of one "
                "must be the translation of line N of the other: mend the missing or extra lines."
            )
        yield number, first, second
