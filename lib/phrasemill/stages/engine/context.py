"""The context of a running stage: the Spark session, the settings, and table input and output."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import pyarrow as pa
from pyspark import RDD
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import StructType

from phrasemill.stages.engine.batches import DistributedRows, scan
from phrasemill.stages.engine.parquet import (
    ParquetLayout,
    Transform,
    read_frame,
    write_frame,
    write_parts,
)
from phrasemill.stages.engine.stage import Step
from phrasemill.workspace import Workspace
from phrasemill.workspace.manifest import Part
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table

ROWS_PER_SCAN = 250_000


def spark_schema(shape: Table | pa.Schema) -> StructType:
    return from_arrow_schema(shape.schema if isinstance(shape, Table) else shape)


class StageContext:
    def __init__(
        self,
        workspace: Workspace,
        settings: Settings,
        step: Step,
        build: str,
        session: Callable[[], SparkSession],
    ) -> None:
        self.workspace = workspace
        self.settings = settings
        self.written: dict[str, list[Part]] = {}
        self.counters: dict[str, dict[str, int | float]] = {}
        self._step = step
        self._build = build
        self._session = session
        self._scratch_names = itertools.count()

    @property
    def spark(self) -> SparkSession:
        """The session. It starts on first use, so a stage that needs no Spark starts no JVM."""
        return self._session()

    def partitions(self, work: float = 0, per_task: float = 1) -> int:
        """The number of tasks for this much work: `spark.partitions`, or a multiple of cores."""
        if self.settings.spark.partitions:
            return self.settings.spark.partitions
        cores = self.spark.sparkContext.defaultParallelism
        return cores * max(1, math.ceil(work / per_task / cores))

    def rows(self, table: Table) -> int:
        if table.name in self.written:
            return sum(part.rows for part in self.written[table.name])
        return self.workspace.require(table).rows

    def parts(self, table: Table) -> list[str]:
        """The files of a table that the stage needs, or that it has just written."""
        if table.name in self.written:
            return [f"{self._staged(table)}/{part.name}" for part in self.written[table.name]]
        if table.name not in self._step.needs:
            raise LookupError(f"stage '{self._step.stage.name}' must declare '{table.name}'")
        return self.workspace.parts(table)

    def read(self, table: Table, in_order: bool = False) -> DataFrame:
        """Read a table. `in_order` keeps partitions and rows in order, which can save a sort."""
        return read_frame(self.spark, self.parts(table), table.schema, in_order)

    def scan(self, table: Table, columns: Sequence[str] | None = None) -> RDD[pa.RecordBatch]:
        """Read a table in order as Arrow batches. The Python workers open the files directly."""
        described = self.written.get(table.name) or self.workspace.require(table).parts
        ranges = RowRanges.of_parts(self.parts(table), described)
        tasks = self.partitions(self.rows(table), ROWS_PER_SCAN)
        return scan(self.spark.sparkContext, ranges, list(columns or table.schema.names), tasks)

    def write(self, table: Table, frame: DataFrame, presorted: bool = False) -> None:
        """Write the table's columns of the frame, sorted by the table's sort key.

        The sort first samples the frame, which computes everything after its last shuffle twice.
        Checkpoint a costly frame, or pass `presorted` if its partitions and rows are in order.
        """
        frame = frame.select([F.col(f.name).cast(f.dataType) for f in spark_schema(table)])
        if table.sorted_by and not presorted:
            frame = frame.orderBy(*table.sorted_by)
        self.write_mapped(table, frame, iter)

    def write_mapped(
        self, table: Table, frame: DistributedRows, transform: Transform, plain: Sequence[str] = ()
    ) -> None:
        """Apply `transform` to each partition and write the result, which must be in sort order.

        Unlike `mapInArrow` followed by `write`, this does not send the rows back through the JVM.
        `plain` names the columns whose values seldom repeat; they are not dictionary-encoded.
        """
        folder, layout = self._staged(table), _layout(table, plain)
        self.written[table.name] = write_frame(frame, folder, self._build, layout, transform)

    def write_in_turn(
        self, table: Table, pieces: Iterable[RDD[pa.RecordBatch]], plain: Sequence[str] = ()
    ) -> None:
        """Write RDDs that follow each other in sort order, each before the next is asked for."""
        folder, layout, first_part = self._staged(table), _layout(table, plain), 0
        parts: list[Part] = []
        for piece in pieces:
            parts += write_frame(piece, folder, self._build, layout, first_part=first_part)
            first_part += piece.getNumPartitions()
        self.written[table.name] = parts
        if not parts:
            self.write_arrow(table, [])

    def write_arrow(self, table: Table, rows: pa.Table | Iterable[pa.RecordBatch]) -> None:
        """Write a table from the driver. Batches must come in the table's order."""
        if isinstance(rows, pa.Table):
            order = [(name, "ascending") for name in table.sorted_by]
            rows = [rows.sort_by(order) if order else rows]
        self.written[table.name] = write_parts(
            self._staged(table), 0, self._build, rows, _layout(table), keep_empty=True
        )

    def checkpoint(self, frame: DistributedRows, schema: pa.Schema | None = None) -> DataFrame:
        """Compute the frame once, and cut its lineage through Parquet. An RDD needs a `schema`."""
        folder = self.scratch()
        schema = schema if isinstance(frame, RDD) else to_arrow_schema(frame.schema)
        assert schema is not None
        layout = ParquetLayout(schema, 65_536, plain=schema.names)
        parts = write_frame(frame, folder, self._build, layout)
        return read_frame(self.spark, [f"{folder}/{part.name}" for part in parts], schema)

    def scratch(self) -> str:
        """A new location that the driver and the executors share until the stage ends."""
        return self.workspace.staging_folder(self._build, f"_scratch-{next(self._scratch_names)}")

    def resumable(self) -> str:
        """A shared folder that survives an interruption, for a rerun with the same fingerprint."""
        return self.workspace.path("_resume", self._step.stage.name, self._step.fingerprint[:16])

    def count(self, table: Table, counters: Mapping[str, int | float]) -> None:
        """Record counters in the table's manifest."""
        self.counters.setdefault(table.name, {}).update(counters)

    def _staged(self, table: Table) -> str:
        return self.workspace.staging_folder(self._build, table.name)


def _layout(table: Table, plain: Sequence[str] = ()) -> ParquetLayout:
    plain = [*table.sorted_by[-1:], *plain]
    return ParquetLayout(table.schema, table.row_group_rows, plain, table.sorted_by)
