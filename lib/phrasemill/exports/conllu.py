"""Exports one side's trees as CoNLL-U, which `--source-parser` and `--source` can read back."""

import logging

from phrasemill.exports.base import Destination, Export
from phrasemill.formats.conllu import format_sentence
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.syntax.columns import read_trees
from phrasemill.syntax.treebanks import to_words
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.parses import PARSES, SIDE_PARSES

log = logging.getLogger(__name__)


def _side(workspace: Workspace, destination: Destination) -> str:
    if destination.format in SIDES:
        return destination.format
    named, languages = language_in_name(destination.path or ""), load_languages(workspace)
    if named in languages:
        return SIDES[languages.index(named)]
    built = [side for side in SIDES if workspace.has(SIDE_PARSES[side])]
    if not built:
        workspace.require(PARSES)
    if len(built) == 2:
        log.info("These are the source's trees; --format target gives the target's.")
    return built[0] if built else SIDES[0]


def _write(workspace: Workspace, destination: Destination) -> None:
    """Write the trees. Sentences without one are skipped, and `sent_id` gives the pair's id."""
    side = _side(workspace, destination)
    batches = workspace.batches(SIDE_PARSES[side], rows=4_096)
    with destination.open() as output:
        for batch in batches:
            rows = zip(batch["id"].to_pylist(), read_trees(batch, side), strict=True)
            text = (format_sentence(f"pair-{pair}", to_words(tree)) for pair, tree in rows if tree)
            output.write("".join(text).encode())


CONLLU = Export(
    "conllu",
    "The trees of one side: that of --format, or of the language in the file's name",
    _write,
    ("auto", *SIDES),
)
