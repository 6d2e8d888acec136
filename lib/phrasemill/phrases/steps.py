"""The two steps of a wave (`waves.py`), which turn aligned sentences into rows of a phrase table.

1. `extract`. Input: a shard, with its word weights and target counts. Output: its phrase pairs, in
   blocks by source phrase range.
2. `score`. Input: the blocks of one range. Output: its table rows, sorted by source and target.

Counts are integers and ties are broken by content, so no result depends on the partitioning.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa

from phrasemill.phrases import byte_strings, codes, pairs, pruning, records, smoothing
from phrasemill.phrases.codes import PhraseVocabulary
from phrasemill.phrases.extraction import add_evidence, distinct_pairs
from phrasemill.phrases.inner_links import choose_links
from phrasemill.phrases.options import PhraseOptions
from phrasemill.phrases.pairs import CountColumn, LexicalColumn, PhrasePairs
from phrasemill.phrases.shards import Chunk
from phrasemill.phrases.smoothing import Marginal, TableTotals
from phrasemill.phrases.waves import Wave
from phrasemill.phrases.word_pairs import TokenWeights

RECORDS_PER_SLICE = 20_000


def extract(
    shard: Sequence[Chunk],
    word_weights: Sequence[TokenWeights],
    target_marginals: Sequence[np.ndarray],
    wave: Wave,
    vocabulary: PhraseVocabulary,
    options: PhraseOptions,
) -> Iterator[tuple[int, np.ndarray]]:
    """Return (range, block) for the shard's pairs in this wave."""
    outbox = records.Outbox(wave.ranges)
    for chunk, weights, marginals in zip(shard, word_weights, target_marginals, strict=True):
        spans, repeats = chunk.spans(options.max_length, wave.first_words)
        # Merging here keeps a frequent pair from reaching one task once for each occurrence.
        found, rows, firsts = distinct_pairs(chunk.sentences, spans, vocabulary)
        found = add_evidence(found, chunk.sentences, spans, rows, repeats, weights)
        columns = slice(CountColumn.TARGET, CountColumn.TARGET + marginals.shape[1])
        found.counts[:, columns] = marginals.take(firsts, axis=0)
        outbox.add(found, wave.ranges_of(found.source))
    return outbox.blocks()


def score(
    inbox: records.Inbox, vocabulary: PhraseVocabulary, options: PhraseOptions, totals: TableTotals
) -> Iterator[pa.RecordBatch]:
    """Merge the records of each pair, choose its inner links, score it, and prune."""
    for rows, groups in _slices(inbox):
        received = inbox.unpack(rows, len(CountColumn), len(LexicalColumn))
        order, (new_source, new_pair, new_links) = byte_strings.sort_rows(
            received.source, received.target, received.links, groups=groups
        )
        variants = pairs.merge_equal(received, order, new_links)
        best = options.lexical_weight == "best"
        distinct = choose_links(variants, new_pair[new_links], best=best)
        yield _score_pairs(distinct, new_source[new_pair], vocabulary, options, totals)


def _slices(inbox: records.Inbox) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Sort the records by their first bytes, and cut them into slices that fit the cache.

    Yield each slice's records, and a mask of those whose first bytes differ from the one before.
    """
    size = len(inbox.sources.starts)
    bits = np.uint64(size.bit_length())
    keys = byte_strings.prefixes(inbox.sources) >> bits << bits | np.arange(size, dtype=np.uint64)
    keys.sort()
    is_first = np.ones(size + 1, bool)
    is_first[1:-1] = (keys[1:] ^ keys[:-1]) >> bits != 0
    firsts = np.flatnonzero(is_first)
    cuts = firsts[firsts.searchsorted(np.arange(0, size, RECORDS_PER_SLICE))]
    rows = keys.view(np.int64) & (1 << size.bit_length()) - 1
    for start, end in pairwise(sorted({*cuts.tolist(), size})):
        yield rows[start:end], is_first[start:end]


def _score_pairs(
    phrase_pairs: PhrasePairs,
    new_source: np.ndarray,
    vocabulary: PhraseVocabulary,
    options: PhraseOptions,
    totals: TableTotals,
) -> pa.RecordBatch:
    """Score the pairs, then prune. Pruning comes last, so it changes no score of a kept pair."""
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
    table = _table_rows(phrase_pairs, vocabulary, options, source.occurrences, forward, backward)
    return table if keep.all() else table.filter(keep)


def _table_rows(
    phrase_pairs: PhrasePairs,
    vocabulary: PhraseVocabulary,
    options: PhraseOptions,
    source_count: np.ndarray,
    forward: np.ndarray,
    backward: np.ndarray,
) -> pa.RecordBatch:
    counts = np.ascontiguousarray(phrase_pairs.counts.T)
    positions, offsets = byte_strings.gather(phrase_pairs.links)
    columns = {
        "source": codes.to_text(phrase_pairs.source, vocabulary),
        "target": codes.to_text(phrase_pairs.target, vocabulary),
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
            counts[CountColumn.PAIR], counts[monotone], counts[swap], options.reordering_smoothing
        )
        for name, probability in zip(
            ("monotone", "swap", "discontinuous"), probabilities, strict=True
        ):
            columns[f"{neighbour}_{name}"] = probability
    return pa.record_batch(columns)
