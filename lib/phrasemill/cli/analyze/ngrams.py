"""phrasemill analyze ngrams"""

import json
from typing import Annotated

from typer import Argument, Option

from phrasemill.cli._shared import EncodingOption, WorkspaceArgument, print_table
from phrasemill.errors import UserError


def command(
    workspace: WorkspaceArgument,
    files: Annotated[
        list[str] | None,
        Argument(
            metavar="[FILE]...",
            help="Target-language phrases, one a line. Default: the dev set's NP/PPs, and the "
            "base model's translations of them.",
        ),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, a line for each row.")] = False,
    encoding: EncodingOption = None,
) -> None:
    """Count the n-grams that the corpus and the reranker's counts have (Koehn's Table 4.4)."""
    from phrasemill.analysis.ngrams import seen_coverage
    from phrasemill.formats.text import display_name, read_lines
    from phrasemill.loaders.text import load_pipeline
    from phrasemill.workspace import Workspace
    from phrasemill.workspace.tables.subsystem import SUBSYSTEM_DEV

    opened = Workspace.open(workspace)
    pipeline, texts = load_pipeline(opened, "target"), {}
    for path in files or ():
        lines = map(pipeline.prepare, read_lines(path, encoding, pipeline.language))
        texts[display_name(path)] = [" ".join(tokens) for tokens in lines if tokens]
        if not texts[display_name(path)]:
            raise UserError(f"{display_name(path)} has no text. Give phrases, one a line.")
    if not files:
        if not opened.has(SUBSYSTEM_DEV):
            raise UserError(f"{opened.location} has no dev NP/PPs. Name a file of phrases.")
        dev = opened.read(SUBSYSTEM_DEV).to_pydict()
        texts = {
            "references": dev["target"],
            "base model": [nbest[0] for nbest in dev["candidates"]],
        }

    rows = [
        (name, row) for name, phrases in texts.items() for row in seen_coverage(opened, phrases)
    ]
    if as_json:
        for name, row in rows:
            print(json.dumps({"text": name, **row._asdict()}))
        return
    print_table(
        ["text", "unit", "total", "in the corpus", "", "in the large counts", ""],
        (
            [name, unit, total, *_with_share(small, total), *_with_share(large, total)]
            for name, (unit, total, small, large) in rows
        ),
    )


def _with_share(count: int | None, total: int) -> tuple[int | None, str | None]:
    return count, f"{count / total:4.0%}" if total and count is not None else None
