"""Chooses the pairs that an encoder reads, when it cannot read them all.

The pairs are put in a fixed pseudo-random order, and each stem votes for the first pair that holds
it. The pairs with a vote cover the vocabulary. A vote weighs the logarithm of its stem's frequency,
since a stem that never comes again teaches nothing. The pairs with most votes for their length are
taken; any room that is left is spread evenly over the corpus.
"""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from phrasemill.alignment.stems import cut_stems
from phrasemill.alignment.vocabulary import WordPairs
from phrasemill.kernels.ragged import row_numbers

STEM_LENGTH = 5  # not the setting's, so that a change of that does not make the encoder run again
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # multiplying by it permutes the 64-bit integers
_MIN_BUFFERED_VOTES = 1_000_000
_VOTES = pa.schema(
    {"side": "int8", "stem": "string", "count": "int64", "row": "uint64", "tokens": "int64"}
)


def cast_votes(pairs: WordPairs, first_row: int) -> pa.Table:
    """Find each stem's frequency and first pair, among consecutive rows of the corpus."""
    sentences = pairs.sentences
    stems = cut_stems(pairs.words, STEM_LENGTH, wide=True).dictionary_encode()
    tokens = np.diff(sentences.source_starts) + np.diff(sentences.target_starts)
    ranks = _rank(first_row + np.arange(len(tokens)))
    order = np.argsort(ranks)
    places, tables = np.argsort(order), []
    for side, (words, starts) in enumerate((sentences[:2], sentences[2:4])):
        ids = stems.indices.to_numpy()[words]
        counts = np.bincount(ids, minlength=len(stems.dictionary))
        first = np.full(len(counts), len(tokens))
        np.minimum.at(first, ids, places[row_numbers(starts)])
        seen = np.flatnonzero(counts)
        rows = order[first[seen]]
        columns = [np.full(len(seen), side), stems.dictionary.take(seen), counts[seen]]
        tables.append(pa.table([*columns, first_row + rows, tokens[rows]], schema=_VOTES))
    return pa.concat_tables(tables)


def choose_sample(votes: Iterable[pa.Table], rows: int, size: int) -> np.ndarray:
    """Return `size` ascending row numbers below `rows`, from the tables of `cast_votes`."""
    buffered = [_VOTES.empty_table()]
    for table in votes:
        buffered.append(table)
        if sum(map(len, buffered[1:])) > max(_MIN_BUFFERED_VOTES, len(buffered[0])):
            buffered = [_merge(buffered)]
    merged = _merge(buffered)
    count, row, tokens = (merged[name].to_numpy() for name in ("count", "row", "tokens"))
    candidates, first, inverse = np.unique(row, return_index=True, return_inverse=True)
    # Whole numbers, whose sum does not depend on their order.
    weights = np.bincount(inverse, np.rint(100 * np.log(count)), len(candidates))
    best = np.argsort(-weights / tokens[first], kind="stable")[: min(size, (weights > 0).sum())]
    chosen = candidates[best].astype(np.int64)
    spare = np.setdiff1d(_spread(rows, size), chosen)
    return np.union1d(chosen, spare[_spread(len(spare), size - len(chosen))])


def _rank(rows: np.ndarray) -> np.ndarray:
    return (rows + 1).astype(np.uint64) * _GOLDEN_RATIO


def _spread(total: int, count: int) -> np.ndarray:
    return np.arange(count) * total // max(1, count)


def _merge(tables: list[pa.Table]) -> pa.Table:
    votes = pa.concat_tables(tables)
    votes = votes.take(np.argsort(_rank(votes["row"].to_numpy())))
    groups = votes.group_by(["side", "stem"], use_threads=False)
    merged = groups.aggregate([("count", "sum"), ("row", "first"), ("tokens", "first")])
    names = ["side", "stem", "count_sum", "row_first", "tokens_first"]
    return merged.select(names).rename_columns(_VOTES.names)
