"""Converts aligned sentence pairs to operation sequences.

Input: rows of (source, target, links). Output: their edited links and operation sequences, or their
tuples (minimal translation units).
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hash_table import HashTable, read_only
from phrasemill.kernels.ragged import Ragged
from phrasemill.osm.counts import COUNTS_SCHEMA, hash_words, index_counts
from phrasemill.osm.editing import TargetSpans, edit_links, links_of
from phrasemill.osm.steps import (
    CONTINUE,
    INSERT_GAP,
    JUMP_BACK,
    JUMP_FORWARD,
    KINDS,
    SOURCE_ONLY,
    plan_steps,
    reordering_to,
)
from phrasemill.text import tokens

OPERATION = pa.struct(
    {"kind": pa.string(), "source": pa.string(), "target": pa.string(), "gap": pa.int16()}
)
LINKS = pa.list_(pa.int16())
TUPLE = pa.schema({"source": pa.string(), "gaps": LINKS, "target": pa.string(), "links": LINKS})

_MAX_OPERATIONS_PER_WORD = 5


class _GenerationPlan(NamedTuple):
    steps: Ragged
    spans: TargetSpans
    cepts: Ragged  # the source words of each tuple, as indexes into the batch
    first_steps: np.ndarray  # the step that starts each tuple
    sources: pa.Array  # each tuple's source side as text
    targets: pa.Array  # and its target side


def convert(pairs: pa.RecordBatch, counts: HashTable) -> tuple[pa.Array, pa.Array]:
    """Return the edited links and the operations of each (source, target, links) row."""
    plan = _plan(pairs, counts)
    steps, offsets = plan.steps
    encoded = np.zeros((3, _MAX_OPERATIONS_PER_WORD * len(steps)), np.int32)
    bounds = np.zeros(len(offsets), np.int64)
    _write_operations(
        plan.steps, np.empty(np.diff(offsets).max(initial=0) + 1, np.uint8), encoded, bounds
    )
    kinds, gaps, tuple_numbers = encoded[:, : bounds[-1]]
    numbers = pa.array(tuple_numbers - 1, mask=tuple_numbers == 0)
    fields = [
        pa.array(KINDS).take(kinds),
        plan.sources.take(numbers),
        pc.if_else(kinds == SOURCE_ONLY, None, plan.targets.take(numbers)),
        pa.array(gaps.astype(np.int16), mask=gaps == 0),
    ]
    operations = pa.StructArray.from_arrays(fields, fields=list(OPERATION))
    positions = ragged.positions(offsets)
    links = _as_lists(links_of(plan.spans, Ragged(positions, offsets)))
    return links, pa.ListArray.from_arrays(bounds.astype(np.int32), operations)


def list_tuples(pairs: pa.RecordBatch) -> pa.RecordBatch:
    """List the tuples of rows with edited links. A deleted word has an empty target."""
    plan = _plan(pairs, index_counts(COUNTS_SCHEMA.empty_table()))
    words, offsets = plan.cepts
    sizes = np.diff(offsets)
    within = np.arange(len(words)) - offsets[:-1].repeat(sizes)
    shift = plan.steps.values["target_start"][plan.first_steps].repeat(sizes)
    inner = TargetSpans(plan.spans.low[words] - shift, plan.spans.high[words] - shift)
    after_gap = (within > 0) & (np.diff(words, prepend=0) > 1)
    gaps = Ragged(within[after_gap].astype(np.int16), ragged.offsets_of(after_gap)[offsets])
    links = _as_lists(links_of(inner, Ragged(within, offsets)))
    return pa.record_batch([plan.sources, tokens.to_lists(gaps), plan.targets, links], schema=TUPLE)


def _plan(pairs: pa.RecordBatch, counts: HashTable) -> _GenerationPlan:
    """Edit the links, order the source words, and group them into tuples."""
    source_words, source_offsets = tokens.split(pairs["source"])
    target_words, target_offsets = tokens.split(pairs["target"])
    source = Ragged(hash_words(source_words), source_offsets)
    target = Ragged(hash_words(target_words), target_offsets)
    flat = tokens.from_lists(pairs["links"])
    links = Ragged(flat.values.astype(np.int16).reshape(-1, 2), flat.offsets // 2)
    spans = edit_links(source, target, links, read_only(counts))
    steps = plan_steps(source, target, spans, counts)

    kinds = steps.values["kind"]
    pair = ragged.row_numbers(source_offsets)
    first_steps = np.flatnonzero(kinds != CONTINUE)
    # A Continue belongs to the last Generate, though deleted words may stand between them.
    indexes = np.arange(len(kinds))
    last_generate = np.maximum.accumulate(indexes * ((kinds != CONTINUE) & (kinds != SOURCE_ONLY)))
    first_step_of = np.where(kinds == CONTINUE, last_generate, indexes)
    order = np.argsort(first_step_of, kind="stable")
    cepts = Ragged(
        (steps.values["position"] + source_offsets[pair])[order],
        np.append(first_step_of[order].searchsorted(first_steps), len(kinds)),
    )
    # Concatenating the tuples' target sides gives the target sentences.
    sizes = (steps.values["target_end"] - steps.values["target_start"])[first_steps]
    sources = _joined(source_words.take(cepts.values), cepts.offsets)
    targets = _joined(target_words, ragged.offsets_of(sizes))
    return _GenerationPlan(steps, spans, cepts, first_steps, sources, targets)


def _joined(words: pa.Array, offsets: np.ndarray) -> pa.Array:
    return pc.binary_join(pa.ListArray.from_arrays(offsets.astype(np.int32), words), " ")


def _as_lists(links: Ragged) -> pa.Array:
    return tokens.to_lists(Ragged(links.values.ravel(), 2 * links.offsets))


@kernel
def _write_operations(
    steps: Ragged, covered: np.ndarray, encoded: np.ndarray, bounds: np.ndarray
) -> None:
    """Insert the reordering operations before each step.

    The three rows of `encoded` receive each operation's kind, gap and tuple number (from 1).
    `bounds` receives the offset of each pair's operations.
    """
    end = tuples = 0
    for pair in range(len(bounds) - 1):
        for position in range(steps.offsets[pair + 1] - steps.offsets[pair] + 1):
            covered[position] = 0
        cursor = frontier = 0
        for number in range(steps.offsets[pair], steps.offsets[pair + 1]):
            step = steps.values[number]
            reordering = reordering_to(covered, cursor, frontier, step.position)
            end = _append_if(encoded, end, INSERT_GAP, reordering.gap_before)
            end = _append_if(encoded, end, JUMP_FORWARD, reordering.forward)
            encoded[1, end] = reordering.back
            end = _append_if(encoded, end, JUMP_BACK, reordering.back > 0)
            end = _append_if(encoded, end, INSERT_GAP, reordering.gap_after)
            if step.kind != CONTINUE:
                tuples += 1
                encoded[2, end] = tuples
            end = _append_if(encoded, end, step.kind, True)
            covered[step.position] = 1
            cursor = step.position + 1
            frontier = max(frontier, cursor)
        bounds[pair + 1] = end


@inlined
def _append_if(encoded: np.ndarray, end: int, kind: int, wanted: bool) -> int:
    """Append an operation if it is `wanted`, without a branch. Return the new end."""
    encoded[0, end] = kind
    return end + wanted
