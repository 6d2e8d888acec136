"""Each pair's raw text with its tokens' character offsets and its word links, as JSON Lines."""

import json
from collections.abc import Iterator
from typing import Any

from phrasemill.errors import UserError
from phrasemill.exports.base import Destination, Export, table_rows
from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS


def _records(workspace: Workspace) -> Iterator[dict[str, Any]]:
    if (
        workspace.require(ALIGNMENTS).needs.get(CORPUS.name)
        != workspace.require(CORPUS).fingerprint
    ):
        raise UserError(
            "'corpus' has changed since 'alignments' was built. Bring that up to date with: "
            f"phrasemill build {workspace.location} alignments"
        )
    pipelines = {side: load_pipeline(workspace, side) for side in SIDES}
    columns = ["id", "file", "line", *(f"{s}_{form}" for s in SIDES for form in ("text", "cased"))]
    rows = zip(
        table_rows(workspace, CORPUS, columns),
        table_rows(workspace, ALIGNMENTS, ["links"]),
        strict=True,
    )

    def record(pair: dict[str, Any], links: list[int]) -> dict[str, Any]:
        fields = {name: pair[name] for name in ("id", "file", "line")}
        for side, pipeline in pipelines.items():
            raw, tokens = pair[f"{side}_text"], pair[f"{side}_cased"].split(" ")
            fields[f"{side}_text"] = pipeline.repair(raw)
            fields[side] = tokens
            fields[f"{side}_offsets"] = pipeline.locate(tokens, raw)
        return fields | {"links": list(zip(links[::2], links[1::2], strict=True))}

    return (record(pair, aligned["links"]) for pair, aligned in rows)


def _write(workspace: Workspace, destination: Destination) -> None:
    records = _records(workspace)
    with destination.open() as file:
        for record in records:
            file.write(f"{json.dumps(record, ensure_ascii=False)}\n".encode())


OFFSETS = Export(
    "offsets", "Raw text, each token's character offsets and the links, as JSON Lines", _write
)
