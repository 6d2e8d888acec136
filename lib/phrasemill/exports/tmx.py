"""Exports pairs as TMX, with the tags and properties that `pairs` holds for a memory's units."""

import logging
from collections.abc import Iterable, Iterator

import pyarrow as pa

from phrasemill.formats.corpus import registry, tmx, xliff
from phrasemill.formats.corpus.tmx_writer import write_memory
from phrasemill.loaders.text import SIDES, load_languages, load_pipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import PAIRS

log = logging.getLogger(__name__)

PairRow = tuple[int, str, str]
"""A pair's id, and its source and target as they were read."""


def tmx_text(workspace: Workspace, rows: Iterable[PairRow]) -> Iterator[str]:
    """Yield the TMX of rows that are in order of id, with mojibake repaired if the build did."""
    repair = load_pipeline(workspace, SIDES[0]).repair
    headers = _headers(workspace)
    units = _with_units(workspace, rows) if headers else ((*row[1:], None) for row in rows)
    repaired = ((repair(source), repair(target), unit) for source, target, unit in units)
    return write_memory(repaired, load_languages(workspace), headers, repair)


def _headers(workspace: Workspace) -> list[str]:
    """Return the distinct headers of the memories among the inputs."""
    manifest = workspace.manifest(PAIRS)
    if manifest is None:
        return []
    columns = ["file", "tmx_header"] if manifest.format_version > 1 else ["file"]
    headers: dict[str, None] = {}
    from_memory = False
    for batch in workspace.batches(PAIRS, columns):
        suffixes = map(registry.suffix, batch["file"].unique().to_pylist())
        from_memory |= not {*tmx.FORMAT.suffixes, *xliff.FORMAT.suffixes}.isdisjoint(suffixes)
        if "tmx_header" in columns:
            headers |= dict.fromkeys(batch["tmx_header"].drop_null().to_pylist())
    if from_memory and not headers:
        log.warning(
            "An earlier release read these pairs, without their tags and properties. To export "
            "those too, build the corpus in a new workspace."
        )
    return list(headers)


def _with_units(
    workspace: Workspace, rows: Iterable[PairRow]
) -> Iterator[tuple[str, str, str | None]]:
    """Merge the rows with `pairs`. The text must agree too, since `pairs` may have been rebuilt."""
    pairs = as_tuples(workspace.batches(PAIRS, ["id", "source_text", "target_text", "tmx_unit"]))
    for row in rows:
        pair = next((pair for pair in pairs if pair[0] >= row[0]), None)
        yield row[1], row[2], pair[3] if pair and pair[:3] == row else None


def as_tuples(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple]:
    for batch in batches:
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
