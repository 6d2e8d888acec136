"""phrasemill analyze compounds"""

import json
from typing import Annotated

from typer import Option

from phrasemill.cli._shared import EncodingOption, WorkspaceArgument, print_table

_COLUMNS = {
    "correct_split": "correct split",
    "correct_not": "correct not",
    "wrong_not": "wrong not",
    "wrong_faulty": "wrong faulty",
    "wrong_split": "wrong split",
    "precision": "precision",
    "recall": "recall",
    "accuracy": "accuracy",
    "point_precision": "point P",
    "point_recall": "point R",
    "point_f": "point F",
}


def command(
    workspace: WorkspaceArgument,
    gold: Annotated[
        str,
        Option(
            metavar="FILE",
            help="Gold splits: lines of 'word ||| parts', or cdec's lattices of accepted splits.",
        ),
    ],
    as_json: Annotated[bool, Option("--json", help="Print JSON, a line for each method.")] = False,
    encoding: EncodingOption = None,
) -> None:
    """Score the splitter against gold splits, by words and by split points, in percent."""
    from phrasemill.compounds.gold import read_gold
    from phrasemill.loaders.compounds import score_methods
    from phrasemill.workspace import Workspace

    scores = score_methods(Workspace.open(workspace), read_gold(gold, encoding))
    rows = {
        method: {name: _rounded(getattr(score, name)) for name in _COLUMNS}
        for method, score in scores.items()
    }
    if as_json:
        for method, row in rows.items():
            print(json.dumps({"method": method, **row}))
    else:
        print_table(["method", *_COLUMNS.values()], ([k, *v.values()] for k, v in rows.items()))


def _rounded(value: float | None) -> float | None:
    return value and round(value, 1)
