"""Reads another aligner's links, in Pharaoh or GIZA++ format, in step with the corpus.

A file has one entry for each input pair, so entry n belongs to the pair with id n. The entries of
rejected pairs are skipped. Every link is checked against the lengths of its sentence pair.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Generic, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.alignment.symmetrize import symmetrize
from phrasemill.errors import UserError
from phrasemill.formats.giza import GizaPair, is_giza, read_giza
from phrasemill.formats.pharaoh import parse_links
from phrasemill.formats.text import read_lines
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.tokens import from_lists, to_lists

Entry = TypeVar("Entry")

_BLOCK_ENTRIES = 20_000
_TOKENS_REMEDY = (
    "Links must be made for the very tokens that are trained on: give the text that was aligned, "
    "with --tokenized."
)


def import_links(
    corpus: Iterable[pa.RecordBatch],
    paths: Sequence[str],
    input_pairs: int,
    heuristic: str,
    encoding: str | None = None,
) -> Iterator[pa.RecordBatch]:
    """Add sorted `links` to batches of (id, source, target), which must be in the order of id.

    If there are two files, the first is the forward direction, and `heuristic` symmetrises them.
    """
    files = [_open(path, input_pairs, encoding) for path in paths]
    for pairs in corpus:
        if len(pairs):
            directions = [file.links_of(pairs) for file in files]
            # The intersection of one file with itself sorts its links and drops repeats.
            links = symmetrize(
                directions[0], directions[-1], heuristic if directions[1:] else "intersection"
            )
            yield pairs.append_column("links", to_lists(links))
    for file in files:
        file.finish()


def _open(path: str, input_pairs: int, encoding: str | None) -> "_PharaohFile | _GizaFile":
    lines, head = read_lines(path, encoding), []
    for line in lines:
        head.append(line)
        if line.strip():
            break
    if head and is_giza(head[-1]):
        return _GizaFile(path, read_giza(chain(head, lines), path), input_pairs)
    return _PharaohFile(path, chain(head, lines), input_pairs)


class _EntryReader(Generic[Entry]):
    """Reads a file's entries, and checks that there is one for each input pair."""

    def __init__(self, path: str, entries: Iterator[Entry], input_pairs: int) -> None:
        self.path = path
        self._entries, self._expected, self._read = entries, input_pairs, 0

    def blocks(self, ids: np.ndarray) -> Iterator[tuple[int, list[Entry], np.ndarray]]:
        """Read up to the last id. Yield each block's first id, entries, and rows of `ids`."""
        while self._read <= ids[-1]:
            first, size = self._read, min(_BLOCK_ENTRIES, int(ids[-1]) + 1 - self._read)
            block = list(islice(self._entries, size))
            self._read += len(block)
            if len(block) < size:
                self.finish()
            yield first, block, ids[(first <= ids) & (ids < self._read)] - first

    def finish(self) -> None:
        """Check the number of entries. Surplus empty lines at the end are allowed."""
        count = self._read
        for number, entry in enumerate(self._entries, self._read + 1):
            if number <= self._expected or not isinstance(entry, str) or entry.strip():
                count = number
        if count != self._expected:
            raise UserError(
                f"{self.path} has links for {count} sentence pairs and the input has "
                f"{self._expected}. Give one entry for each input pair, rejected ones included; "
                "an empty line stands for a pair without links."
            )


class _PharaohFile(_EntryReader[str]):
    def links_of(self, pairs: pa.RecordBatch) -> Ragged:
        """Return the links of these pairs, whose ids must be higher than in any earlier call."""
        ids = pairs["id"].to_numpy()
        parts = [
            parse_links(lines, self.path, first + 1).take(wanted)
            for first, lines, wanted in self.blocks(ids)
        ]
        links = from_lists(pa.concat_arrays(parts))
        rows = ragged.row_numbers(links.offsets // 2)
        positions, lengths = links.values.reshape(-1, 2), _lengths(pairs)[rows]
        outside = np.flatnonzero((positions >= lengths).any(axis=1))
        if len(outside):
            self.finish()  # a missing line is the likelier cause
            if (positions[:, ::-1] < lengths).all():
                remedy = "These links seem to have the target first: write them source-target."
            elif ((positions > 0) & (positions <= lengths)).all():
                remedy = "These links seem to count from 1: count from 0."
            else:
                remedy = _TOKENS_REMEDY
            (i, j), (sources, targets) = positions[outside[0]], lengths[outside[0]]
            raise UserError(
                f"{self.path}, line {ids[rows[outside[0]]] + 1}: the link {i}-{j} lies outside "
                f"its pair of {sources} source and {targets} target tokens. {remedy}"
            )
        return links


class _GizaFile(_EntryReader[GizaPair]):
    _source_is_given: bool | None = None

    def links_of(self, pairs: pa.RecordBatch) -> Ragged:
        """Return the links of these pairs, source first, whichever direction GIZA++ ran in."""
        records = [
            block[row] for _, block, wanted in self.blocks(pairs["id"].to_numpy()) for row in wanted
        ]
        if self._source_is_given is None:
            self._source_is_given = _source_is_given(records, pairs)
        order = slice(None, None, 1 if self._source_is_given else -1)
        for record, lengths in zip(records, _lengths(pairs).tolist(), strict=True):
            theirs = [len(record.given), len(record.generated)][order]
            if theirs != lengths:
                raise UserError(
                    f"{self.path}, line {record.line}: the pair has {theirs[0]} and {theirs[1]} "
                    f"tokens here, but {lengths[0]} and {lengths[1]} in the corpus. "
                    f"{_TOKENS_REMEDY}"
                )
        links = from_lists(pa.array([record.links for record in records], pa.list_(pa.int16())))
        return links._replace(values=links.values.reshape(-1, 2)[:, order].flatten())


def _source_is_given(records: Sequence[GizaPair], pairs: pa.RecordBatch) -> bool:
    """Detect the direction of a GIZA++ file: which side best matches the source sentences."""
    votes: Counter[bool] = Counter()
    for record, source in zip(records, pairs["source"][:1000].to_pylist(), strict=False):
        ours = source.lower().split(" ")
        for is_given, theirs in ((True, record.given), (False, record.generated)):
            votes[is_given] += len(theirs) == len(ours)
            votes[is_given] += sum(a == b.lower() for a, b in zip(ours, theirs, strict=False))
    return votes[True] >= votes[False]


def _lengths(pairs: pa.RecordBatch) -> np.ndarray:
    """Return a row for each pair, with its numbers of source and of target tokens."""
    spaces = [pc.count_substring(pairs[side], " ").to_numpy() for side in ("source", "target")]
    return np.column_stack(spaces) + 1
