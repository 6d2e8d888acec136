"""Reads the documents on the executors.

Input: the files. Output: a scratch file of sentences for each, or the reason why it is rejected.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import pyarrow as pa
from pyspark import RDD

from phrasemill.documents.sentences import read_sentences
from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.documents.base import Source, UnreadableDocument, require_size
from phrasemill.stages.corpus.spool import spool
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.shipping import is_local

T = TypeVar("T")
_TASKS_PER_CORE = 8


class Document(NamedTuple):
    side: str
    path: str
    sentences: int
    location: str = ""
    """The scratch file with its sentences."""
    problem: str | None = None
    detail: str | None = None

    def load(self) -> pa.Table:
        """The sentences to align."""
        return self._read()[: self.sentences]

    def load_rest(self) -> pa.Table:
        """The lines in another language."""
        return self._read()[self.sentences :]

    def _read(self) -> pa.Table:
        return pa.ipc.open_stream(files.read_bytes(self.location)).read_all()


def distribute(context: StageContext, items: Sequence[T]) -> RDD[T]:
    """Several tasks for each core, since documents differ much in size."""
    spark = context.spark.sparkContext
    tasks = context.settings.spark.partitions or _TASKS_PER_CORE * spark.defaultParallelism
    return spark.parallelize(items, max(1, min(len(items), tasks)))


def read_documents(context: StageContext, sources: list[tuple[str, Source]]) -> list[Document]:
    """Read each (side, file). A cluster gets copies of the files on the driver's disk."""
    folder, shares_disk = context.scratch(), is_local(context.spark.sparkContext.master)
    jobs, refused = [], {}
    for number, (side, source) in enumerate(sources):
        path = source.path
        if not shares_disk and files.is_local(path):
            copy = f"{folder}/{number}/{path.rpartition('/')[2]}"
            try:
                require_size(path)
                files.write_atomically(copy, files.read_bytes(path))
            except UserError:
                refused[number] = _read(folder, (side, path, source))
                continue
            source = source._replace(path=copy)
        jobs.append((side, path, source))
    read = iter(distribute(context, jobs).map(partial(_read, folder)).collect())
    return [refused.get(number) or next(read) for number in range(len(sources))]


def _read(folder: str, job: tuple[str, str, Source]) -> Document:
    side, path, source = job
    try:
        sentences = read_sentences(source)
    except UnreadableDocument as error:
        return Document(side, path, 0, "", error.reason, str(error).replace(source.path, path))
    (chunk,) = spool(sentences.combine_chunks().to_batches(), folder)
    return Document(side, path, len(sentences) - sentences["number"].null_count, chunk.location)
