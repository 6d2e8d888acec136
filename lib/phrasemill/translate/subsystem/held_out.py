"""Extracts NP/PP pairs from held-out parallel text, as for the table `nppp` but without Spark."""

from collections.abc import Sequence

import pyarrow as pa

from phrasemill.loaders.alignment import load_aligner
from phrasemill.loaders.nppp import detectors
from phrasemill.loaders.syntax import can_parse, load_side_parser
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.nppp.extraction import extract, read_parsed_batch
from phrasemill.nppp.rows import pair_rows
from phrasemill.syntax.columns import tree_batch
from phrasemill.translate.subsystem.models import SourceNppp
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.cleaning import MAX_TOKENS
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.parses import SIDE_PARSES


def held_out_pairs(
    workspace: Workspace, settings: Settings, sources: Sequence[str], targets: Sequence[str]
) -> tuple[list[SourceNppp], list[str]]:
    """Return the paired source NP/PPs of raw lines, and their translations as space-joined tokens.

    If there is no target parser, the target phrases are projected through the word alignment.
    """
    columns: dict[str, pa.Array] = {}
    trees = {}
    for side, lines in zip(SIDES, (sources, targets), strict=True):
        pipeline = load_pipeline(workspace, side)
        cased = [
            words if len(words) <= MAX_TOKENS else [] for words in map(pipeline.tokenize, lines)
        ]
        columns[side] = pa.array([" ".join(pipeline.recase(words)) for words in cased], pa.string())
        if side == "source" or can_parse(settings, side):
            trees[side] = load_side_parser(settings, side)(cased)
            parsed = [tree or "failed" for tree in trees[side]]
            batch = tree_batch(range(len(cased)), parsed, side, SIDE_PARSES[side].schema)
            columns |= dict(zip(batch.schema.names, batch.columns, strict=True))
    aligner = load_aligner(workspace, settings.alignment.method, settings.alignment.threshold)
    columns["links"] = aligner.align(columns["source"], columns["target"]).links
    extracted = extract(read_parsed_batch(pa.table(columns)), detectors(workspace, settings.nppp))
    rows = [
        row
        for row in pair_rows(extracted).to_pylist()
        if row["source_end"] - row["source_start"] <= settings.subsystem.max_length
    ]
    phrases = [
        SourceNppp(row["source"].split(" "), trees["source"][row["id"]], row["source_start"])
        for row in rows
    ]
    return phrases, [row["target"] for row in rows]
