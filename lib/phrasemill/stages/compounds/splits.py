"""Learns how to split compounds; Koehn (2003), 4.1.

Input: the corpus. Output: its source vocabulary, and the split of each compound in it.

Spark makes the passes over the text: it counts words, builds the two lexicons and collects the
evidence of the translations. The driver lists the splitting options of the vocabulary, whose size
is capped.
"""

import logging

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from phrasemill.compounds import knowledge
from phrasemill.compounds.language import known_languages, load_compounding_rules
from phrasemill.compounds.lexicons import join_lexicons, map_lexicon
from phrasemill.compounds.splitter import Splitter
from phrasemill.errors import UserError
from phrasemill.formats.languages import primary_language
from phrasemill.loaders.compounds import make_splitter
from phrasemill.loaders.text import load_languages
from phrasemill.stages.alignment.links import align_pairs
from phrasemill.stages.alignment.model import PAIRS_PER_TASK
from phrasemill.stages.compounds.counting import (
    content_shares,
    count_votes,
    count_words,
    likely_translations,
)
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.spark_versions import collect_arrow, frame_from_arrow
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.training_pairs import ALIGNER_SETTINGS, rewrite_pairs
from phrasemill.workspace.sections.compounds import (
    PARALLEL_METHODS,
    PARALLEL_SETTINGS,
    USE_SETTINGS,
    CompoundsSettings,
)
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.compounds import COMPOUND_VOCABULARY, COMPOUNDS
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.parses import SOURCE_PARSES

log = logging.getLogger(__name__)


def _vocabulary(context: StageContext) -> pa.Table:
    settings, words = context.settings.compounds, count_words(context.read(CORPUS))
    if settings.method == "parallel-pos":
        shares = content_shares(context.read(SOURCE_PARSES))
        words = words.join(shares, F.lower("word") == F.col("lower"), "left")
    else:
        words = words.withColumn("content_share", F.lit(None).cast("double"))
    most_frequent = words.orderBy(F.desc("count"), "word").limit(settings.max_words)
    vocabulary = collect_arrow(most_frequent.select(*COMPOUND_VOCABULARY.schema.names))
    if (
        settings.method == "parallel-pos"
        and not pc.any(vocabulary["content_share"].is_valid()).as_py()
    ):
        raise UserError(
            "compounds.method is parallel-pos, but the source trees have no part-of-speech tags. "
            "Give a --source-parser that tags, or set compounds.method=parallel."
        )
    return vocabulary


def _translations(
    context: StageContext, splitter: Splitter, options: knowledge.OptionsByWord
) -> dict[str, frozenset[str]]:
    """Merge the lexicon of the unsplit corpus with that of the corpus split by frequency."""
    settings = context.settings.compounds
    parts = {
        part
        for word_options in options.values()
        for option in word_options
        for part in option.parts
    }
    words = frame_from_arrow(context.spark, pa.table({"source": sorted(parts | options.keys())}))

    def lexicon(pairs: DataFrame) -> pl.DataFrame:
        return pl.DataFrame(
            collect_arrow(likely_translations(pairs, words, settings.min_probability))
        )

    pairs = context.read(ALIGNMENTS).select("source", "target", "links")
    lexicons = [lexicon(pairs)]
    if settings.second_lexicon != "none":
        by_frequency = knowledge.learn_by_counts(splitter, "frequency", options)
        if settings.second_lexicon == "map":
            lexicons.append(map_lexicon(lexicons[0], by_frequency.knowledge))
        else:
            split = rewrite_pairs(pairs.drop("links"), [by_frequency.rewrite])
            partitions = context.partitions(context.rows(ALIGNMENTS), PAIRS_PER_TASK)
            lexicons.append(lexicon(align_pairs(split, context.settings.alignment, partitions)))
    target_language = load_compounding_rules(load_languages(context.workspace)[1])
    no_evidence = frozenset(target_language.function_words if settings.word_lists else ())
    return join_lexicons(lexicons, settings.min_probability, no_evidence)


def _run(context: StageContext) -> None:
    settings, language = context.settings.compounds, load_languages(context.workspace)[0]
    if not settings.language and primary_language(language) not in known_languages():
        log.warning(
            "compounds: no fillers or word lists are known for the source language '%s'. Set "
            "compounds.language to one of %s, or give compounds.fillers.",
            *(language, ", ".join(known_languages())),
        )
    words = _vocabulary(context)
    splitter = make_splitter(words, language, settings)
    options = {} if settings.method == "raw" else knowledge.list_options(splitter)
    votes = None
    if options and settings.method in PARALLEL_METHODS:
        evidence = knowledge.make_evidence(options, _translations(context, splitter, options))
        votes = knowledge.read_votes(
            options, collect_arrow(count_votes(context.read(CORPUS), evidence))
        )
    rows = knowledge.knowledge_rows(knowledge.learn(splitter, options, votes), votes)
    context.write_arrow(COMPOUNDS, pa.Table.from_pylist(rows, COMPOUNDS.schema))
    context.write_arrow(COMPOUND_VOCABULARY, words)
    split_tokens = sum(row["count"] for row in rows)
    context.count(COMPOUNDS, {"words_with_options": len(options), "split_tokens": split_tokens})


def _needs(settings: Settings) -> list[Table]:
    more = {"parallel": [ALIGNMENTS], "parallel-pos": [ALIGNMENTS, SOURCE_PARSES]}
    return [CORPUS, *more.get(settings.compounds.method, ())]


def _settings(settings: Settings) -> list[str]:
    parallel = settings.compounds.method in PARALLEL_METHODS
    unused = USE_SETTINGS if parallel else (*USE_SETTINGS, *PARALLEL_SETTINGS)
    names = [f"compounds.{name}" for name in CompoundsSettings.model_fields if name not in unused]
    realigns = parallel and settings.compounds.second_lexicon == "realign"
    return [*names, *(ALIGNER_SETTINGS if realigns else ())]


def _check(settings: Settings) -> None:
    language = settings.compounds.language
    if language and primary_language(language) not in known_languages():
        raise UserError(
            f"compounds.language is '{language}', but word lists exist only for "
            f"{', '.join(known_languages())}. For another language leave it unset, and give "
            "compounds.fillers and compounds.dropped."
        )


STAGE = Stage(
    tables=(COMPOUNDS, COMPOUND_VOCABULARY),
    run=_run,
    needs=_needs,
    settings=_settings,
    check=_check,
)
