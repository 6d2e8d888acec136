"""Rejects near duplicates: pairs with similar shingle sets, found by MinHash LSH and verified.

The work is linear however many pairs are similar. The pairs are cut into parts by id, and all
comparisons of a part run in one kernel. Equal sets are folded into the first. A part then tells the
others only the ends of its buckets, and gets a copy of each earlier set that it must compare with.
So no task holds a whole bucket, and the result does not depend on the number of parts.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark import RDD, StorageLevel
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from phrasemill.kernels.hashing import hash_strings
from phrasemill.kernels.ragged import Ragged, concatenate, lengths
from phrasemill.stages.corpus.filters.base import Filter
from phrasemill.stages.engine.batches import (
    DistributedRows,
    ShuffleBlock,
    as_batches,
    exchange,
    split_by_partition,
)
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.buckets import closest_earlier, needed_entries, outer_entries, run_starts
from phrasemill.text.minhash import BANDS, band_keys, shingle_sets, signatures
from phrasemill.text.tokens import from_lists, to_lists
from phrasemill.workspace.filters import FilterDeclaration, FilterSetting, ScoreColumn
from phrasemill.workspace.tables.corpus import PAIRS

PAIRS_PER_PART = 100_000

_SKETCHES = pa.schema(
    {"id": pa.int64(), "shingles": pa.list_(pa.uint32()), "keys": pa.list_(pa.int64())}
)
_ENTRIES = pa.schema({"key": pa.int64(), "id": pa.int64()})
_REQUESTS = _ENTRIES.append(pa.field("part", pa.int64()))
_FOUND = pa.schema({"id": pa.int64(), "similarity": pa.float64(), "similar_to": pa.int64()})


@contextmanager
def find_near_duplicates(
    pairs: DistributedRows, id_limit: int, parts: int
) -> Iterator[RDD[pa.RecordBatch]]:
    """Give (id, similarity, similar_to): the closest earlier pair found, by exact Jaccard.

    All ids are below `id_limit`. The result reads cached data, which is freed on exit.
    """
    size = -(-id_limit // parts)

    def gather(blocks: RDD[ShuffleBlock], schema: pa.Schema) -> RDD[pa.Table]:
        """Shuffle into one table for each part, sorted by id."""
        return exchange(parts, blocks).mapPartitions(
            lambda batches: [pa.Table.from_batches(batches, schema).sort_by("id")]
        )

    with ExitStack() as cached:

        def cache(tables: RDD[pa.Table]) -> RDD[pa.Table]:
            cached.callback(tables.unpersist)
            return tables.persist(StorageLevel.DISK_ONLY)

        texts = as_batches(pairs, ["id", "source_cased", "target_cased"])
        sketches = cache(gather(texts.flatMap(partial(_sketch, size)), _SKETCHES))
        hashes = gather(sketches.flatMap(partial(_hash_sets, parts)), _ENTRIES)
        copies = cache(gather(hashes.flatMap(partial(_find_copies, size)), _FOUND))
        distinct = sketches.zip(copies).map(lambda both: _without_copies(*both))
        ends = gather(distinct.flatMap(partial(_bucket_ends, parts)), _ENTRIES)
        requests = gather(ends.flatMap(partial(_request, size)), _REQUESTS)
        earlier = gather(sketches.zip(requests).flatMap(lambda both: _answer(*both)), _SKETCHES)
        closest = distinct.zip(earlier).map(lambda both: _compare(*both))
        yield closest.union(copies.flatMap(lambda table: table.to_batches()))


def _sketch(size: int, batch: pa.RecordBatch) -> Iterator[ShuffleBlock]:
    sets = shingle_sets(batch["source_cased"], batch["target_cased"])
    keys = band_keys(signatures(sets)).ravel()
    columns = [
        batch["id"],
        to_lists(sets),
        to_lists(Ragged(keys, np.arange(0, len(keys) + 1, BANDS))),
    ]
    sketches = pa.record_batch(columns, schema=_SKETCHES).filter(lengths(sets) > 0)
    return split_by_partition(sketches, sketches["id"].to_numpy() // size)


def _hash_sets(parts: int, sketches: pa.Table) -> Iterator[ShuffleBlock]:
    sets = from_lists(sketches["shingles"])
    keys = hash_strings(Ragged(sets.values.view(np.uint8), 4 * sets.offsets)).view(np.int64)
    entries = pa.record_batch([keys, sketches["id"].to_numpy()], schema=_ENTRIES)
    return split_by_partition(entries, keys % parts)


def _by_key(entries: pa.Table) -> tuple[np.ndarray, np.ndarray]:
    """The keys and the ids of entries that are sorted by id, sorted by key first."""
    keys = entries["key"].to_numpy()
    order = np.argsort(keys, kind="stable")
    return keys[order], entries["id"].to_numpy()[order]


def _find_copies(size: int, hashes: pa.Table) -> Iterator[ShuffleBlock]:
    keys, ids = _by_key(hashes)
    first = ids[run_starts(keys)]
    copies = pa.record_batch([ids, np.ones(len(ids)), first], schema=_FOUND).filter(first < ids)
    return split_by_partition(copies, ids[first < ids] // size)


def _without_copies(sketches: pa.Table, copies: pa.Table) -> pa.Table:
    return sketches.filter(~np.isin(sketches["id"].to_numpy(), copies["id"].to_numpy()))


def _bucket_ends(parts: int, sketches: pa.Table) -> Iterator[ShuffleBlock]:
    keys = from_lists(sketches["keys"]).values
    ends = outer_entries(keys)
    entries = pa.record_batch(
        [keys[ends], sketches["id"].to_numpy()[ends // BANDS]], schema=_ENTRIES
    )
    return split_by_partition(entries, keys[ends] % parts)


def _request(size: int, ends: pa.Table) -> Iterator[ShuffleBlock]:
    """Tell the part of each needed set which part needs it, and for which bucket."""
    keys, ids = _by_key(ends)
    needed, part = needed_entries(keys, ids // size)
    requests = pa.record_batch([keys[needed], ids[needed], part], schema=_REQUESTS)
    return split_by_partition(requests, ids[needed] // size)


def _answer(sketches: pa.Table, requests: pa.Table) -> Iterator[ShuffleBlock]:
    """Send each requested set once to each part, with the keys that it was requested for."""
    own_ids, shingles = sketches["id"].to_numpy(), sketches["shingles"].combine_chunks()
    for batch in requests.combine_chunks().to_batches():
        for part, wanted in split_by_partition(batch, batch["part"].to_numpy()):
            ids, starts = np.unique(wanted["id"].to_numpy(), return_index=True)
            keys = to_lists(Ragged(wanted["key"].to_numpy(), np.append(starts, len(wanted))))
            sets = shingles.take(np.searchsorted(own_ids, ids))
            yield part, pa.record_batch([ids, sets, keys], schema=_SKETCHES)


def _compare(own: pa.Table, earlier: pa.Table) -> pa.RecordBatch:
    ids = np.concatenate([table["id"].to_numpy() for table in (earlier, own)])
    sets, keys = (
        concatenate([from_lists(table[name]) for table in (earlier, own)])
        for name in ("shingles", "keys")
    )
    similarities, closest = closest_earlier(sets, keys, skip=len(earlier))
    return pa.record_batch([ids, similarities, ids[closest]], schema=_FOUND).filter(closest >= 0)


def _score(context: StageContext, pairs: DataFrame) -> DataFrame:
    rows = context.rows(PAIRS)
    with find_near_duplicates(pairs, rows, context.partitions(rows, PAIRS_PER_PART)) as found:
        return context.checkpoint(found, _FOUND)


DECLARATION = FilterDeclaration(
    name="near_duplicate",
    meaning="An earlier pair is much the same.",
    scores=[
        ScoreColumn(
            name="similarity",
            description="The highest Jaccard similarity found to an earlier pair.",
        ),
        ScoreColumn(name="similar_to", description="That earlier pair.", type="int64"),
    ],
    options=[
        FilterSetting(
            name="near_duplicate_similarity",
            default=0.8,
            description="from this Jaccard similarity to an earlier pair on, a pair is "
            "rejected. Below 0.8 the search misses more and more.",
            limits={"ge": 0.5, "le": 1},
        )
    ],
)

FILTER = Filter(
    DECLARATION,
    rejects=lambda settings: F.col("similarity") >= settings.near_duplicate_similarity,
    score_corpus=_score,
)
