"""Reads a workspace's phrase table in blocks of source phrases, each about one row group."""

from bisect import bisect_left
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from phrasemill.formats import files
from phrasemill.formats.arrays import load_strings, save_strings
from phrasemill.text import tokens
from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import TablesChangedError
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.phrases import LEXICON

_MOST_OPEN_PARTS = 500
_GROUPS = pa.schema(
    {"part": pa.int32(), "number": pa.int32(), "first": pa.binary(), "last": pa.binary()}
)


def write_directory(workspace: Workspace, table: Table, folder: Path) -> None:
    """List the first and last source phrase of each row group, and the table's target words."""
    groups = []
    for part, location in enumerate(workspace.parts(table, ["source"])):
        with workspace.reporting_damage(table), files.open_input(location) as file:
            reader = pq.ParquetFile(file)
            for number in range(reader.num_row_groups):
                if reader.metadata.row_group(number).num_rows:
                    groups.append((part, number, *_source_bounds(reader, number)))
    directory = pa.table(list(zip(*groups, strict=True)), schema=_GROUPS)
    pq.write_table(directory, folder / "groups.parquet")
    save_strings(folder / "vocabulary.arrow", _target_words(workspace, table))


class PhraseBlocks:
    """Any number of threads may read at once."""

    def __init__(
        self, workspace: Workspace, table: Table, columns: Sequence[str], folder: Path
    ) -> None:
        """`folder` holds what `write_directory` wrote."""
        self._workspace, self._table, self._columns = workspace, table, list(columns)
        self._groups = pq.ParquetFile(folder / "groups.parquet").read().to_pydict()
        self.words = load_strings(folder / "vocabulary.arrow")
        firsts, lasts = self._groups["first"], self._groups["last"]
        # A source phrase that runs over several row groups is a block of its own.
        after_long_ones = (phrase + b"\0" for phrase in set(firsts[1:]) & set(lasts[:-1]))
        self.boundaries: list[bytes] = sorted({*firsts, *after_long_ones})
        self._parts = workspace.parts(table, columns)
        self._metadata: dict[int, pq.FileMetaData] = {}
        # On a local disk, open files stay readable while a build replaces them.
        held = len(self._parts) <= _MOST_OPEN_PARTS and files.is_local(self._parts[0])
        self._open = list(map(files.open_input, self._parts)) if held else None

    def read(self, block: int) -> pa.RecordBatch:
        low, *above = self.boundaries[block : block + 2]
        first = bisect_left(self._groups["last"], low)
        stop = bisect_left(self._groups["first"], above[0]) if above else len(self._groups["part"])
        schema = pa.schema(map(self._table.schema.field, self._columns))
        batches = [batch for group in range(first, stop) for batch in self._read_group(group)]
        rows = pa.concat_batches(batches or [pa.RecordBatch.from_pylist([], schema)])
        sources = rows["source"].cast(pa.binary())
        start, *end = (bisect_left(sources, key, key=lambda x: x.as_py()) for key in (low, *above))
        return rows[start : end[0] if end else None]

    def _read_group(self, group: int) -> list[pa.RecordBatch]:
        part, number = self._groups["part"][group], self._groups["number"][group]
        if not self._open and not files.exists(self._parts[part]):
            raise TablesChangedError(self._workspace)
        with self._workspace.reporting_damage(self._table):
            file = self._open[part] if self._open else files.open_input(self._parts[part])
            remote = not files.is_local(self._parts[part])
            reader = pq.ParquetFile(file, metadata=self._metadata.get(part), pre_buffer=remote)
            self._metadata[part] = reader.metadata
            return list(
                reader.read_row_group(number, self._columns, use_threads=False).to_batches()
            )


def _source_bounds(reader: pq.ParquetFile, number: int) -> tuple[bytes, bytes]:
    column = reader.schema.names.index("source")
    statistics = reader.metadata.row_group(number).column(column).statistics
    if statistics and statistics.has_min_max:
        return statistics.min_raw, statistics.max_raw
    sources = reader.read_row_group(number, ["source"])["source"]  # a phrase is too long for them
    return sources[0].as_py().encode(), sources[-1].as_py().encode()


def _target_words(workspace: Workspace, table: Table) -> pa.Array:
    """The lexicon that the table was made with has them all, in a hundredth of the rows."""
    lexicon, made_with = workspace.manifest(LEXICON), workspace.require(table).needs
    if lexicon and made_with.get(LEXICON.name) == lexicon.fingerprint:
        table = LEXICON
    words = pa.array([], pa.string())
    for batch in workspace.batches(table, ["target"], 1 << 20):
        words = pc.unique(pa.concat_arrays([words, tokens.encode(batch["target"].drop_null())[1]]))
    return words
