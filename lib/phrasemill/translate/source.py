"""Prepares source lines for the decoder, both for translating and for tuning.

Input: raw lines. Output: a `SourceSentence` for each line. The text pipeline and then the
source-side steps are applied by the same code as in training.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import pyarrow as pa

from phrasemill.loaders.source_steps import enabled_steps
from phrasemill.loaders.source_steps.base import SourceStep, apply_rewrites
from phrasemill.loaders.syntax import load_side_parser
from phrasemill.loaders.text import load_pipeline
from phrasemill.syntax.columns import tree_batch
from phrasemill.text import tokens
from phrasemill.translate.loading import decoding_settings, model_tables
from phrasemill.translate.source_sentence import SourceSentence
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables import table_named
from phrasemill.workspace.tables.parses import SOURCE_PARSES
from phrasemill.workspace.tables.training import TRAINING_PAIRS

log = logging.getLogger(__name__)


SourcePreparer = Callable[[Sequence[str]], list[SourceSentence]]
"""Takes a batch of lines, so that a parser can work on many at once, and returns their sentences.
"""

TokenPreparer = Callable[[Sequence[list[str]]], list[SourceSentence]]
"""A `SourcePreparer` for lines that are already tokenised, in their original case."""


def load_source_preparer(
    workspace: Workspace, settings: Settings | None = None, parse: bool = False, mask: bool = True
) -> SourcePreparer:
    """Load the preparer for a decoder with these `settings`."""
    pipeline = load_pipeline(workspace, "source")
    prepare = load_token_preparer(workspace, settings, parse, mask)
    return lambda lines: prepare([pipeline.tokenize(line) for line in lines])


def load_token_preparer(
    workspace: Workspace, settings: Settings | None = None, parse: bool = False, mask: bool = True
) -> TokenPreparer:
    """Load a preparer that parses each line once, if `parse` or a step asks for it.

    A step with a `stored` table is given the columns of `source_parses` beside the tokens.
    """
    pipeline = load_pipeline(workspace, "source")
    settings = settings or decoding_settings(workspace)
    steps = trained_steps(workspace, model_tables(settings)[0])
    rewrites = [step.load(workspace) for step in steps]
    steps_parse = any(step.stored for step in steps)
    parser = load_side_parser(settings, "source") if parse or steps_parse else None

    def prepare(cased: Sequence[list[str]]) -> list[SourceSentence]:
        originals = rewritten = [pipeline.recase(sentence) for sentence in cased]
        origins: list[Sequence[int]] = [range(len(sentence)) for sentence in cased]
        trees = parser(cased) if parser else [None] * len(cased)
        if rewrites and cased:
            columns = {"source": _joined(originals), "source_cased": _joined(cased)}
            if steps_parse:
                parsed = [tree or "failed" for tree in trees]
                parses = tree_batch(range(len(cased)), parsed, "source", SOURCE_PARSES.schema)
                columns |= dict(zip(parses.schema.names, parses.columns, strict=True))
            result = apply_rewrites(rewrites, pa.record_batch(columns))
            rewritten = [text.split(" ") if text else [] for text in result.source.to_pylist()]
            origins = tokens.to_lists(result.origins).to_pylist()
        sentences = [
            SourceSentence(new, original=old, cased=as_read, origins=positions, tree=tree)
            for new, old, as_read, positions, tree in zip(
                rewritten, originals, cased, origins, trees, strict=True
            )
        ]
        spans = pipeline.protected
        return [each.with_masks(spans) for each in sentences] if spans and mask else sentences

    return prepare


def trained_steps(workspace: Workspace, model: Table) -> list[SourceStep]:
    """Return the source-side steps that `model` was trained with, whatever the settings are now."""
    path = _path_to_training_pairs(workspace, model)
    if not path:
        return []
    steps = enabled_steps(workspace.settings_of(TRAINING_PAIRS))
    read = [(TRAINING_PAIRS, table) for step in steps for table in step.tables]
    for dependent, need in (*pairwise(path), *read):
        if workspace.require(dependent).needs.get(need.name) != workspace.require(need).fingerprint:
            log.warning(
                "'%s' has changed since '%s' was built, so the input may not be prepared as the "
                "training text was. Bring the system up to date with: phrasemill build %s",
                *(need.name, dependent.name, workspace.location),
            )
    return steps


def _path_to_training_pairs(workspace: Workspace, table: Table) -> list[Table]:
    """Return the dependency path from `table` to `training_pairs`, or [] if there is none."""
    if table == TRAINING_PAIRS:
        return [table]
    manifest = workspace.manifest(table)
    needs = list(manifest.needs) if manifest else []
    if TRAINING_PAIRS.name in needs:
        return [table, TRAINING_PAIRS]
    # A model depends on the pairs directly, or through the one table that it was counted from.
    below = _path_to_training_pairs(workspace, table_named(needs[0])) if len(needs) == 1 else []
    return [table, *below] if below else []


def _joined(sentences: Iterable[Sequence[str]]) -> pa.Array:
    return pa.array([" ".join(sentence) for sentence in sentences], pa.string())
