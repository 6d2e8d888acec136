"""The declaration of a source-side step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pyarrow as pa

from phrasemill.text.origins import Rewritten
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table

Rewrite = Callable[[pa.RecordBatch], Rewritten]
"""Rewrites the column `source`; origins count the tokens that came in.

In translation the first step also gets `source_cased`, the same tokens in their original case.
"""


@dataclass(frozen=True)
class SourceStep:
    switch: str
    """The dotted name of the setting that turns it on."""
    enabled: Callable[[Settings], bool]
    load: Callable[[Workspace], Rewrite]
    """Unless the step has `stored`, the result is also sent to executors, so it must pickle."""
    realign: Callable[[Settings], bool]
    """Whether the words are aligned anew after it, rather than their links mapped across."""
    tables: Sequence[Table] = ()
    """What `load` reads."""
    stored: Table | None = None
    """Its result on the corpus, as (id, source, origins), where a stage of its own makes that from
    more than the tokens. Training then reads this and does not call `load`; pairs that it lacks
    stay as they are. Only the first step can have one."""


def apply_rewrites(
    rewrites: Sequence[Rewrite], batch: pa.RecordBatch, done: Rewritten | None = None
) -> Rewritten:
    """Run the steps in turn on `batch`, or on what an earlier one has `done` to it."""
    for rewrite in rewrites:
        done = (
            done.then(rewrite(pa.record_batch({"source": done.source}))) if done else rewrite(batch)
        )
    return done or Rewritten.unchanged(batch["source"])
