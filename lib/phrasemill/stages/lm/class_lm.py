"""Estimates the class-based language model.

Input: the corpus's target side and its word classes. Output: the table `class_lm`.
"""

import pyarrow as pa

from phrasemill.loaders.word_classes import load_word_classes
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.lm.estimation import train_language_model
from phrasemill.stages.lm.model import write_model
from phrasemill.stages.masking import masked_target_batches
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.word_classes import CLASS_LM, WORD_CLASSES


def _run(context: StageContext) -> None:
    settings, classes = context.settings, load_word_classes(context.workspace, "target")

    def to_classes(rows: pa.RecordBatch) -> pa.RecordBatch:
        return pa.record_batch({"text": classes.as_text(rows["tokens"])})

    sentences = masked_target_batches(context).map(to_classes)
    with train_language_model(
        sentences, "text", settings.class_lm.order, partitions=settings.spark.partitions
    ) as model:
        write_model(context, CLASS_LM, model)


STAGE = Stage(
    tables=(CLASS_LM,),
    run=_run,
    needs=(CORPUS, WORD_CLASSES),
    settings=("class_lm.order",),
    default=lambda settings: settings.class_lm.enabled,
)
