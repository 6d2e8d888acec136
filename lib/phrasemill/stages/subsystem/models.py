"""Trains the NP/PP subsystem's base models with the code of the ordinary stages.

Input: the pairs of `nppp`. Output: `subsystem_phrases`, `subsystem_lm` and `subsystem_memory`.
"""

from pyspark.sql import functions as F

from phrasemill.loaders.source_steps.compounds import SPLITTING
from phrasemill.stages.alignment.model import PAIRS_PER_TASK
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.ibm.aligning import realign_pairs, realigning_needs, realigning_settings
from phrasemill.stages.lm.estimation import train_language_model
from phrasemill.stages.lm.model import write_model
from phrasemill.stages.phrases.lexicon import temporary_lexicon
from phrasemill.stages.phrases.table import write_phrases
from phrasemill.stages.training_pairs import ALIGNER_SETTINGS, rewrite_pairs
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.nppp import NPPP
from phrasemill.workspace.tables.subsystem import SUBSYSTEM_LM, SUBSYSTEM_MEMORY, SUBSYSTEM_PHRASES


def subsystem_tables(settings: Settings) -> list[Table]:
    """List the tables that the subsystem's model reads, other than those of its reranker."""
    if settings.subsystem.model == "memory":
        return [NPPP, SUBSYSTEM_MEMORY]
    return [NPPP, SUBSYSTEM_PHRASES, SUBSYSTEM_LM, *_splitter_tables(settings)]


def _splitter_tables(settings: Settings) -> list[Table]:
    return list(SPLITTING.tables) if settings.subsystem.split_compounds else []


def _realigns(settings: Settings) -> bool:
    return settings.subsystem.split_compounds and SPLITTING.realign(settings)


def _run_phrases(context: StageContext) -> None:
    settings = context.settings
    phrases = context.read(NPPP, in_order=True)
    phrase_id = (F.shiftleft("id", 15) + F.col("source_start")).alias("id")
    pairs = phrases.select(phrase_id, "source", "target", "links")
    if settings.subsystem.split_compounds:
        pairs = rewrite_pairs(pairs, [SPLITTING.load(context.workspace)]).drop("origins")
        if _realigns(settings):
            partitions = context.partitions(context.rows(NPPP), PAIRS_PER_TASK)
            pairs = realign_pairs(context, pairs.drop("links"), partitions)
        pairs = context.checkpoint(pairs)
    lexicon = temporary_lexicon(context, pairs)
    write_phrases(context, SUBSYSTEM_PHRASES, pairs, lexicon, settings.phrases)


def _run_lm(context: StageContext) -> None:
    order, partitions = context.settings.subsystem.lm_order, context.settings.spark.partitions
    with train_language_model(context.read(NPPP), "target", order, partitions=partitions) as model:
        write_model(context, SUBSYSTEM_LM, model)


def _run_memory(context: StageContext) -> None:
    context.write(SUBSYSTEM_MEMORY, context.read(NPPP).groupBy("source", "target").count())


def _uses_model(settings: Settings, model: str) -> bool:
    return settings.subsystem.enabled and settings.subsystem.model == model


PHRASES_STAGE = Stage(
    tables=(SUBSYSTEM_PHRASES,),
    run=_run_phrases,
    needs=lambda settings: [
        NPPP,
        *_splitter_tables(settings),
        *(realigning_needs(settings) if _realigns(settings) else ()),
    ],
    settings=lambda settings: [
        "phrases",
        "subsystem.split_compounds",
        *(["compounds.links"] if settings.subsystem.split_compounds else []),
        *([*ALIGNER_SETTINGS, *realigning_settings(settings)] if _realigns(settings) else ()),
    ],
    default=lambda settings: _uses_model(settings, "phrases"),
)

LM_STAGE = Stage(
    tables=(SUBSYSTEM_LM,),
    run=_run_lm,
    needs=[NPPP],
    settings=["subsystem.lm_order"],
    default=lambda settings: _uses_model(settings, "phrases"),
)

MEMORY_STAGE = Stage(
    tables=(SUBSYSTEM_MEMORY,),
    run=_run_memory,
    needs=[NPPP],
    default=lambda settings: _uses_model(settings, "memory"),
)
