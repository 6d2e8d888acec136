"""Trains IBM Models 3 and 4 by EM, with one model for the whole corpus.

Input: sentence pairs with links, and the word classes. Output: a model.

The pairs are cached as blocks of word ids, and each round is one Spark job, as for the HMM.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark import RDD, StorageLevel

from phrasemill.alignment.expectation import SufficientStatistics
from phrasemill.ibm.climbing import ClimbingOptions
from phrasemill.ibm.expectation import e_step
from phrasemill.ibm.model import IbmModel, PreparedModel
from phrasemill.ibm.saved import save_model
from phrasemill.ibm.training import TrainingOptions, pruning_frequency, train
from phrasemill.ibm.vocabulary import choose_vocabulary, count_words, make_block
from phrasemill.loaders.text import SIDES
from phrasemill.loaders.word_classes import load_word_classes
from phrasemill.stages.alignment.model import run_round
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.context import StageContext
from phrasemill.workspace.sections.ibm import IbmSettings
from phrasemill.workspace.table import Table


def train_ibm(
    context: StageContext,
    pairs: RDD[pa.RecordBatch],
    settings: IbmSettings,
    directions: Sequence[int],
) -> IbmModel:
    """Train on the columns that `make_block` reads. The partitions never change the result."""
    spark = pairs.context
    with ExitStack() as cached:
        cached.callback(pairs.persist(StorageLevel.MEMORY_AND_DISK).unpersist)
        classes = spark.broadcast([load_word_classes(context.workspace, side) for side in SIDES])
        cached.callback(classes.destroy)
        # One task sums the counts, so that the driver receives only the words that are kept.
        counts = pairs.map(lambda batch: (0, count_words(batch))).partitionBy(1, int).values()
        (vocabulary,) = counts.mapPartitions(
            lambda parts: [choose_vocabulary(parts, classes.value, settings.max_words)]
        ).collect()
        shared = spark.broadcast(vocabulary)
        cached.callback(shared.destroy)
        blocks = pairs.map(lambda batch: make_block(batch, shared.value))
        cached.callback(blocks.persist(StorageLevel.MEMORY_AND_DISK).unpersist)

        def frequency() -> np.ndarray:
            return pruning_frequency(shared.value)

        def expect(model: PreparedModel, options: ClimbingOptions) -> SufficientStatistics:
            count = partial(e_step, options=options, directions=directions)
            with progress.part(0.9 / (1 + settings.model3_rounds + settings.model4_rounds)):
                return run_round(blocks, model, count, frequency, settings.prune_below)

        options = TrainingOptions(*(getattr(settings, name) for name in TrainingOptions._fields))
        return train(vocabulary, options, expect)


def write_model(context: StageContext, tables: Sequence[Table], model: IbmModel) -> None:
    for table, rows in zip(tables, save_model(model), strict=True):
        context.write_arrow(table, rows.cast(table.schema))
