"""Loads the text processing that a workspace was built with, from the workspace alone."""

from typing import Literal

from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import LANGUAGES, TRUECASE

Side = Literal["source", "target"]
SIDES: tuple[Side, Side] = ("source", "target")
PIPELINE_TABLES = (LANGUAGES, TRUECASE)
"""The tables that `load_pipeline` reads. They exist for any stage that needs `corpus`."""


def load_languages(workspace: Workspace) -> tuple[str, str]:
    source, target = workspace.read(LANGUAGES)["language"].to_pylist()
    return source, target


def load_pipeline(workspace: Workspace, side: Side) -> TextPipeline:
    settings = workspace.settings_of(TRUECASE)
    # Arrow's filter would import pandas, which takes longer than a look-up.
    model = workspace.read(TRUECASE, ["side", "word"]).to_pydict()
    rows = zip(model["side"], model["word"], strict=True)
    return TextPipeline(
        language=load_languages(workspace)[SIDES.index(side)],
        tokenized=settings.input.tokenized,
        casing=settings.text.casing,
        lowercase_words=frozenset(word for word_side, word in rows if word_side == side),
        repair_mojibake=settings.text.repair_mojibake,
    )
