"""Loads the compound splitter from the tables of a workspace, and scores it."""

from dataclasses import replace

import pyarrow as pa

from phrasemill.compounds.gold import GoldSplits
from phrasemill.compounds.knowledge import learn_by_counts, list_options, read_knowledge
from phrasemill.compounds.language import CompoundingRules, load_compounding_rules
from phrasemill.compounds.options import OptionFinder
from phrasemill.compounds.scoring import SplitScore, score_splits
from phrasemill.compounds.splitter import Splitter
from phrasemill.compounds.vocabulary import CompoundVocabulary
from phrasemill.loaders.text import load_languages, new_pipeline
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.compounds import PARALLEL_METHODS, CompoundsSettings
from phrasemill.workspace.tables.compounds import COMPOUND_VOCABULARY, COMPOUNDS


def load_splitter(workspace: Workspace) -> Splitter:
    settings = workspace.settings_of(COMPOUNDS).compounds
    words, language = workspace.read(COMPOUND_VOCABULARY), load_languages(workspace)[0]
    pipeline = new_pipeline(language, workspace.settings_of(COMPOUNDS))
    knowledge = read_knowledge(workspace.read(COMPOUNDS))
    return replace(make_splitter(words, language, settings), knowledge=knowledge, pipeline=pipeline)


def score_methods(workspace: Workspace, gold: GoldSplits) -> dict[str, SplitScore]:
    """Score the methods that need only the vocabulary, and then the workspace's own method."""
    built = load_splitter(workspace)
    others = [method for method in ("raw", "eager", "frequency") if method != built.method]
    options = list_options(built)
    splitters = [*(learn_by_counts(built, method, options) for method in others), built]
    return {splitter.method: score_splitter(splitter, gold) for splitter in splitters}


def score_splitter(splitter: Splitter, gold: GoldSplits) -> SplitScore:
    return score_splits(gold, lambda word: splitter.split(word).points)


def make_splitter(words: pa.Table, language: str, settings: CompoundsSettings) -> Splitter:
    """Build a splitter without splitting knowledge from rows of `compound_vocabulary`."""
    forms = words["word"].to_pylist()
    shares = zip(forms, words["content_share"].to_pylist(), strict=True)
    vocabulary = CompoundVocabulary(
        dict(zip(forms, words["count"].to_pylist(), strict=True)),
        {word: share for word, share in shares if share is not None},
    )
    short_count = settings.short_parts_per_million * sum(vocabulary.counts.values()) / 1e6
    finder = OptionFinder(
        vocabulary.parts(settings.min_count, short_count),
        _configured_rules(settings.language or language, settings),
        settings.min_length,
        settings.hyphens,
        short_count,
    )
    use_productivity = settings.guess and settings.method in PARALLEL_METHODS
    return Splitter(
        vocabulary,
        finder,
        settings.method,
        settings.min_evidence,
        settings.min_support,
        use_productivity,
    )


def _configured_rules(code: str, settings: CompoundsSettings) -> CompoundingRules:
    built_in = load_compounding_rules(code)
    return replace(
        built_in if settings.word_lists else CompoundingRules(),
        fillers=built_in.fillers if settings.fillers is None else tuple(settings.fillers),
        dropped=built_in.dropped if settings.dropped is None else tuple(settings.dropped),
    )
