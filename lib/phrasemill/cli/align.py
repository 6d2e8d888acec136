"""phrasemill align"""

import json
from typing import Annotated

from typer import Option

from phrasemill.cli._shared import EncodingOption, WorkspaceArgument


def command(
    workspace: WorkspaceArgument,
    source: Annotated[str, Option(metavar="FILE", help="Raw text, one sentence a line.")],
    target: Annotated[str, Option(metavar="FILE", help="Its translation, line by line.")],
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="Default: standard output.")
    ] = None,
    as_json: Annotated[
        bool,
        Option("--json", help="Print JSON Lines with tokens, links, probabilities and offsets."),
    ] = False,
    encoding: EncodingOption = None,
    encoder: Annotated[
        str | None,
        Option(metavar="MODEL", help="Default: the one that the model was trained with. '': none."),
    ] = None,
) -> None:
    """Word-align new text with the saved model: one line of links for each pair of lines."""
    from phrasemill.api.align import align
    from phrasemill.formats.output import open_result

    results = align(workspace, source, target, encoding=encoding, encoder=encoder)
    with open_result(output) as stream:
        for result in results:
            if as_json:
                fields = result._replace(score=round(result.score, 4))._asdict()
                fields["probabilities"] = result.probabilities
                fields["source_offsets"] = result.source_offsets
                fields["target_offsets"] = result.target_offsets
                line = json.dumps(fields, ensure_ascii=False)
            else:
                line = " ".join(f"{i}-{j}" for i, j in result.links)
            stream.write(f"{line}\n".encode())
