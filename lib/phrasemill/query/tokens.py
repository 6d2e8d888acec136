"""Preprocesses raw lines like the training text, for other tools that use the exported tables."""

from collections.abc import Callable, Sequence

from phrasemill.query import typed_text
from phrasemill.query.session import QuerySession
from phrasemill.workspace import Workspace


def line_preparer(
    workspace: Workspace, side: str, mask: bool
) -> Callable[[Sequence[str]], list[str]]:
    session = QuerySession(workspace)
    if typed_text.named_side(session, side) == "target":
        pipeline = typed_text.pipeline(session, "target")
        masked = pipeline.mask if mask else list
        return lambda lines: [" ".join(masked(pipeline.prepare(line))) for line in lines]
    from phrasemill.translate.source import load_source_preparer

    prepare = load_source_preparer(workspace, mask=mask)
    return lambda lines: [" ".join(sentence.tokens) for sentence in prepare(lines)]
