"""`phrasemill build` for Python."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.loaders.lm import load_lookup
from phrasemill.stages.engine.run import SparkSession, run_build, stale_steps
from phrasemill.stages.engine.session import is_submitted
from phrasemill.stages.syntax.search import with_installed_parsers
from phrasemill.workspace import Workspace
from phrasemill.workspace.recipe import read_recipe
from phrasemill.workspace.section import as_list
from phrasemill.workspace.settings import Settings, updated
from phrasemill.workspace.tables import table_named
from phrasemill.workspace.tables.lm import LM

Path = str | os.PathLike[str]
Paths = Path | Sequence[Path]

_LARGE_MODEL_ROWS = 20_000_000

_INPUT_KINDS = (
    ("input.source", "input.target"),
    ("input.corpus",),
    ("input.source_documents", "input.target_documents"),
)


def build(
    workspace: Path,
    *tables: str,
    source: Paths | None = None,
    target: Paths | None = None,
    corpus: Paths | None = None,
    source_documents: Paths | None = None,
    target_documents: Paths | None = None,
    langs: Sequence[str] | None = None,
    dev_source: Path | None = None,
    dev_target: Path | None = None,
    tokenized: bool | None = None,
    links: Paths | None = None,
    source_parser: Path | None = None,
    target_parser: Path | None = None,
    encoder: Path | None = None,
    config: Paths | None = None,
    settings: Mapping[str, Any] | None = None,
    master: str | None = None,
    spark: SparkSession | None = None,
    dry_run: bool = False,
) -> dict[str, str]:
    """Build these tables and what they need; with none named, all that translating needs.

    The keywords are the command's options, and `settings` holds what `--set` would. They change
    the remembered settings in this order: `config`, the other keywords, `settings`. A given or
    active Spark session is used and left running.

    Returns the reason for each table that was built, or that would be in a dry run.
    """
    options = {
        "input.source": source,
        "input.target": target,
        "input.corpus": corpus,
        "input.source_documents": source_documents,
        "input.target_documents": target_documents,
        "input.langs": langs,
        "input.tokenized": tokenized,
        "tuning.dev_source": dev_source,
        "tuning.dev_target": dev_target,
        "alignment.links": links,
        "parsing.source_parser": source_parser,
        "parsing.target_parser": target_parser,
        "encoder.model": encoder,
        "spark.master": master,
    }
    given = {name: value for name, value in options.items() if value is not None}
    if any(given.get(name) for kind in _INPUT_KINDS for name in kind):
        # New input replaces the old of the other kinds.
        unused = (kind for kind in _INPUT_KINDS if not any(map(given.get, kind)))
        given = {name: [] for kind in unused for name in kind} | given
    layers = [(os.fspath(path), read_recipe(files.absolute(path))) for path in as_list(config)]
    layers += [("", given), ("", dict(settings or {}))]

    opened, wanted = Workspace(workspace), [table_named(name) for name in tables]
    resolved: list[tuple[Settings, Settings]] = []

    def resolve_settings(remembered: Settings) -> Settings:
        for origin, changes in layers:
            remembered = updated(remembered, changes, origin)
        if not resolved or resolved[-1][0] != remembered:  # search, and say so, only once
            resolved.append((remembered, with_installed_parsers(remembered, wanted, opened)))
        return resolved[-1][1]

    if dry_run:
        steps = stale_steps(opened, resolve_settings(opened.settings()), wanted)
    else:
        steps = run_build(opened, resolve_settings, wanted, spark)
        if not wanted and any(LM in step.stage.tables for step in steps):
            _index_large_model(opened)
    return {table.name: step.reason or "" for step in steps for table in step.stage.tables}


def _index_large_model(workspace: Workspace) -> None:
    """Spare the first translation its longest wait, if it is likely to run on this machine."""
    is_here = files.is_local(workspace.location) and not is_submitted()
    if is_here and workspace.require(LM).rows > _LARGE_MODEL_ROWS:
        with suppress(UserError, OSError):  # the tables are good, and translating would report it
            load_lookup(workspace)
