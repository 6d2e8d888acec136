"""The corpus in blocks, and the `Frames` of `terms.extraction` as RDDs of Polars frames."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import polars as pl
import pyarrow as pa
from pyspark import RDD

from phrasemill.formats.languages import primary_language
from phrasemill.loaders.text import load_languages
from phrasemill.stages.engine.context import StageContext
from phrasemill.terms.extraction import Frames, SharedModel
from phrasemill.terms.sentences import SIDES, Block, read_block
from phrasemill.workspace import Workspace
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SIDE_PARSES

_TEXTS = [f"{side}_text" for side in SIDES]
_PAIRS_PER_TASK = 25_000

Step = Callable[[pl.DataFrame], pl.DataFrame]


class TermCorpus(NamedTuple):
    """A picklable reader of the same rows from `corpus`, `alignments` and the trees."""

    tables: list[tuple[RowRanges, list[str]]]
    languages: list[str]
    block_rows: int

    @classmethod
    def open(cls, workspace: Workspace, parsed: Sequence[str], block_rows: int) -> "TermCorpus":
        wanted = {
            CORPUS: [*_TEXTS, *(f"{side}_cased" for side in SIDES)],
            ALIGNMENTS: ["links", "probabilities"],
        }
        for side in parsed:
            wanted[SIDE_PARSES[side]] = [f"{side}_{name}" for name in ("pos", "labels", "lemmas")]
        tables = [(RowRanges.of(workspace, table), names) for table, names in wanted.items()]
        return cls(tables, list(map(primary_language, load_languages(workspace))), block_rows)

    @property
    def size(self) -> int:
        return self.tables[0][0].size

    def block(self, start: int) -> Block:
        parts = [rows.read(start, start + self.block_rows, names) for rows, names in self.tables]
        columns = {name: part[name] for part in parts for name in part.column_names}
        return read_block(pa.table(columns), self.languages, start)

    def with_examples(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """Add the id and the texts of each pair's `example_row`."""
        starts = (pairs["example_row"] // self.block_rows * self.block_rows).unique().to_list()
        examples = []
        for start in starts or [0]:
            rows = pl.DataFrame(
                self.tables[0][0].read(start, start + self.block_rows, ["id", *_TEXTS])
            )
            rows = rows.select(
                example_row=pl.int_range(start, start + pl.len(), dtype=pl.Int64),
                example_id="id",
                **{f"{side}_example": f"{side}_text" for side in SIDES},
            )
            examples.append(rows.join(pairs, on="example_row", how="semi"))
        return pairs.join(pl.concat(examples), on="example_row")


class SparkFrames(NamedTuple):
    """Every partition has at least one frame, if only an empty one, so the columns are known."""

    frames: RDD[pl.DataFrame]
    tasks: int

    def map(self, function: Step) -> "SparkFrames":
        return self._replace(frames=self.frames.map(function))

    def regroup(self, key: pl.Expr) -> "SparkFrames":
        return self.to_partitions(key.hash() % self.tasks)

    def to_partitions(self, number: pl.Expr) -> "SparkFrames":
        tasks = self.tasks

        def split(task: int, frames: Iterable[pl.DataFrame]) -> Iterator[tuple[int, pl.DataFrame]]:
            for rows in frames:
                groups = rows.with_columns(_to=number).partition_by(
                    "_to", as_dict=True, include_key=False
                )
                yield from ((int(to), group) for (to,), group in groups.items())
                if task == 0:
                    yield from ((to, rows.clear()) for to in range(tasks))

        blocks = self.frames.mapPartitionsWithIndex(split).partitionBy(tasks, int).values()
        return self._replace(frames=blocks.mapPartitions(lambda parts: [pl.concat(parts)]))

    def collect(self) -> pl.DataFrame:
        return pl.concat(self.frames.collect())


class SparkCorpus:
    def __init__(self, context: StageContext, corpus: TermCorpus) -> None:
        self._spark, self._corpus = context.spark.sparkContext, corpus
        self.tasks = context.partitions(corpus.size, _PAIRS_PER_TASK)

    def map_blocks(self, function: Callable[[Block], pl.DataFrame]) -> SparkFrames:
        corpus = self._corpus
        starts = range(0, corpus.size, corpus.block_rows)
        blocks = self._spark.parallelize(starts, min(self.tasks, len(starts)))
        return SparkFrames(blocks.map(lambda start: function(corpus.block(start))), self.tasks)

    def share(self, value: SharedModel) -> Callable[[], SharedModel]:
        broadcast = self._spark.broadcast(value)
        return lambda: broadcast.value

    def sorted_batches(self, pairs: Frames, ranges: pl.Expr, sort: Step) -> RDD[pa.RecordBatch]:
        assert isinstance(pairs, SparkFrames)
        frames = pairs.to_partitions(ranges).map(sort).frames
        return frames.flatMap(lambda rows: rows.to_arrow().to_batches())
