"""Stores flat arrays in local, memory-mappable files: NumPy's `.npy`, and Arrow for strings."""

import os
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy
from numpy.typing import DTypeLike


def load_array(path: Path) -> np.ndarray:
    """Map an array for reading."""
    return np.load(path, mmap_mode="r", allow_pickle=False).view(np.ndarray)


def create_array(path: Path, dtype: DTypeLike, length: int) -> np.ndarray:
    """Map a new array of zeros for writing."""
    array = npy.open_memmap(path, mode="w+", dtype=dtype, shape=(length,))
    if hasattr(os, "posix_fallocate"):
        # Allocate now, so that a full disk raises OSError and not SIGBUS on a later write.
        with path.open("r+b") as file:
            os.posix_fallocate(file.fileno(), 0, path.stat().st_size)
    return array.view(np.ndarray)


class ArrayWriter:
    """Writes an array of unknown length, a block of rows at a time."""

    def __init__(self, path: Path, dtype: DTypeLike, row_shape: tuple[int, ...] = ()) -> None:
        self.length = 0
        self._dtype = np.dtype(dtype)
        self._row_shape = row_shape
        self._file = path.open("wb")
        self._write_header()

    def append(self, rows: np.ndarray) -> None:
        self._file.write(np.ascontiguousarray(rows, self._dtype).reshape(-1).view(np.uint8).data)
        self.length += len(rows)

    def _write_header(self) -> None:
        # NumPy pads the header so that the length can grow in place.
        header = {
            "descr": npy.dtype_to_descr(self._dtype),
            "fortran_order": False,
            "shape": (self.length, *self._row_shape),
        }
        self._file.seek(0)
        npy.write_array_header_1_0(self._file, header)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with self._file:
            self._write_header()


def save_strings(path: Path, strings: Sequence[str] | pa.Array) -> None:
    batch = pa.record_batch({"text": pa.array(strings, pa.large_string())})
    with pa.ipc.new_file(str(path), batch.schema) as writer:
        writer.write_batch(batch)


def load_strings(path: Path) -> pa.Array:
    return pa.ipc.open_file(pa.memory_map(str(path))).get_batch(0).column(0)
