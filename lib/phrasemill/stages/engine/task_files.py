"""Keeps a task's result for a later job of the same stage, in a folder that all tasks share.

Unlike a cached RDD, such a file outlives its executor, passes through no JVM, and has no lineage,
so the shuffles that led to it can be deleted.
"""

import json
import uuid
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyspark import RDD

from phrasemill.formats import files


class TaskFile(NamedTuple):
    """The file holds the bytes of the arrays, and then JSON that says how they are nested."""

    location: str
    array_bytes: int
    size: int
    """The bytes before compression."""
    tuples: tuple[Any, ...]
    """The classes of the named tuples."""

    def load(self) -> Any:
        with files.open_input(self.location) as file:
            content = pa.decompress(file.read_buffer(), self.size, "zstd")

        def rebuild(kind: str, *described: Any) -> Any:
            if kind == "array":
                start, dtype, shape = described
                return np.ndarray(shape, dtype, content, start)
            if kind == "batch":
                return pa.ipc.open_stream(pa.py_buffer(rebuild(*described))).read_next_batch()
            if kind == "none":
                return None
            items = [rebuild(*item) for item in described[1:]]
            return items if kind == "list" else self.tuples[described[0]](*items)

        return rebuild(*json.loads(content[self.array_bytes :].to_pybytes()))


def save(folder: str, value: object) -> TaskFile:
    """Write lists and named tuples of NumPy arrays, Arrow batches and None to a new file.

    Each attempt of a task has a file of its own, and the driver learns of only one.
    """
    content = bytearray()
    tuples: dict[type, int] = {}

    def describe(item: Any) -> list[Any]:
        if isinstance(item, np.ndarray):
            content.extend(bytes(-len(content) % 8))
            start = len(content)
            content.extend(item.ravel().view(np.uint8).data)
            return ["array", start, item.dtype.str, item.shape]
        if isinstance(item, pa.RecordBatch):
            stream = item.schema.serialize().to_pybytes() + item.serialize().to_pybytes()
            return ["batch", *describe(np.frombuffer(stream, np.uint8))]
        if item is None:
            return ["none"]
        if isinstance(item, list):
            return ["list", None, *map(describe, item)]
        return ["tuple", tuples.setdefault(type(item), len(tuples)), *map(describe, item)]

    described, array_bytes = json.dumps(describe(value)).encode(), len(content)
    content.extend(described)
    saved = TaskFile(f"{folder}/{uuid.uuid4().hex}", array_bytes, len(content), tuple(tuples))
    with files.open_output(saved.location) as file:
        file.write(pa.Codec("zstd", -1).compress(content))
    return saved


def saved_batches(rows: RDD[pa.RecordBatch], folder: str) -> RDD[pa.RecordBatch]:
    """Compute the batches once, and return an RDD that reads them in the same partitions."""
    saved = rows.map(partial(save, folder)).glom().collect()
    return rows.context.parallelize(saved, len(saved)).flatMap(partial(map, TaskFile.load))
