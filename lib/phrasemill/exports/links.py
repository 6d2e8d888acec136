"""Exports the word links and their tokens, as files with one line for each input pair."""

from collections.abc import Callable
from functools import partial

import pyarrow as pa

from phrasemill.exports.base import Destination, Export
from phrasemill.formats.pharaoh import format_links
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENTS


def _write_lines(
    column: str,
    as_text: Callable[[pa.Array], pa.Array],
    workspace: Workspace,
    destination: Destination,
) -> None:
    """Write the pair with id n on line n, from 0. The line of a rejected pair is empty."""
    input_pairs = int(workspace.require(ALIGNMENTS).counters["input_pairs"])
    batches = workspace.batches(ALIGNMENTS, ["id", column])
    written = 0
    with destination.open() as output:
        for batch in batches:
            lines = []
            for pair, line in zip(
                batch["id"].to_pylist(), as_text(batch[column]).to_pylist(), strict=True
            ):
                lines.append("\n" * (pair - written) + line + "\n")
                written = pair + 1
            output.write("".join(lines).encode())
        output.write(b"\n" * (input_pairs - written))


LINKS = Export(
    "links",
    "Word links in Pharaoh format, one line for each input pair",
    partial(_write_lines, "links", format_links),
)
SOURCE_TOKENS = Export(
    "source-tokens",
    "The source tokens that the links count, line by line",
    partial(_write_lines, "source", lambda tokens: tokens),
)
TARGET_TOKENS = Export(
    "target-tokens",
    "The target tokens that the links count, line by line",
    partial(_write_lines, "target", lambda tokens: tokens),
)
