"""Builds pre-reordering rules from the settings, and applies them to parsed sentences."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from phrasemill.formats import files
from phrasemill.formats.languages import primary_language
from phrasemill.formats.text import display_name
from phrasemill.loaders.text import load_languages
from phrasemill.preorder import chinese
from phrasemill.preorder.methods import Reordered, convert, reorder
from phrasemill.preorder.rules import PreorderRules
from phrasemill.preorder.tree_files import ParsedSentence
from phrasemill.syntax.columns import read_trees
from phrasemill.syntax.tree import Tree
from phrasemill.text.origins import RewrittenBatch
from phrasemill.workspace import Workspace
from phrasemill.workspace.recipe import read_recipe
from phrasemill.workspace.sections.preorder import RULE_SETTINGS, PreorderSettings
from phrasemill.workspace.settings import Settings, updated

log = logging.getLogger(__name__)

NOTHING_MOVED = (
    "pre-reordering moved no word. If the text is Chinese, name its language; for dpc in any other "
    "language, list its own tags in preorder.block_heads and preorder.objects."
)
_MAX_WARNINGS = 20


def rules_of(settings: PreorderSettings) -> PreorderRules:
    values = settings.model_dump(include=set(RULE_SETTINGS))
    method, particles = values.pop("method"), values.pop("particles")
    return PreorderRules(
        method, particles, **{name: frozenset(tags) for name, tags in values.items()}
    )


def configured_rules(
    config: str | None = None, base: Settings | None = None, **given: object
) -> PreorderRules:
    """Return the rules of the recipe `config`, overridden by a command's options."""
    settings = base or Settings()
    if config:
        settings = updated(settings, read_recipe(files.absolute(config)), config)
    changes = {f"preorder.{name}": value for name, value in given.items() if value is not None}
    return rules_of(updated(settings, changes).preorder)


@dataclass(frozen=True)
class Preorderer:
    rules: PreorderRules
    is_chinese: bool

    @classmethod
    def of(cls, workspace: Workspace, rules: PreorderRules) -> "Preorderer":
        return cls(rules, primary_language(load_languages(workspace)[0]) in chinese.LANGUAGES)

    def reorder(self, tree: Tree) -> Reordered:
        return reorder(convert(tree, self.rules, self.is_chinese), self.rules)

    def rewrite(self, rows: pa.RecordBatch | pa.Table) -> RewrittenBatch:
        """Reorder rows that have `source` and the columns of `source_parses`."""
        sentences, origins = [], list[Sequence[int]]()
        for text, tree in zip(rows["source"].to_pylist(), read_trees(rows, "source"), strict=True):
            tokens = text.split(" ") if text else []
            reordered = self.reorder(tree) if tree else Reordered(list(range(len(tokens))))
            sentences.append(reordered.apply(tokens))
            origins.append(reordered.origins)
        return RewrittenBatch.from_lists(sentences, origins)


def reorder_sentence(sentence: ParsedSentence, rules: PreorderRules) -> Reordered:
    structure = sentence.structure(rules)
    return reorder(structure, rules) if structure else Reordered(list(range(len(sentence.tokens))))


def warn_about_rejects(
    sentences: Iterable[ParsedSentence], path: str, outcome: str
) -> Iterator[ParsedSentence]:
    """Pass the sentences through, and warn about those that have no usable tree."""
    rejected = total = 0
    for sentence in sentences:
        total += 1
        rejected += bool(sentence.problem)
        if sentence.problem and rejected <= _MAX_WARNINGS:
            log.warning("%s, %s; %s.", display_name(path), sentence.problem, outcome)
        yield sentence
    if rejected > _MAX_WARNINGS:
        log.warning("%s: %d of %d trees were rejected.", display_name(path), rejected, total)
