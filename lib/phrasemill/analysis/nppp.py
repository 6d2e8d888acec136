"""Measures how many NP/PPs are aligned after each cleaning step; Koehn (2003), Table 3.1."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl

from phrasemill.errors import UserError
from phrasemill.loaders.nppp import detectors
from phrasemill.loaders.parsed_pairs import BLOCK_ROWS, ParsedPairs
from phrasemill.loaders.text import SIDES, Side
from phrasemill.nppp.cleaning import Cleaning
from phrasemill.nppp.detection import NpppDetector
from phrasemill.nppp.extraction import ParsedBatch, extract, read_parsed_batch
from phrasemill.nppp.pairing import CLASSES
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.nppp import NPPP
from phrasemill.workspace.tables.parses import SIDE_PARSES

STEP_NAMES = (
    "fix parse errors",
    "break up partial",
    "harmonize nouns",
    "strip adverbs",
    "verbal adjectives",
    "strip punctuation",
)
_MAX_THREADS = 8


def parsed_sides_of(workspace: Workspace) -> list[Side]:
    """List the sides whose trees `nppp` was built from, or else the sides that have trees."""
    if workspace.has(NPPP):
        return [side for side in SIDES if SIDE_PARSES[side].name in workspace.require(NPPP).needs]
    sides = [side for side in SIDES if workspace.has(SIDE_PARSES[side])]
    if not sides:
        raise UserError(
            f"{workspace.location} has no trees. Build them with: phrasemill build "
            f"{workspace.location} nppp --source-parser PARSER --target-parser PARSER"
        )
    return sides


def cleaning_table(
    workspace: Workspace, side: Side | None = None, limit: int | None = None
) -> pl.DataFrame:
    """Count one side's phrases by class, as the enabled cleaning steps are added one by one.

    The default side is the first that has trees. `limit` takes only the first sentence pairs.
    """
    sides = parsed_sides_of(workspace)
    pairs = ParsedPairs.open(workspace, sides)
    settings = workspace.settings_of(NPPP) if workspace.has(NPPP) else workspace.settings()
    steps = cumulative_steps(detectors(workspace, settings.nppp))
    size = min(pairs.size, limit or pairs.size)

    def count(start: int) -> np.ndarray:
        sentences = read_parsed_batch(pairs.read(start, min(start + BLOCK_ROWS, size)))
        return count_classes(sentences, steps, SIDES.index(side or sides[0]))

    counts = np.zeros((len(steps), len(CLASSES)), np.int64)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS)) as threads:
        counts = sum(threads.map(count, range(0, size, BLOCK_ROWS)), counts)
    columns = dict(zip(CLASSES, counts.T, strict=True))
    return pl.DataFrame({"step": list(steps), **columns, "total": counts.sum(axis=1)})


def cumulative_steps(
    final: tuple[NpppDetector, NpppDetector],
) -> dict[str, tuple[NpppDetector, NpppDetector]]:
    switches = final[0].cleaning
    cleanings = {"no cleaning": Cleaning(*[False] * len(switches))}
    for number, name in enumerate(STEP_NAMES):
        if switches[number]:
            so_far = (on and step <= number for step, on in enumerate(switches))
            cleanings[f"+ {name}"] = Cleaning(*so_far)
    return {
        name: (final[0]._replace(cleaning=cleaning), final[1]._replace(cleaning=cleaning))
        for name, cleaning in cleanings.items()
    }


def count_classes(
    sentences: ParsedBatch, steps: dict[str, tuple[NpppDetector, NpppDetector]], side: int
) -> np.ndarray:
    kinds = (extract(sentences, pair).sides[side].kind for pair in steps.values())
    return np.array([np.bincount(kind, minlength=len(CLASSES)) for kind in kinds])
