"""The joint model's parameters, its E and M steps, and the phrase alignments that it gives.

The first round weighs all segmentations of a pair alike. That is what Marcu and Wong's initial
counts approximate by Stirling numbers. Counts are in fixed point, so their sums do not depend on
the order or the partitioning of the corpus.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.alignment.counts import ONE
from phrasemill.joint.concepts import LINKED, Concepts
from phrasemill.joint.counts import KeyCounts
from phrasemill.joint.lattice import MAX_JUMP, Posteriors, compute_posteriors
from phrasemill.kernels.hash_table import HashTable, build_table, look_up, read_only
from phrasemill.kernels.ragged import Ragged, offsets_of, row_numbers
from phrasemill.phrases.extraction import Spans
from phrasemill.text import tokens

JUMPS = np.arange(-MAX_JUMP, MAX_JUMP + 1)
MIN_COUNT = ONE // 1000
"""A concept with a lower expected count is dropped from the model."""

COUNT_UNIT = 100
"""The phrase table counts an occurrence by its probability, in whole parts of this many."""


class JointModel(NamedTuple):
    counts: HashTable  # by the key of a concept
    unlisted: int  # the count of any other concept
    total: int
    jumps: np.ndarray  # the probability of each of `JUMPS`


def m_step(concepts: KeyCounts, jumps: np.ndarray) -> JointModel:
    """A concept that was pruned counts half as much as the rarest one that was kept."""
    unlisted = int(concepts.counts.min(initial=ONE)) // 2
    total = int(concepts.counts.sum()) + unlisted
    return JointModel(build_table(*concepts), unlisted, total, (jumps + ONE) / (jumps + ONE).sum())


def e_step(concepts: Concepts, model: JointModel | None) -> tuple[KeyCounts, np.ndarray]:
    """Return the expected counts of the block's concepts and of its jumps."""
    posteriors, counts = _posteriors(concepts, model), np.zeros(len(concepts.keys), np.int64)
    numbers = (concepts.of_span, concepts.of_source, concepts.of_target)
    for rows, expected in zip(numbers, posteriors[:3], strict=True):
        np.add.at(counts, rows[rows != LINKED], _fixed_point(expected[rows != LINKED]))
    jumps = _fixed_point(posteriors.jumps).sum(axis=0)
    return KeyCounts(concepts.keys, counts).select(counts > 0), jumps


def _fixed_point(counts: np.ndarray) -> np.ndarray:
    return np.rint(counts * ONE).astype(np.int64)


def _posteriors(concepts: Concepts, model: JointModel | None) -> Posteriors:
    if model is None:
        return compute_posteriors(concepts, np.zeros(len(concepts.keys)), np.zeros(len(JUMPS)))
    counts = look_up(read_only(model.counts), concepts.keys, model.unlisted)
    return compute_posteriors(concepts, np.log(counts / model.total), np.log(model.jumps))


def phrase_alignments(concepts: Concepts, model: JointModel) -> dict[str, pa.Array]:
    """Return the columns `spans` and `probabilities`, without the spans that round to 0."""
    parts = np.rint(_posteriors(concepts, model).spans * COUNT_UNIT)
    sentence, *bounds = (column[parts > 0] for column in concepts.spans)
    offsets = offsets_of(np.bincount(sentence, minlength=len(concepts.source_offsets) - 1))
    spans = Ragged(np.column_stack(bounds).astype(np.int16).ravel(), 4 * offsets)
    probabilities = Ragged((parts[parts > 0] / COUNT_UNIT).astype(np.float32), offsets)
    return {"spans": tokens.to_lists(spans), "probabilities": tokens.to_lists(probabilities)}


def expected_counts(rows: pa.Table, spans: Spans) -> np.ndarray:
    """How many times each span counts, for rows with the columns of `phrase_alignments`."""
    probabilities, offsets = tokens.from_lists(rows["probabilities"])
    bounds = tokens.from_lists(rows["spans"]).values.reshape(-1, 4).T
    listed = _span_keys(Spans(row_numbers(offsets), *bounds))
    counts = build_table(listed, np.rint(probabilities * COUNT_UNIT))
    return look_up(counts, _span_keys(spans), 0)


def _span_keys(spans: Spans) -> np.ndarray:
    keys = np.zeros(len(spans.sentence), np.uint64)
    for column in spans:
        keys = keys << np.uint64(11) | column.astype(np.uint64)
    return keys * np.uint64(0x9E3779B97F4A7C15)  # odd, so that it spreads them and keeps them apart
