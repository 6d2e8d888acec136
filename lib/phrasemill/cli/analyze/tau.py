"""phrasemill analyze tau"""

import json
from statistics import fmean
from typing import Annotated

from typer import Argument, Option

from phrasemill.cli._preorder import ConfigOption, LanguageOption, Method
from phrasemill.cli._shared import EncodingOption, print_table
from phrasemill.errors import UserError


def command(
    inputs: Annotated[
        list[str],
        Argument(
            metavar="INPUT...",
            help="A workspace; or files of word links; or, with --reference, of reordered text.",
        ),
    ],
    method: Annotated[
        list[Method] | None,
        Option(help="Also measure the order that this method gives. Repeatable."),
    ] = None,
    trees: Annotated[
        str | None, Option(metavar="FILE", help="The source trees of a file of links.")
    ] = None,
    reference: Annotated[
        str | None,
        Option("--reference", "-r", metavar="FILE", help="The same tokens in the right order."),
    ] = None,
    limit: Annotated[
        int | None, Option(min=1, metavar="N", help="Measure only the first N sentences.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, a line for each order.")] = False,
    config: ConfigOption = None,
    language: LanguageOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Measure how far the source's word order agrees with the target's, by Kendall's tau."""
    from phrasemill.analysis.preorder import tau
    from phrasemill.formats import files
    from phrasemill.loaders.preorder import configured_rules, warn_about_rejects
    from phrasemill.preorder.tau import tau_of_order
    from phrasemill.preorder.tree_files import read_parsed
    from phrasemill.workspace import Workspace

    names = [choice.value for choice in method or (Method if trees else ())]
    first = files.absolute(inputs[0])
    if inputs[0] != "-" and files.exists(f"{first}/settings.json"):
        if inputs[1:] or trees or reference:
            raise UserError("a workspace has its own links and trees. Give nothing else to read.")
        workspace = Workspace.open(first)
        methods = [configured_rules(config, workspace.settings(), method=name) for name in names]
        taus = tau.workspace_taus(workspace, methods, limit)
    elif names and not (trees and len(inputs) == 1 and not reference):
        raise UserError("reordering takes a workspace, or one file of links and its --trees.")
    elif reference:
        taus = tau.reference_taus(inputs, reference, encoding)
    elif trees:
        parsed = read_parsed(trees, language, encoding)
        sentences = list(warn_about_rejects(parsed, trees, "its words stay as they are"))
        taus = tau.tree_taus(
            tau.read_positions(inputs[0], encoding, sentences),
            sentences,
            [configured_rules(config, method=name) for name in names],
            [inputs[0], trees],
        )
    else:
        taus = {
            path: list(map(tau_of_order, tau.read_positions(path, encoding))) for path in inputs
        }
    _print(tau.drop_undefined({name: values[:limit] for name, values in taus.items()}), as_json)


def _print(taus: dict[str, list[float]], as_json: bool) -> None:
    from phrasemill.preorder.tau import PERFECT_GROUP, distribution, group_name

    counts = {name: distribution(values) for name, values in taus.items()}
    groups = range(PERFECT_GROUP, min(min(histogram) for histogram in counts.values()) - 1, -1)
    if as_json:
        for name, values in taus.items():
            shares = {group_name(group): counts[name][group] for group in groups}
            row = {"order": name, "sentences": len(values), "mean": fmean(values)}
            print(json.dumps(row | {"distribution": shares}, ensure_ascii=False))
        return
    rows: list[list[object]] = [
        ["mean", *(f"{fmean(values):.3f}" for values in taus.values())],
        ["sentences", *map(len, taus.values())],
    ]
    rows += [
        [group_name(group), *(histogram[group] for histogram in counts.values())]
        for group in groups
    ]
    print_table(["tau", *taus], rows)
