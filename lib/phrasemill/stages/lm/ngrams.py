"""Counts the n-grams of the target language.

Input: the corpus's target side, monolingual text, or both. Output: the table `ngrams`.
"""

import pyarrow as pa
from pyspark import RDD

from phrasemill.errors import UserError
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.loaders.text import new_pipeline
from phrasemill.stages.corpus.monolingual import prepared_batches
from phrasemill.stages.corpus.sources import UNDETERMINED, expand_locations
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.engine.task_files import saved_batches
from phrasemill.stages.lm.counting import count_ngram_blocks
from phrasemill.stages.masking import masked_target_batches
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.lm import NGRAMS


def run(context: StageContext) -> None:
    settings = context.settings
    order = settings.ngrams.order or settings.lm.order
    counts = count_ngram_blocks(_sentences(context), "tokens", order, settings.spark.partitions)
    counts.write(context, NGRAMS)


def _sentences(context: StageContext) -> RDD[pa.RecordBatch]:
    settings = context.settings
    if not settings.ngrams.monolingual:
        return masked_target_batches(context)
    pipeline = _monolingual_pipeline(settings)
    with progress.part(0.15 if settings.input.tokenized else 0.6):
        text = prepared_batches(context, settings.ngrams.monolingual, pipeline=pipeline)
        if not settings.input.tokenized:  # counting reads its input twice
            text = saved_batches(text, context.scratch())
    return text if pipeline else text.union(masked_target_batches(context))


def _is_monolingual_only(settings: Settings) -> bool:
    inputs = settings.input
    return bool(settings.ngrams.monolingual) and not (
        inputs.source or inputs.target or inputs.corpus
    )


def _monolingual_pipeline(settings: Settings) -> TextPipeline | None:
    """Return the pipeline for text without a corpus, which has no truecasing model; else None."""
    if not _is_monolingual_only(settings):
        return None
    inputs, first = settings.input, expand_locations(settings.ngrams.monolingual)[0]
    language = inputs.langs[1] if inputs.langs else language_in_name(first)
    if not (language or inputs.tokenized):
        raise UserError(
            f"the language cannot be told from the name of {first}. Give it twice, as in "
            "--langs en en, or use --tokenized."
        )
    return new_pipeline(language or UNDETERMINED, settings)


STAGE = Stage(
    tables=(NGRAMS,),
    run=run,
    needs=lambda settings: [] if _is_monolingual_only(settings) else [CORPUS],
    settings=lambda settings: [
        "ngrams",
        *([] if settings.ngrams.order else ["lm.order"]),
        *(["input", "text"] if _is_monolingual_only(settings) else []),
    ],
    inputs=lambda settings: expand_locations(settings.ngrams.monolingual),
    check=_monolingual_pipeline,
)
