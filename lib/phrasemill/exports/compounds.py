"""Exports the source trees with their compounds split, as CoNLL-U."""

from functools import cache

from phrasemill.exports.base import Destination, Export
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.parses import SOURCE_PARSES


def _write(workspace: Workspace, destination: Destination) -> None:
    """Write the trees. A compound's last part takes its place, and heads the other parts."""
    from phrasemill.formats.conllu import format_sentence
    from phrasemill.loaders.compounds import load_splitter
    from phrasemill.syntax.columns import read_trees
    from phrasemill.syntax.retokenize import split_tree
    from phrasemill.syntax.treebanks import to_words

    split_token = cache(load_splitter(workspace).split_token)
    batches = workspace.batches(SOURCE_PARSES, rows=4_096)
    with destination.open() as output:
        for batch in batches:
            for pair, tree in zip(
                batch["id"].to_pylist(), read_trees(batch, "source"), strict=True
            ):
                if tree:
                    splits = list(map(split_token, tree.tokens))
                    origins = [word for word, parts in enumerate(splits) for _ in parts]
                    split = split_tree(tree, [part for parts in splits for part in parts], origins)
                    output.write(format_sentence(f"pair-{pair}", to_words(split)).encode())


SPLIT_CONLLU = Export("split-conllu", "The source trees, with their compounds split", _write)
