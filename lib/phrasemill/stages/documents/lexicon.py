"""Learns one lexicon for all documents, by training the word aligner on sure sentence links."""

import pyarrow as pa

from phrasemill.alignment.decoding import Aligner
from phrasemill.documents.lexicon import count_lexicon
from phrasemill.loaders.text import SIDES
from phrasemill.stages.alignment.model import train_model
from phrasemill.stages.engine.context import StageContext
from phrasemill.workspace.sections.alignment import AlignmentSettings

_TRAINING = AlignmentSettings(model1_rounds=1, model2_rounds=1, hmm_rounds=2)
"""Fixed, so that changing the section `alignment` does not align the documents again."""
_PAIRS_PER_TASK = 10_000


def learn_lexicon(context: StageContext, pairs: list[tuple[str, str]]) -> pa.Table | None:
    if not pairs:
        return None
    source, target = map(pa.array, zip(*dict.fromkeys(pairs), strict=True))
    batches = pa.table([source, target], list(SIDES)).to_batches(_PAIRS_PER_TASK)
    spark = context.spark.sparkContext
    tasks = min(len(batches), spark.defaultParallelism)
    trained = train_model(spark.parallelize(batches, tasks), _TRAINING, tasks)
    links = Aligner(trained, _TRAINING.method, _TRAINING.threshold).align(source, target).links
    return count_lexicon(source, target, links)
