"""Builds the glossary.

Input: the corpus, its word links and, if a side has them, its trees. Output: the term pairs in
dictionary form, the most relevant first. `terms.extraction` has the steps.
"""

import logging
from dataclasses import replace

import polars as pl

from phrasemill.loaders.nppp import read_rules
from phrasemill.loaders.text import SIDES, load_languages
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.glossary import nppp_pairs
from phrasemill.stages.glossary.partitions import SparkCorpus, TermCorpus
from phrasemill.stages.nppp.pairs import (
    EXTRACTION_SETTINGS,
    check_rules,
    extraction_needs,
    rule_files,
)
from phrasemill.stages.syntax.parses import has_trees
from phrasemill.terms.extraction import Limits, OneBlock, extract_terms, in_order, order_ranges
from phrasemill.terms.language import TermLanguage, term_language
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.glossary import GLOSSARY
from phrasemill.workspace.tables.parses import SIDE_PARSES

log = logging.getLogger(__name__)

BLOCK_ROWS = 10_000
"""A corpus of one block is done on the driver, which is faster than any shuffle."""


def _language(code: str, rules_file: str | None) -> TermLanguage:
    language, rules = term_language(code), read_rules(code, rules_file)
    excluded = (word.lower() for word in (*rules.articles, *rules.not_terms))
    return replace(language, function_words=(*language.function_words, *excluded))


def _find_terms(context: StageContext) -> None:
    settings = context.settings
    codes, rules = load_languages(context.workspace), settings.nppp
    languages = _language(codes[0], rules.source_rules), _language(codes[1], rules.target_rules)
    limits = Limits(*(getattr(settings.glossary, name) for name in Limits._fields))
    corpus = TermCorpus.open(context.workspace, _parsed_sides(settings), BLOCK_ROWS)
    if corpus.size <= BLOCK_ROWS and not settings.spark.partitions:
        pairs, total = extract_terms(OneBlock(corpus.block(0)), languages, limits)
        rows = in_order(corpus.with_examples(pairs.collect()))
        context.write_arrow(GLOSSARY, rows.to_arrow().to_batches())
    else:
        on_spark = SparkCorpus(context, corpus)
        pairs, total = extract_terms(on_spark, languages, limits)
        ranges = order_ranges(pairs, on_spark.tasks)
        pairs = pairs.regroup(pl.col("example_row") // BLOCK_ROWS).map(corpus.with_examples)
        context.write_mapped(GLOSSARY, on_spark.sorted_batches(pairs, ranges, in_order), iter)
    context.count(GLOSSARY, {"occurrences": total})


def _run(context: StageContext) -> None:
    (nppp_pairs.run if _from_nppp(context.settings) else _find_terms)(context)
    if not context.rows(GLOSSARY):
        log.warning(
            "glossary: no term pair was found. Check the `glossary` settings, and that the "
            "languages and parsers are those of the text."
        )


def _from_nppp(settings: Settings) -> bool:
    return settings.glossary.method == "nppp"


def _parsed_sides(settings: Settings) -> list[str]:
    return [side for side in SIDES if has_trees(settings, side)]


def _needs(settings: Settings) -> list[Table]:
    if _from_nppp(settings):
        return [CORPUS, *extraction_needs(settings)]
    return [CORPUS, ALIGNMENTS, *(SIDE_PARSES[side] for side in _parsed_sides(settings))]


def _settings(settings: Settings) -> list[str]:
    own = [f"glossary.{name}" for name in ("method", "max_length", "min_count", "min_probability")]
    if _from_nppp(settings):
        return [*own, *EXTRACTION_SETTINGS]
    return [*own, "glossary.min_confidence", "nppp.source_rules", "nppp.target_rules"]


STAGE = Stage(
    tables=(GLOSSARY,),
    run=_run,
    needs=_needs,
    settings=_settings,
    inputs=rule_files,
    check=check_rules,
)
