"""A copy of a table in the order of another column, made in bounded memory.

It is a sample sort: a sample of the column gives the borders of the parts, one pass deals the rows
out to a spill file by part, and each part is then sorted in memory and written as Parquet. With
very many parts the pieces would be tiny, so the rows are first dealt to piles of several parts.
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
"""Gives these columns of all rows, a little at a time."""


def write_sorted(read: Reader, columns: Sequence[str], key: str, folder: Path) -> None:
    def write(rows: pl.DataFrame, name: str) -> None:
        options = {"compression": "zstd", "use_dictionary": False, "write_statistics": [key]}
        pq.write_table(rows.sort(key).to_arrow(), folder / name, GROUP_ROWS, **options)

    names: list[str] = []
    writing: deque[Future[None]] = deque()
    with ThreadPoolExecutor(_WRITERS) as threads:
        for rows in _parts(read(columns), key, _borders(read([key])), folder / "spill"):
            names.append(f"part-{len(names):07}.parquet")
            writing.append(threads.submit(write, rows, names[-1]))
            if len(writing) == _WRITERS:
                writing.popleft().result()
        for each in writing:
            each.result()
    save_strings(folder / "parts.arrow", names)


def open_sorted(folder: Path, key: str) -> SortedTable:
    parts = [folder / name for name in load_strings(folder / "parts.arrow").to_pylist()]
    for part in parts:
        part.stat()  # a missing part has the index built again
    return SortedTable(list(map(str, parts)), [key], f"Delete {folder}: it will be made again.")


def _borders(keys: Iterator[pl.DataFrame]) -> pl.Series:
    step = max(PART_ROWS // _SAMPLES_PER_PART, 1)
    # As Python strings, since a Polars sample would keep each batch's whole buffer alive.
    sample = [key for frame in keys for key in frame.to_series().gather_every(step)]
    return pl.Series(sorted(sample)[_SAMPLES_PER_PART::_SAMPLES_PER_PART], dtype=pl.String)


def _parts(
    frames: Iterator[pl.DataFrame], key: str, borders: pl.Series, spill: Path
) -> Iterator[pl.DataFrame]:
    """The rows between each two borders, in the order of the borders; no part is empty."""
    if borders.is_empty():
        yield from _gathered(frames, math.inf)
        return
    step = len(borders) // FAN_OUT + 1
    pieces = _deal_out(_gathered(frames, 2 * PART_ROWS), key, borders[step - 1 :: step], spill)
    with pa.OSFile(str(spill)) as file:
        for pile in sorted(pieces):
            rows = map(pl.DataFrame, map(pa.ipc.open_file(file).get_batch, pieces[pile]))
            inner = borders.slice(pile * step, step - 1)
            yield from _parts(rows, key, inner, spill.with_name(f"{spill.name}+"))
    spill.unlink()


def _gathered(frames: Iterator[pl.DataFrame], rows: float) -> Iterator[pl.DataFrame]:
    """Joined until they have this many rows."""
    waiting, count = [], 0
    for frame in frames:
        waiting.append(frame)
        if (count := count + len(frame)) >= rows:
            yield pl.concat(waiting, rechunk=True)
            waiting, count = [], 0
    if count:
        yield pl.concat(waiting, rechunk=True)


def _deal_out(
    frames: Iterator[pl.DataFrame], key: str, borders: pl.Series, spill: Path
) -> dict[int, list[int]]:
    """For each pile, the numbers of its batches in the spill file."""
    pieces: dict[int, list[int]] = defaultdict(list)
    options, writer, written = pa.ipc.IpcWriteOptions(compression="lz4"), None, 0
    with pa.OSFile(str(spill), "wb") as file:
        for frame in frames:
            dealt = frame.with_columns(_part=borders.search_sorted(frame[key]))
            for (part,), rows in dealt.partition_by("_part", as_dict=True).items():
                for batch in rows.drop("_part").to_arrow().to_batches():
                    writer = writer or pa.ipc.new_file(file, batch.schema, options=options)
                    writer.write_batch(batch)
                    pieces[part].append(written)
                    written += 1
        if writer:
            writer.close()
    return pieces
