"""`Workspace`, which reads the settings, manifests and tables of a workspace folder.

    settings.json          the remembered settings
    TABLE/*.parquet        the parts, and nothing else, so that any Parquet reader takes the folder
    _manifests/TABLE.json  the table's parts, and the inputs and settings that it was made from
    _staging/              work in progress
    _cache/                indexes, safe to delete

`commit.py` does the writing.
"""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.locations import refuse_unknown_options
from phrasemill.workspace.cache_folders import MIGRATED, cache_root
from phrasemill.workspace.caches import cached
from phrasemill.workspace.manifest import DamagedTableError, Manifest, parse_manifest
from phrasemill.workspace.migrations import migrate_part, needs_migration
from phrasemill.workspace.settings import FORMAT_VERSION, Settings, earlier_values, updated
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables import all_tables, table_named

if TYPE_CHECKING:
    import polars as pl
    import pyarrow.dataset as ds


class Workspace:
    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.location = files.absolute(location)
        refuse_unknown_options(self.location)

    @classmethod
    def open(cls, location: "str | os.PathLike[str] | Workspace") -> "Workspace":
        """Open an existing workspace. It is a `UserError` if there is none."""
        workspace = location if isinstance(location, Workspace) else cls(location)
        if not workspace.exists():
            raise UserError(
                f"{workspace.location} is not a workspace. Make one with: "
                f"phrasemill build {workspace.location} --source FILE --target FILE"
            )
        return workspace

    def path(self, *names: str) -> str:
        return "/".join((self.location, *names))

    def exists(self) -> bool:
        return files.exists(self.path("settings.json"))

    def settings(self) -> Settings:
        """The remembered settings, which the next build starts from."""
        if not self.exists():
            return Settings()
        location = self.path("settings.json")
        try:
            stored = json.loads(files.read_bytes(location))
            version, values = int(stored["format_version"]), dict(stored["settings"])
        except (ValueError, KeyError, TypeError) as error:
            raise UserError(
                f"{location} is not Phrasemill's, or is damaged. Restore it, or use another folder."
            ) from error
        if version > FORMAT_VERSION:
            raise UserError(
                f"{self.location} has format version {version}, and this Phrasemill reads up to "
                f"{FORMAT_VERSION}. Upgrade Phrasemill."
            )
        return updated(updated(Settings(), earlier_values()), values, origin=location, merge=False)

    def settings_of(self, table: Table) -> Settings:
        """The settings with which this table and the tables upstream of it were built.

        Code that uses a table must use these, since the remembered settings may have changed.
        """
        recorded: dict[str, Any] = {}
        queue, seen = [self.require(table)], {table.name}
        earlier = earlier_values(queue[0].settings_version)
        while queue:
            manifest = queue.pop(0)
            recorded = manifest.settings | recorded
            needs = (self.manifest(table_named(name)) for name in manifest.needs.keys() - seen)
            queue += [need for need in needs if need]
            seen |= manifest.needs.keys()
        return updated(self.settings(), recorded | earlier, merge=False)

    def manifest(self, table: Table) -> Manifest | None:
        location = self.manifest_location(table.name)
        if not files.exists(location):
            return None
        return parse_manifest(files.read_bytes(location), table, self.location)

    def manifest_location(self, name: str) -> str:
        return self.path("_manifests", f"{name}.json")

    def staging_folder(self, build: str, name: str) -> str:
        return self.path("_staging", build, name)

    def has(self, table: Table) -> bool:
        return files.exists(self.manifest_location(table.name))

    def built_tables(self) -> list[Table]:
        """The tables that have a manifest, found with one request."""
        found = files.listing(self.path("_manifests"))
        return [t for name, t in all_tables().items() if self.manifest_location(name) in found]

    def require(self, table: Table) -> Manifest:
        """The table's manifest. If the table is missing, the error says how to build it."""
        manifest = self.manifest(table)
        if manifest is None:
            raise UserError(
                f"{Workspace.open(self).location} has no table '{table.name}'. Build it with: "
                f"phrasemill build {self.location} {table.name}"
            )
        return manifest

    def parts(self, table: Table, columns: Sequence[str] | None = None) -> list[str]:
        """The locations of the table's Parquet files, in row order, with their sizes verified.

        The files have `columns` (by default all) in the table's current format version.
        """
        manifest, stored = self.stored_parts(table)
        if not needs_migration(table, manifest.format_version, columns):
            return stored
        names = [f"{number:07}.parquet" for number in range(len(stored))]

        def copy(folder: Path) -> None:
            for part, name in zip(stored, names, strict=True):
                with self.reporting_damage(table):
                    migrate_part(part, str(folder / name), table, manifest.format_version)

        def locate(folder: Path) -> list[str]:
            for name in names:
                pq.read_metadata(folder / name)  # raises for a damaged copy, which is then rebuilt
            return [str(folder / name) for name in names]

        name = f"{MIGRATED}-{manifest.build}-{table.version}"
        return cached(self, name, [table], copy, locate, f"in format version {table.version}")

    def stored_parts(self, table: Table) -> tuple[Manifest, list[str]]:
        """The manifest and its parts, in whichever format version they were written."""
        manifest = self.require(table)
        published = self.path(table.name)
        # Between its commit and its move, a table is in the staging folder. The move may happen
        # during this loop, so the table's own folder is tried again.
        for folder in (published, self.staging_folder(manifest.build, table.name), published):
            if (damage := find_damage(manifest, folder)) is None:
                return manifest, [f"{folder}/{part.name}" for part in manifest.parts]
        if self.require(table).build != manifest.build:
            return self.stored_parts(table)
        raise DamagedTableError(self.location, table.name, str(damage))

    def open_parts(
        self, table: Table, columns: Sequence[str] | None = None
    ) -> list[pq.ParquetFile]:
        """Open all parts. On a local disk they stay readable while a build replaces them."""
        locations = self.parts(table, columns)
        try:
            with self.reporting_damage(table):
                # With pre_buffer on, a ParquetFile keeps every byte that it has read.
                return [
                    pq.ParquetFile(files.open_input(part), pre_buffer=False) for part in locations
                ]
        except UserError:
            if self.parts(table, columns) == locations:
                raise
            return self.open_parts(table, columns)

    @contextmanager
    def reporting_damage(self, table: Table) -> Iterator[None]:
        """Raise `DamagedTableError` for a part that Arrow cannot read."""
        try:
            yield
        except (pa.ArrowInvalid, OSError) as error:
            if getattr(error, "errno", None):  # a system error, such as a full disk
                raise
            raise DamagedTableError(self.location, table.name, str(error).rstrip(".")) from error

    def read(self, table: Table, columns: Sequence[str] | None = None) -> pa.Table:
        """Read the whole table into memory."""
        schema = _project_schema(table, columns)
        return pa.concat_tables(
            part.read(schema.names).cast(schema) for part in self.open_parts(table, columns)
        )

    def batches(
        self, table: Table, columns: Sequence[str] | None = None, rows: int = 65_536
    ) -> Iterator[pa.RecordBatch]:
        """Yield the table's rows in order, in batches."""
        schema, parts = _project_schema(table, columns), self.open_parts(table, columns)
        return (
            batch.cast(schema)
            for part in parts
            if part.metadata.num_rows
            for batch in part.iter_batches(rows, columns=schema.names)
        )

    def scan(self, table: Table) -> "pl.LazyFrame":
        import polars as pl

        parts = self.parts(table)
        if files.is_local(parts[0]):
            return pl.scan_parquet(parts, glob=False, hive_partitioning=False)
        # Polars' own clients know neither all stores nor their options.
        return pl.scan_pyarrow_dataset(self.dataset(table))

    def dataset(self, table: Table) -> "ds.Dataset":
        import pyarrow.dataset as ds

        systems, paths = zip(*map(files.resolve, self.parts(table)), strict=True)
        return ds.FileSystemDataset.from_paths(
            list(paths), table.schema, ds.ParquetFileFormat(), systems[0]
        )

    def cache_folder(self, name: str, *tables: Table) -> Path:
        """The local folder for an index of these tables. It may not exist yet.

        The path includes the tables' fingerprints, and a build removes the outdated folders.
        """
        made_from = [f"{table.name}.{self.require(table).fingerprint[:12]}" for table in tables]
        root = cache_root(self)
        root.mkdir(parents=True, exist_ok=True)
        return root / "+".join([name, *made_from])


def find_damage(manifest: Manifest, folder: str) -> str | None:
    """Describe a part that is missing from the folder or has the wrong size; None if all match."""
    sizes = {entry.base_name: entry.size for entry in files.listing(folder).values()}
    for part in manifest.parts:
        if part.name not in sizes:
            return f"{part.name} is missing"
        if sizes[part.name] != part.bytes:
            return f"{part.name} has {sizes[part.name]:,} bytes instead of {part.bytes:,}"
    return None


def _project_schema(table: Table, columns: Sequence[str] | None) -> pa.Schema:
    schema = table.schema
    return schema if columns is None else pa.schema([schema.field(name) for name in columns])
