"""Reads Parquet whose columns are the keys of JSON Lines. A pair's line is its row, from 1."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.errors import UserError
from phrasemill.formats import archives, encodings, files
from phrasemill.formats.corpus.base import CorpusFormat, RawPair, ReadOptions
from phrasemill.formats.corpus.columns import find_columns, unknown_columns_error
from phrasemill.formats.corpus.jsonl import pair_from_record, record_languages


def read_parquet(path: str, options: ReadOptions) -> Iterator[RawPair]:
    for number, record in enumerate(_records(path, options), 1):
        yield pair_from_record(path, number, record, options)


def _records(path: str, options: ReadOptions | None) -> Iterator[dict[str, Any]]:
    try:
        with archives.seekable(path) as location, files.open_input(location) as stream:
            file = pq.ParquetFile(stream)
            columns = _needed_columns(path, file.schema_arrow, options) if options else None
            for batch in file.iter_batches(4096, columns=columns):
                values = [_values(column) for column in batch.columns]
                for row in zip(*values, strict=True):
                    yield dict(zip(batch.schema.names, row, strict=True))
    except (pa.ArrowException, OSError) as error:
        raise UserError(f"{path} cannot be read as Parquet: {error} Get a whole copy.") from None


def _needed_columns(path: str, schema: pa.Schema, options: ReadOptions) -> list[str]:
    if "translation" in schema.names and pa.types.is_nested(schema.field("translation").type):
        return ["translation"]
    if indexes := find_columns(schema.names, options):
        return [schema.names[index] for index in indexes]
    raise unknown_columns_error(path, schema.names, options)


def _values(column: pa.Array) -> list[Any]:
    """Convert a column to Python values. Binary text is decoded, with undecodable bytes marked."""
    try:
        values = column.to_pylist(maps_as_pydicts="lossy")
    except UnicodeDecodeError:
        if pa.types.is_struct(column.type):
            names = [field.name for field in column.type]
            rows = zip(*map(_values, column.flatten()), strict=True)
            return [dict(zip(names, row, strict=True)) for row in rows]
        values = column.cast(pa.large_binary()).to_pylist()
    return [
        value.decode("utf-8", encodings.MARK_UNDECODABLE) if isinstance(value, bytes) else value
        for value in values
    ]


def _languages(path: str, encoding: str | None) -> list[str]:
    return record_languages(islice(_records(path, None), 100))


FORMAT = CorpusFormat("parquet", (".parquet", ".pq"), read_parquet, _languages)
