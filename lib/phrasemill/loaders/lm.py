"""Opens a workspace's n-gram models and counts as cached, memory-mapped indexes."""

from functools import partial
from pathlib import Path

from phrasemill.lm.lookup import NgramLookup
from phrasemill.lm.lookup_build import BATCH_ROWS, write_lookup
from phrasemill.lm.seen_ngrams import SeenNgrams, build_index, open_index
from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import cached
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.lm import LM, NGRAMS
from phrasemill.workspace.tables.rerank import LARGE_NGRAMS


def load_lookup(workspace: Workspace, lm: Table = LM) -> NgramLookup:
    def build(folder: Path) -> None:
        read = partial(workspace.batches, lm, rows=BATCH_ROWS)
        write_lookup(read, workspace.require(lm).rows, folder)

    return cached(workspace, f"lookup-{lm.name}", [lm], build, NgramLookup.open)


def load_seen_ngrams(workspace: Workspace, settings: Settings) -> SeenNgrams:
    """Open `ngrams` of `rerank.ngram_workspace` if that is set, and otherwise `large_ngrams`."""
    if other := settings.rerank.ngram_workspace:
        return _load_ngram_index(Workspace.open(other), large=False)
    return _load_ngram_index(workspace, large=True)


def _load_ngram_index(workspace: Workspace, large: bool) -> SeenNgrams:
    table = LARGE_NGRAMS if large else NGRAMS
    built = workspace.settings_of(table)
    lowercase = large or (built.text.casing == "lower" and not built.input.tokenized)
    return cached(
        workspace,
        f"seen-{table.name}",
        [table],
        lambda folder: build_index(workspace.batches(table), workspace.require(table).rows, folder),
        lambda folder: open_index(folder, lowercase),
    )
