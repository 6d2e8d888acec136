"""Exports the NP/PP pairs as a parallel corpus."""

from phrasemill.exports.base import Destination, Export, table_rows
from phrasemill.loaders.text import SIDES
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.nppp import NPPP


def _write_pairs(workspace: Workspace, destination: Destination) -> None:
    rows = table_rows(workspace, NPPP, SIDES)
    with destination.open() as file:
        for row in rows:
            file.write(("\t".join(row[side].replace("\t", " ") for side in SIDES) + "\n").encode())


PAIRS = Export("nppp", "Each NP/PP pair's source and target tokens, with a tab", _write_pairs)
