"""Defines `SourceStep`, the declaration of a source-side preprocessing step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pyarrow as pa

from phrasemill.text.origins import RewrittenBatch
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table

Rewrite = Callable[[pa.RecordBatch], RewrittenBatch]
"""A function that rewrites the column `source`. Its origins are positions in its input.

In translation the first step also gets `source_cased`, the same tokens in their original case.
"""


@dataclass(frozen=True)
class SourceStep:
    switch: str
    """The dotted name of the setting that turns it on."""
    enabled: Callable[[Settings], bool]
    load: Callable[[Workspace], Rewrite]
    """Unless the step has a `stored` table, the result is sent to executors, so it must pickle."""
    realign: Callable[[Settings], bool]
    """Whether the words are aligned again after the step. Otherwise the old links are mapped."""
    tables: Sequence[Table] = ()
    """The tables that `load` reads."""
    stored: Table | None = None
    """A table (id, source, origins) with the step's result on the corpus, for a step that needs
    more than the tokens and has its own stage. Training reads it instead of calling `load`, and
    leaves pairs that are missing from it unchanged. Only the first step can have one."""


def apply_rewrites(
    rewrites: Sequence[Rewrite], batch: pa.RecordBatch, done: RewrittenBatch | None = None
) -> RewrittenBatch:
    """Apply the steps in order to `batch`, or to `done`, the result of an earlier step on it."""
    for rewrite in rewrites:
        done = (
            done.then(rewrite(pa.record_batch({"source": done.source}))) if done else rewrite(batch)
        )
    return done or RewrittenBatch.unchanged(batch["source"])
