"""Aligned sentence pairs in; their edited links and operation sequences, or their tuples, out."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import HashTable, read_only
from phrasemill.kernels.ragged import Ragged
from phrasemill.osm.counts import TALLY, hash_words, index_counts
from phrasemill.osm.editing import Ranges, edit_links, links_of
from phrasemill.osm.steps import (
    CONTINUE,
    INSERT_GAP,
    JUMP_BACK,
    JUMP_FORWARD,
    KINDS,
    SOURCE_ONLY,
    moves_to,
    plan_steps,
)
from phrasemill.text import tokens

OPERATION = pa.struct(
    {"kind": pa.string(), "source": pa.string(), "target": pa.string(), "gap": pa.int16()}
)
LINKS = pa.list_(pa.int16())
TUPLE = pa.schema({"source": pa.string(), "gaps": LINKS, "target": pa.string(), "links": LINKS})

_MOST_OPERATIONS_PER_WORD = 5


class _Plan(NamedTuple):
    steps: Ragged
    ranges: Ranges
    cepts: Ragged  # for each step that starts a tuple, its source words by number in the batch
    heads: np.ndarray  # those steps
    sources: pa.Array  # and their tuples' two sides as text
    targets: pa.Array


def convert(pairs: pa.RecordBatch, counts: HashTable) -> tuple[pa.Array, pa.Array]:
    """The edited links and the operations of each (source, target, links) row."""
    plan = _plan(pairs, counts)
    steps, offsets = plan.steps
    found = np.zeros((3, _MOST_OPERATIONS_PER_WORD * len(steps)), np.int32)
    bounds = np.zeros(len(offsets), np.int64)
    _add_moves(plan.steps, np.empty(np.diff(offsets).max(initial=0) + 1, np.uint8), found, bounds)
    kinds, gaps, tuple_numbers = found[:, : bounds[-1]]
    numbers = pa.array(tuple_numbers - 1, mask=tuple_numbers == 0)
    fields = [
        pa.array(KINDS).take(kinds),
        plan.sources.take(numbers),
        pc.if_else(kinds == SOURCE_ONLY, None, plan.targets.take(numbers)),
        pa.array(gaps.astype(np.int16), mask=gaps == 0),
    ]
    operations = pa.StructArray.from_arrays(fields, fields=list(OPERATION))
    positions = ragged.positions(offsets)
    links = _as_lists(links_of(plan.ranges, Ragged(positions, offsets)))
    return links, pa.ListArray.from_arrays(bounds.astype(np.int32), operations)


def list_tuples(pairs: pa.RecordBatch) -> pa.RecordBatch:
    """Each tuple of rows whose links are edited already. A deleted word has an empty target."""
    plan = _plan(pairs, index_counts(TALLY.empty_table()))
    words, offsets = plan.cepts
    sizes = np.diff(offsets)
    within = np.arange(len(words)) - offsets[:-1].repeat(sizes)
    shift = plan.steps.values["target_start"][plan.heads].repeat(sizes)
    inner = Ranges(plan.ranges.low[words] - shift, plan.ranges.high[words] - shift)
    after_gap = (within > 0) & (np.diff(words, prepend=0) > 1)
    gaps = Ragged(within[after_gap].astype(np.int16), ragged.offsets_of(after_gap)[offsets])
    links = _as_lists(links_of(inner, Ragged(within, offsets)))
    return pa.record_batch([plan.sources, tokens.to_lists(gaps), plan.targets, links], schema=TUPLE)


def _plan(pairs: pa.RecordBatch, counts: HashTable) -> _Plan:
    source_words, source_offsets = tokens.split(pairs["source"])
    target_words, target_offsets = tokens.split(pairs["target"])
    source = Ragged(hash_words(source_words), source_offsets)
    target = Ragged(hash_words(target_words), target_offsets)
    flat = tokens.from_lists(pairs["links"])
    links = Ragged(flat.values.astype(np.int16).reshape(-1, 2), flat.offsets // 2)
    ranges = edit_links(source, target, links, read_only(counts))
    steps = plan_steps(source, target, ranges, counts)

    kinds = steps.values["kind"]
    pair = ragged.row_numbers(source_offsets)
    heads = np.flatnonzero(kinds != CONTINUE)
    # A Continue belongs to the last Generate, though deleted words may stand between them.
    every = np.arange(len(kinds))
    last_generate = np.maximum.accumulate(every * ((kinds != CONTINUE) & (kinds != SOURCE_ONLY)))
    head_of = np.where(kinds == CONTINUE, last_generate, every)
    order = np.argsort(head_of, kind="stable")
    cepts = Ragged(
        (steps.values["position"] + source_offsets[pair])[order],
        np.append(head_of[order].searchsorted(heads), len(kinds)),
    )
    # The tuples' targets, one after the other, are the target sentences.
    sizes = (steps.values["target_end"] - steps.values["target_start"])[heads]
    sources = _joined(source_words.take(cepts.values), cepts.offsets)
    targets = _joined(target_words, ragged.offsets_of(sizes))
    return _Plan(steps, ranges, cepts, heads, sources, targets)


def _joined(words: pa.Array, offsets: np.ndarray) -> pa.Array:
    return pc.binary_join(pa.ListArray.from_arrays(offsets.astype(np.int32), words), " ")


def _as_lists(links: Ragged) -> pa.Array:
    return tokens.to_lists(Ragged(links.values.ravel(), 2 * links.offsets))


@kernel
def _add_moves(steps: Ragged, covered: np.ndarray, found: np.ndarray, bounds: np.ndarray) -> None:
    """Write each operation's kind, gap and tuple number (from 1) into the rows of `found`."""
    end = tuples = 0
    for pair in range(len(bounds) - 1):
        for position in range(steps.offsets[pair + 1] - steps.offsets[pair] + 1):
            covered[position] = 0
        cursor = frontier = 0
        for number in range(steps.offsets[pair], steps.offsets[pair + 1]):
            step = steps.values[number]
            moves = moves_to(covered, cursor, frontier, step.position)
            end = _add(found, end, INSERT_GAP, moves.gap_before)
            end = _add(found, end, JUMP_FORWARD, moves.forward)
            found[1, end] = moves.back
            end = _add(found, end, JUMP_BACK, moves.back > 0)
            end = _add(found, end, INSERT_GAP, moves.gap_after)
            if step.kind != CONTINUE:
                tuples += 1
                found[2, end] = tuples
            end = _add(found, end, step.kind, True)
            covered[step.position] = 1
            cursor = step.position + 1
            frontier = max(frontier, cursor)
        bounds[pair + 1] = end


@inlined
def _add(found: np.ndarray, end: int, kind: int, wanted: bool) -> int:
    found[0, end] = kind
    return end + wanted
