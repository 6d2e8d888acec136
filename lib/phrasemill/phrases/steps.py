"""The three passes that turn aligned sentences into a phrase table. Each runs on one partition.

1. `extract`. Input: sentence pairs. Output: their phrase pairs, in blocks by target phrase range.
2. `aggregate_targets`. Input: one range of target phrases. Output: one row for each pair, with its
   inner links and the target's marginal counts, in blocks by source phrase range.
3. `score`. Input: one range of source phrases. Output: its table rows, sorted by source and target.

Counts are integers and ties are broken by content, so no result depends on the partitioning.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.phrases import blocks, byte_strings, pairs, pruning, smoothing
from phrasemill.phrases.extraction import Spans, find_spans, phrases_of, spans_to_pairs
from phrasemill.phrases.inner_links import choose_links
from phrasemill.phrases.pairs import CountColumn, LexicalColumn, PhrasePairs
from phrasemill.phrases.sentences import AlignedBatch, read_aligned_batch
from phrasemill.phrases.smoothing import Marginal
from phrasemill.phrases.word_pairs import token_weights

# Takes sentence rows and their spans, and returns how many times to count each span; 0 drops it.
SpanWeights = Callable[[pa.Table, Spans], np.ndarray]

OCCURRENCES_PER_TASK = 500_000


class PhraseOptions(NamedTuple):
    """The options of a table. All but `span_weights` are settings of the section `phrases`."""

    max_length: int = 7
    lexical_weight: str = "frequent"
    smoothing: str = "none"
    min_count: int = 1
    significance: float | str | None = None
    top_n: int | None = None
    span_weights: SpanWeights | None = None


class PartitionPlan(NamedTuple):
    """The number of tasks in each pass, and the boundaries between their ranges of phrases."""

    tasks: int
    source_boundaries: list[bytes]
    target_boundaries: list[bytes]


def plan_partitions(
    sample: pa.Table, total: int, options: PhraseOptions, task_multiple: int = 1
) -> PartitionPlan:
    """Plan even partitions for `total` sentence pairs, in a multiple of `task_multiple` tasks."""
    sentences = read_aligned_batch(sample)
    spans, _ = _weighted_spans(sample, sentences, options)
    expected = len(spans.sentence) * total / max(len(sample), 1)
    tasks = task_multiple * max(math.ceil(expected / OCCURRENCES_PER_TASK / task_multiple), 1)
    source = phrases_of(sentences.source, spans.sentence, spans.source_start, spans.source_end)
    target = phrases_of(sentences.target, spans.sentence, spans.target_start, spans.target_end)
    return PartitionPlan(
        tasks, blocks.choose_boundaries(source, tasks), blocks.choose_boundaries(target, tasks)
    )


def extract(
    rows: pa.Table, lexicon: pa.Table, options: PhraseOptions, plan: PartitionPlan
) -> pa.RecordBatch:
    """Extract the phrase pairs of `rows`. `lexicon` must hold all their word pairs."""
    sentences = read_aligned_batch(rows)
    spans, weights = _weighted_spans(rows, sentences, options)
    phrase_pairs = spans_to_pairs(sentences, spans, token_weights(sentences, lexicon))
    if weights is not None:
        phrase_pairs = phrase_pairs._replace(counts=phrase_pairs.counts * weights[:, None])
    # Merging here keeps a frequent pair from reaching one task once for each occurrence.
    merged, _, _ = pairs.merge_equal(phrase_pairs)
    return blocks.pack(merged, merged.target, plan.target_boundaries)


def aggregate_targets(
    received: pa.Table, options: PhraseOptions, plan: PartitionPlan
) -> pa.RecordBatch | None:
    """Merge the rows of each pair, choose its inner links, and add its target's marginals."""
    phrase_pairs = blocks.unpack(received)
    if phrase_pairs is None:
        return None
    variants, new_target, new_pair = pairs.merge_equal(phrase_pairs)
    distinct = choose_links(variants, new_pair, best=options.lexical_weight == "best")
    count = distinct.counts[:, CountColumn.PAIR]
    target_marginals = pairs.marginals(count, new_target[new_pair])
    distinct = distinct._replace(counts=np.column_stack([distinct.counts, *target_marginals]))
    distinct = pairs.take(distinct, byte_strings.sort_rows(distinct.source)[0])
    return blocks.pack(
        distinct, distinct.source, plan.source_boundaries, smoothing.partial_totals(count)
    )


def score(received: pa.Table, options: PhraseOptions) -> pa.RecordBatch | None:
    """Score the pairs, then prune. Pruning comes last, so it changes no score of a kept pair."""
    phrase_pairs = blocks.unpack(received)
    if phrase_pairs is None:
        return None
    totals = smoothing.table_totals(blocks.sum_partial_totals(received))
    order, (new_source, _) = byte_strings.sort_rows(phrase_pairs.source, phrase_pairs.target)
    phrase_pairs = pairs.take(phrase_pairs, order)
    count = phrase_pairs.counts[:, CountColumn.PAIR].copy()
    source = Marginal(*pairs.marginals(count, new_source))
    target = Marginal(
        phrase_pairs.counts[:, CountColumn.TARGET].copy(),
        phrase_pairs.counts[:, CountColumn.SOURCES_OF_TARGET],
    )
    forward = smoothing.phrase_probabilities(count, source, target, totals, options.smoothing)
    backward = smoothing.phrase_probabilities(count, target, source, totals, options.smoothing)

    keep = count >= options.min_count
    if options.significance is not None:
        scores = pruning.significance(
            count, source.occurrences, target.occurrences, totals.occurrences
        )
        keep &= scores >= pruning.significance_threshold(options.significance, totals.occurrences)
    if options.top_n is not None:
        lexical = phrase_pairs.lexical[keep, LexicalColumn.TARGET_GIVEN_SOURCE]
        group = np.cumsum(new_source)[keep]
        keep[keep.copy()] = pruning.top_n_mask(group, forward[keep], lexical, options.top_n)
    table = _table_rows(phrase_pairs, source.occurrences, forward, backward)
    return table if keep.all() else table.filter(keep)


def _weighted_spans(
    rows: pa.Table, sentences: AlignedBatch, options: PhraseOptions
) -> tuple[Spans, np.ndarray | None]:
    spans = find_spans(sentences, options.max_length)
    if options.span_weights is None:
        return spans, None
    weights = options.span_weights(rows, spans).astype(np.int64, casting="safe")
    keep = weights > 0
    return Spans(*(column[keep] for column in spans)), weights[keep]


def _table_rows(
    phrase_pairs: PhrasePairs, source_count: np.ndarray, forward: np.ndarray, backward: np.ndarray
) -> pa.RecordBatch:
    counts = np.ascontiguousarray(phrase_pairs.counts.T)
    positions, offsets = byte_strings.gather(phrase_pairs.links)
    columns = {
        "source": byte_strings.to_arrow(phrase_pairs.source),
        "target": byte_strings.to_arrow(phrase_pairs.target),
        "count": counts[CountColumn.PAIR],
        "source_count": source_count,
        "target_count": counts[CountColumn.TARGET],
        "p_source_given_target": backward,
        "lex_source_given_target": phrase_pairs.lexical[:, LexicalColumn.SOURCE_GIVEN_TARGET],
        "p_target_given_source": forward,
        "lex_target_given_source": phrase_pairs.lexical[:, LexicalColumn.TARGET_GIVEN_SOURCE],
        "links": pa.ListArray.from_arrays(
            pa.array(offsets, pa.int32()), positions.astype(np.int16)
        ),
    }
    for neighbour, monotone, swap in (
        ("previous", CountColumn.PREVIOUS_MONOTONE, CountColumn.PREVIOUS_SWAP),
        ("next", CountColumn.NEXT_MONOTONE, CountColumn.NEXT_SWAP),
    ):
        probabilities = smoothing.reordering_probabilities(
            counts[CountColumn.PAIR], counts[monotone], counts[swap]
        )
        for name, probability in zip(
            ("monotone", "swap", "discontinuous"), probabilities, strict=True
        ):
            columns[f"{neighbour}_{name}"] = probability
    return pa.record_batch(columns)
