"""Trains Model 3 or 4 in both directions, for an `alignment.model` other than the HMM.

Input: the corpus and the HMM. Output: `alignment_ibm_translation` and its two companions.
"""

import pyarrow as pa
from pyspark import RDD
from pyspark.sql import DataFrame

from phrasemill.alignment.decoding import Aligner
from phrasemill.alignment.model import TrainedModel
from phrasemill.ibm.aligner import FIRST_LINKS, IbmAligner, with_first_links
from phrasemill.ibm.model import IbmModel
from phrasemill.loaders.alignment import load_trained_model
from phrasemill.loaders.text import SIDES
from phrasemill.stages.alignment.factors import factor_tables, scan_with_factors
from phrasemill.stages.alignment.links import add_links, align_pairs
from phrasemill.stages.alignment.model import train_model
from phrasemill.stages.engine.batches import as_batches
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.ibm.training import train_ibm, write_model
from phrasemill.workspace.sections.ibm import TRAINING_SETTINGS
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import MODEL_TABLES
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.ibm import ALIGNER_IBM_TABLES
from phrasemill.workspace.tables.word_classes import WORD_CLASSES


def realign_pairs(context: StageContext, pairs: DataFrame, partitions: int) -> DataFrame:
    """`align_pairs` with `alignment.model`. The stage must declare the two lists below."""
    settings = context.settings.alignment
    if settings.model == "hmm":
        return align_pairs(pairs, settings, partitions)
    hmm = train_model(pairs, settings, partitions)
    model = _train(context, as_batches(pairs, SIDES), hmm)
    return add_links(pairs, IbmAligner(hmm, model, settings.model, settings.method))


def realigning_needs(settings: Settings) -> list[Table]:
    return [] if settings.alignment.model == "hmm" else [WORD_CLASSES]


def realigning_settings(settings: Settings) -> list[str]:
    """Those beside the HMM's."""
    return ["alignment.model", *(() if settings.alignment.model == "hmm" else TRAINING_SETTINGS)]


def _train(context: StageContext, pairs: RDD[pa.RecordBatch], hmm: TrainedModel) -> IbmModel:
    """The columns of `pairs` are the arguments of `Aligner.align`."""
    aligner, settings = pairs.context.broadcast(Aligner(hmm, *FIRST_LINKS)), context.settings.ibm
    if context.settings.alignment.model == "model3":
        settings = settings.model_copy(update={"model4_rounds": 0})
    linked = pairs.map(
        lambda rows: with_first_links(
            rows["source"], rows["target"], aligner.value.align(*rows.columns)
        )
    )
    return train_ibm(context, linked, settings, [0, 1])


def _run(context: StageContext) -> None:
    model = _train(
        context, scan_with_factors(context, SIDES), load_trained_model(context.workspace)
    )
    write_model(context, ALIGNER_IBM_TABLES, model)


STAGE = Stage(
    tables=ALIGNER_IBM_TABLES,
    run=_run,
    needs=lambda settings: (CORPUS, WORD_CLASSES, *factor_tables(settings), *MODEL_TABLES),
    settings=("alignment.model", *TRAINING_SETTINGS),
)
