"""External sort: writes a copy of a table, sorted by another column, in bounded memory.

It is a sample sort. A sample of the key column gives the boundaries between the output parts. One
pass distributes the rows to buckets in a spill file, and each bucket is then sorted in memory and
written as a Parquet part. With more than `FAN_OUT` parts the spilled batches would be tiny, so a
bucket then covers several parts and is partitioned again.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.formats.arrays import load_strings, save_strings
from phrasemill.workspace.sorted_table import SortedTable

PART_ROWS = 1 << 17
GROUP_ROWS = 1 << 13
FAN_OUT = 512
_SAMPLES_PER_PART = 64
_WRITERS = 2

Reader = Callable[[Sequence[str]], Iterator[pl.DataFrame]]
"""Yields these columns of all rows, in batches."""


def write_sorted(read: Reader, columns: Sequence[str], key: str, folder: Path) -> None:
    def write(rows: pl.DataFrame, name: str) -> None:
        options = {"compression": "zstd", "use_dictionary": False, "write_statistics": [key]}
        pq.write_table(rows.sort(key).to_arrow(), folder / name, GROUP_ROWS, **options)

    names: list[str] = []
    pending: deque[Future[None]] = deque()
    with ThreadPoolExecutor(_WRITERS) as threads:
        for rows in _partition(
            read(columns), key, _sample_boundaries(read([key])), folder / "spill"
        ):
            names.append(f"part-{len(names):07}.parquet")
            pending.append(threads.submit(write, rows, names[-1]))
            if len(pending) == _WRITERS:
                pending.popleft().result()
        for future in pending:
            future.result()
    save_strings(folder / "parts.arrow", names)


def open_sorted(folder: Path, key: str) -> SortedTable:
    parts = [folder / name for name in load_strings(folder / "parts.arrow").to_pylist()]
    for part in parts:
        part.stat()  # raises for a missing part, so that `cached` rebuilds the index
    return SortedTable(list(map(str, parts)), [key], f"Delete {folder}: it will be made again.")


def _sample_boundaries(keys: Iterator[pl.DataFrame]) -> pl.Series:
    """The keys at which to cut the sorted table into parts of about `PART_ROWS` rows."""
    step = max(PART_ROWS // _SAMPLES_PER_PART, 1)
    # Copy to Python strings, since a Polars sample would keep each batch's whole buffer alive.
    sample = [key for frame in keys for key in frame.to_series().gather_every(step)]
    return pl.Series(sorted(sample)[_SAMPLES_PER_PART::_SAMPLES_PER_PART], dtype=pl.String)


def _partition(
    frames: Iterator[pl.DataFrame], key: str, boundaries: pl.Series, spill: Path
) -> Iterator[pl.DataFrame]:
    """Yield the rows between consecutive boundaries, in key order. No part is empty."""
    if boundaries.is_empty():
        yield from _coalesce(frames, math.inf)
        return
    step = len(boundaries) // FAN_OUT + 1
    bucket_batches = _spill_to_buckets(
        _coalesce(frames, 2 * PART_ROWS), key, boundaries[step - 1 :: step], spill
    )
    with pa.OSFile(str(spill)) as file:
        for bucket in sorted(bucket_batches):
            rows = map(pl.DataFrame, map(pa.ipc.open_file(file).get_batch, bucket_batches[bucket]))
            inner_boundaries = boundaries.slice(bucket * step, step - 1)
            yield from _partition(rows, key, inner_boundaries, spill.with_name(f"{spill.name}+"))
    spill.unlink()


def _coalesce(frames: Iterator[pl.DataFrame], rows: float) -> Iterator[pl.DataFrame]:
    """Concatenate consecutive frames until they have at least this many rows."""
    buffered, count = [], 0
    for frame in frames:
        buffered.append(frame)
        if (count := count + len(frame)) >= rows:
            yield pl.concat(buffered, rechunk=True)
            buffered, count = [], 0
    if count:
        yield pl.concat(buffered, rechunk=True)


def _spill_to_buckets(
    frames: Iterator[pl.DataFrame], key: str, boundaries: pl.Series, spill: Path
) -> dict[int, list[int]]:
    """Write the rows to the spill file by bucket, and return each bucket's batch numbers."""
    bucket_batches: dict[int, list[int]] = defaultdict(list)
    options, writer, written = pa.ipc.IpcWriteOptions(compression="lz4"), None, 0
    with pa.OSFile(str(spill), "wb") as file:
        for frame in frames:
            labelled = frame.with_columns(_part=boundaries.search_sorted(frame[key]))
            for (bucket,), rows in labelled.partition_by("_part", as_dict=True).items():
                for batch in rows.drop("_part").to_arrow().to_batches():
                    writer = writer or pa.ipc.new_file(file, batch.schema, options=options)
                    writer.write_batch(batch)
                    bucket_batches[bucket].append(written)
                    written += 1
        if writer:
            writer.close()
    return bucket_batches
