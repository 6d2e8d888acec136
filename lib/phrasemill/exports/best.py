"""Selects the pairs of `corpus` that have the highest quality, in memory of a fixed size."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from phrasemill.errors import UserError
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS, QUALITY_DECIMALS, SCORES

log = logging.getLogger(__name__)

_STEPS = 10**QUALITY_DECIMALS


def best_pairs(
    workspace: Workspace, count: int, columns: Sequence[str]
) -> Iterator[pa.RecordBatch]:
    """The `count` best rows, in order of id. A tie goes to the earlier pair."""
    _check_scores(workspace)
    histogram = np.zeros(_STEPS + 2, np.int64)
    for _, ranks in _ranked(workspace, ["id"]):
        np.add.at(histogram, ranks, 1)
    if 0 < histogram[-1] == histogram.sum():
        raise UserError(
            f"no pair in {workspace.location} has a quality, as the corpus is too small to learn "
            "one from. Leave out --best."
        )
    if count > histogram.sum():
        log.warning(
            "The corpus has only %s pairs, and all are written. To keep more, build it with a "
            "lower cleaning.min_quality.",
            f"{histogram.sum():,}",
        )
    last = int(np.searchsorted(histogram.cumsum(), count))
    return _up_to(workspace, columns, last, count - int(histogram[:last].sum()))


def _check_scores(workspace: Workspace) -> None:
    corpus, scores = workspace.require(CORPUS), workspace.manifest(SCORES)
    if "quality" not in corpus.settings.get("cleaning.filters", ()):
        raise UserError(
            f"--best needs the filter 'quality', which is off in {workspace.location}. Turn it on: "
            f"phrasemill build {workspace.location} corpus --set cleaning.filters=quality"
        )
    if scores is None or scores.fingerprint != corpus.needs[SCORES.name]:
        raise UserError(
            f"'scores' has changed since 'corpus' was built. Build it again: phrasemill build "
            f"{workspace.location} corpus"
        )


def _up_to(
    workspace: Workspace, columns: Sequence[str], last: int, ties: int
) -> Iterator[pa.RecordBatch]:
    """The rows of a rank below `last`, and the first `ties` of that rank."""
    for batch, ranks in _ranked(workspace, columns):
        is_tied = ranks == last
        yield batch.filter((ranks < last) | (is_tied & (is_tied.cumsum() <= ties)))
        ties -= int(is_tied.sum())


def _ranked(
    workspace: Workspace, columns: Sequence[str]
) -> Iterator[tuple[pa.RecordBatch, np.ndarray]]:
    """Batches of `corpus`, with each quality as steps below 1. A null ranks last."""
    batches = workspace.batches(SCORES, ["id", "quality"])
    ids, ranks = np.array([-1]), np.zeros(1, np.int64)
    for batch in workspace.batches(CORPUS, columns):
        wanted, found = batch["id"].to_numpy(), []
        while len(wanted):
            if ids[-1] < wanted[0]:
                scores = next(batches)
                steps = np.round((1 - scores["quality"].to_numpy(zero_copy_only=False)) * _STEPS)
                ids, ranks = (
                    scores["id"].to_numpy(),
                    np.nan_to_num(steps, nan=_STEPS + 1).astype(int),
                )
            covered = np.searchsorted(wanted, ids[-1], "right")
            found.append(ranks[np.searchsorted(ids, wanted[:covered])])
            wanted = wanted[covered:]
        yield batch, np.concatenate(found)
