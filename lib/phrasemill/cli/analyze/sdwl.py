"""phrasemill analyze sdwl"""

import json
import logging
from itertools import chain
from typing import TYPE_CHECKING, Annotated

from typer import Option

from phrasemill.cli._shared import EncodingOption, WorkspaceArgument, print_table
from phrasemill.errors import UserError

if TYPE_CHECKING:
    from phrasemill.analysis.sdwl import HeldOut
    from phrasemill.workspace import Workspace
    from phrasemill.workspace.settings import Settings

log = logging.getLogger(__name__)


def command(
    workspace: WorkspaceArgument,
    source: Annotated[
        str | None, Option(metavar="FILE", help="Held-out source text. Default: the dev set.")
    ] = None,
    target: Annotated[str | None, Option(metavar="FILE", help="Its translation.")] = None,
    features: Annotated[
        list[str] | None,
        Option(
            metavar="A,B",
            help="Also train these features for the text's words, and add their row. Repeatable; "
            "'paper' stands for the rows of Table 1.",
        ),
    ] = None,
    source_parser: Annotated[
        str | None, Option(metavar="MODEL", help="Parse the text with this. Default: the build's.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, a line for each row.")] = False,
    encoding: EncodingOption = None,
) -> None:
    """Measure how often the word lexicon predicts a word's translation (Herrmann's Tables 1-3)."""
    from phrasemill.analysis.sdwl import TABLE_1, retrain_lexicons
    from phrasemill.loaders.sdwl import load_lexicon
    from phrasemill.sdwl.features import feature_set
    from phrasemill.workspace import Workspace
    from phrasemill.workspace.settings import updated
    from phrasemill.workspace.tables.sdwl import SDWL

    opened = Workspace.open(workspace)
    settings = opened.settings_of(SDWL)
    if source_parser:
        settings = updated(settings, {"parsing.source_parser": source_parser})
    if not (source or target):
        source, target = settings.tuning.dev_source, settings.tuning.dev_target
    if not (source and target):
        raise UserError(
            "accuracy needs held-out text in both languages. Give --source and --target."
        )
    named = [row for spec in features or () for row in (TABLE_1 if spec == "paper" else [spec])]
    others = [spec.replace(",", " ").split() for spec in named]
    needs_tree = feature_set([*settings.sdwl.features, *chain(*others)]).needs_tree

    lexicon = load_lexicon(opened)
    held_out = read_held_out(
        opened, settings, (source, target), encoding, needs_tree or bool(source_parser)
    )
    text = held_out.known_to(lexicon.classes)
    if not len(text.cases.tokens):
        raise UserError(f"no word of {source} has classifiers. Give text in the source language.")
    left_out = 1 - len(text.cases.tokens) / len(held_out.cases.tokens)
    log.info("%.1f%% of the cases are left out: their words have no classifiers.", 100 * left_out)

    names = ["most frequent", ",".join(settings.sdwl.features), *named]
    correct = list(text.correct(lexicon))
    if others:
        trained = retrain_lexicons(opened, lexicon.classes, text.sentences.tokens, others)
        correct += [text.correct(model)[1] for model in trained]
    rows = list(zip(names, map(text.accuracies, correct), strict=True))
    cases = {name: int(members.sum()) for name, members in text.groups.items()}
    if as_json:
        for name, row in rows:
            print(json.dumps({"features": name, **row, "cases": cases}))
        return
    print_table(
        ["features", *(name.replace("_", " ") for name in cases)],
        [
            *(
                [name, *(None if x is None else f"{x:.2f}" for x in row.values())]
                for name, row in rows
            ),
            ["(cases)", *cases.values()],
        ],
    )


def read_held_out(
    workspace: "Workspace",
    settings: "Settings",
    paths: tuple[str, str],
    encoding: str | None,
    needs_tree: bool,
) -> "HeldOut":
    """Read the held-out text, word-align it, and parse it if the workspace has a parser model."""
    from phrasemill.analysis.sdwl import HeldOut
    from phrasemill.api.align import align
    from phrasemill.formats.text import read_lines, trim_to_same_length
    from phrasemill.loaders.text import load_languages, load_pipeline
    from phrasemill.query.sdwl import source_trees

    sides = zip(paths, load_languages(workspace), strict=True)
    texts = trim_to_same_length(
        [list(read_lines(path, encoding, code)) for path, code in sides], paths
    )
    pairs = [pair for pair in zip(*texts, strict=True) if all(map(str.strip, pair))]
    if not pairs:
        raise UserError(f"{paths[0]} and {paths[1]} have no line with text on both sides.")
    sources, targets = zip(*pairs, strict=True)
    linked = [alignment[:3] for alignment in align(workspace.location, sources, targets)]
    cased = list(map(load_pipeline(workspace, "source").tokenize, sources))
    return HeldOut.of(linked, source_trees(settings, cased, needs_tree))
