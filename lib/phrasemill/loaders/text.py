"""Loads the text processing that a workspace was built with, from the workspace alone."""

from collections.abc import Sequence
from typing import Literal

from phrasemill.text.moses.pipeline import MosesPipeline
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import LANGUAGES, TRUECASE

Side = Literal["source", "target"]
SIDES: tuple[Side, Side] = ("source", "target")
PIPELINE_TABLES = (LANGUAGES, TRUECASE)
"""The tables that `load_pipeline` reads. They exist for any stage that needs `corpus`."""


def load_languages(workspace: Workspace) -> tuple[str, str]:
    source, target = workspace.read(LANGUAGES)["language"].to_pylist()
    return source, target


def new_pipeline(language: str, settings: Settings, forms: Sequence[str] = ()) -> TextPipeline:
    """The pipeline that these settings ask for, with this truecasing model."""
    text = settings.text
    kind = MosesPipeline if text.tokenizer == "moses" else TextPipeline
    return kind(
        language,
        settings.input.tokenized,
        text.casing,
        forms,
        text.repair_mojibake,
        tuple(text.protect),
    )


def load_pipeline(workspace: Workspace, side: Side) -> TextPipeline:
    """It joins tokens by default rules; `loaders.typography` adds what the corpus teaches."""
    settings = workspace.settings_of(TRUECASE)
    language = load_languages(workspace)[SIDES.index(side)]
    return new_pipeline(language, settings, _load_forms(workspace, side, settings))


def _load_forms(workspace: Workspace, side: Side, settings: Settings) -> list[str]:
    # In format version 1 each word is its own form, and reading it spares a migration.
    column = "word" if settings.text.tokenizer == "moses" else "form"
    # Arrow's filter would import pandas, which takes longer than a look-up.
    names = ["side", column, "lowercase_count", "capitalized_count"]
    sides, forms, lower, capitalized = workspace.read(TRUECASE, names).to_pydict().values()
    rows = [row for row, name in enumerate(sides) if name == side]
    return [forms[row] for row in sorted(rows, key=lambda row: -lower[row] - capitalized[row])]
