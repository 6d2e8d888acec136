"""Exports the links between the sentences of documents."""

from phrasemill.exports.base import Destination, Export, table_rows
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.documents import SENTENCE_LINKS

_COLUMNS = ("document", "source_sentences", "target_sentences")


def _write(workspace: Workspace, destination: Destination) -> None:
    rows = table_rows(workspace, SENTENCE_LINKS, _COLUMNS)
    with destination.open() as output:
        for name, *sides in ([row[column] for column in _COLUMNS] for row in rows):
            if all(sides):
                numbers = (",".join(map(str, side)) for side in sides)
                output.write(("\t".join([name, *numbers]) + "\n").encode())


LINKS = Export(
    "sentence-links",
    "Aligned documents: the name, and the source and target sentence numbers of each link",
    _write,
)
