"""Exports the language model as ARPA, and the counts in the format of SRILM's `ngram-count`."""

from collections import Counter
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.exports.base import Destination, Export
from phrasemill.formats.arpa import format_arpa, join_lines
from phrasemill.formats.output import write_in_parallel
from phrasemill.lm.arpa_conversion import escape_for_arpa
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.lm import LM, NGRAMS


def write_arpa(workspace: Workspace, destination: Destination, table: Table = LM) -> None:
    """Export `lm`, or another table with the same columns."""
    counts: Counter[int] = Counter()
    for batch in workspace.batches(table, ["order"], rows=1 << 20):
        for entry in pc.value_counts(batch["order"]).to_pylist():
            counts[entry["values"]] += entry["counts"]
    sizes = [counts[order] for order in range(1, max(counts) + 1)]
    pieces = format_arpa(sizes, _file_batches(workspace, table))
    write_in_parallel(destination.path, str.encode, pieces)


def write_counts(workspace: Workspace, destination: Destination) -> None:
    def lines(batch: pa.RecordBatch) -> bytes:
        return join_lines([escape_for_arpa(batch["ngram"]), batch["count"]]).encode()

    write_in_parallel(destination.path, lines, workspace.batches(NGRAMS))


def _file_batches(workspace: Workspace, table: Table) -> Iterator[pa.RecordBatch]:
    for batch in workspace.batches(table):
        yield batch.set_column(1, "ngram", escape_for_arpa(batch["ngram"]))


ARPA = Export("arpa", "The language model, for KenLM, SRILM or Moses.", write_arpa)
COUNTS = Export("ngrams", "Each n-gram, a tab and its count.", write_counts)
