"""Raw lines as the models see them, for other tools that use the exported tables."""

from collections.abc import Callable, Sequence

from phrasemill.query import typed_text
from phrasemill.query.session import Session
from phrasemill.workspace import Workspace


def line_preparer(workspace: Workspace, side: str) -> Callable[[Sequence[str]], list[str]]:
    session = Session(workspace)
    if typed_text.named_side(session, side) == "target":
        steps = typed_text.pipeline(session, "target")
        return lambda lines: [" ".join(steps.prepare(line)) for line in lines]
    from phrasemill.translate.source import load_source_preparer

    prepare = load_source_preparer(workspace)
    return lambda lines: [" ".join(sentence.tokens) for sentence in prepare(lines)]
