"""Exports the word links and their tokens, as files with one line for each input pair."""

from collections.abc import Callable, Sequence
from functools import partial

import pyarrow as pa

from phrasemill.errors import UserError
from phrasemill.exports.base import Destination, Export
from phrasemill.formats.pharaoh import format_links
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENT_MODEL, ALIGNMENTS


def _write_lines(
    columns: Sequence[str],
    as_text: Callable[..., pa.Array],
    workspace: Workspace,
    destination: Destination,
) -> None:
    """Write the pair with id n on line n, from 0. The line of a rejected pair is empty."""
    input_pairs = int(workspace.require(ALIGNMENTS).counters["input_pairs"])
    batches = workspace.batches(ALIGNMENTS, ["id", *columns])
    written = 0
    with destination.open() as output:
        for batch in batches:
            lines = []
            texts = as_text(*(batch[name] for name in columns))
            for pair, line in zip(batch["id"].to_pylist(), texts.to_pylist(), strict=True):
                lines.append("\n" * (pair - written) + line + "\n")
                written = pair + 1
            output.write("".join(lines).encode())
        output.write(b"\n" * (input_pairs - written))


def _write_probabilities(workspace: Workspace, destination: Destination) -> None:
    settings = workspace.settings_of(ALIGNMENTS).alignment
    if settings.links:
        raise UserError(
            "imported links have no probabilities. Export 'links', or align the corpus with: "
            f"phrasemill build {workspace.location} alignments --set alignment.links=null"
        )
    first = next(iter(workspace.batches(ALIGNMENTS, ["probabilities"])), None)
    if first is None or not first["probabilities"].null_count:
        _write_lines(["links", "probabilities"], format_links, workspace, destination)
        return
    # The table is older than its column, so its model aligns the pairs once more.
    from phrasemill.loaders.alignment import load_aligner

    model = workspace.require(ALIGNMENT_MODEL).fingerprint
    if workspace.require(ALIGNMENTS).needs.get(ALIGNMENT_MODEL.name) != model:
        raise UserError(
            "'alignment_model' has changed since 'alignments' was built. Bring that up to date "
            f"with: phrasemill build {workspace.location} alignments"
        )
    aligner = load_aligner(workspace, settings.method, settings.threshold)

    def realign(source: pa.Array, target: pa.Array) -> pa.Array:
        aligned = aligner.align(source, target)
        return format_links(aligned.links, aligned.probabilities)

    _write_lines(["source", "target"], realign, workspace, destination)


LINKS = Export(
    "links",
    "Word links in Pharaoh format, one line for each input pair",
    partial(_write_lines, ["links"], format_links),
)
PROBABILITIES = Export(
    "link-probabilities", "The same with each link's probability: 0-1:0.97", _write_probabilities
)
SOURCE_TOKENS = Export(
    "source-tokens",
    "The source tokens that the links count, line by line",
    partial(_write_lines, ["source"], lambda tokens: tokens),
)
TARGET_TOKENS = Export(
    "target-tokens",
    "The target tokens that the links count, line by line",
    partial(_write_lines, ["target"], lambda tokens: tokens),
)
