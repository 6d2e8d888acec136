"""The table `ngrams`: counts of the corpus's target side, of monolingual text, or of both."""

from pyspark.sql import DataFrame

from phrasemill.errors import UserError
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.stages.corpus.monolingual import prepared_lines
from phrasemill.stages.corpus.sources import UNDETERMINED, named_files
from phrasemill.stages.engine.context import Context
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.lm.counting import count_into_ranges
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.lm import NGRAMS


def run(context: Context) -> None:
    settings = context.settings
    order = settings.ngrams.order or settings.lm.order
    counts = count_into_ranges(_sentences(context), "tokens", order, settings.spark.partitions)
    counts.write(context, NGRAMS)


def _sentences(context: Context) -> DataFrame:
    settings = context.settings
    if not settings.ngrams.monolingual:
        return _target_side(context)
    pipeline = _own_pipeline(settings)
    text = prepared_lines(context, settings.ngrams.monolingual, pipeline=pipeline).select("tokens")
    if not settings.input.tokenized:  # counting reads its input twice
        text = context.checkpoint(text)
    return text if pipeline else text.union(_target_side(context))


def _target_side(context: Context) -> DataFrame:
    return context.read(CORPUS).selectExpr("target AS tokens")


def _stands_alone(settings: Settings) -> bool:
    given = settings.input
    return bool(settings.ngrams.monolingual) and not (given.source or given.target or given.corpus)


def _own_pipeline(settings: Settings) -> TextPipeline | None:
    """For text without a corpus, which has no truecasing model to go by."""
    if not _stands_alone(settings):
        return None
    given, first = settings.input, named_files(settings.ngrams.monolingual)[0]
    language = given.langs[1] if given.langs else language_in_name(first)
    if not (language or given.tokenized):
        raise UserError(
            f"the language cannot be told from the name of {first}. Give it twice, as in "
            "--langs en en, or use --tokenized."
        )
    return TextPipeline(
        language=language or UNDETERMINED,
        tokenized=given.tokenized,
        casing=settings.text.casing,
        repair_mojibake=settings.text.repair_mojibake,
    )


STAGE = Stage(
    tables=(NGRAMS,),
    run=run,
    needs=lambda settings: [] if _stands_alone(settings) else [CORPUS],
    settings=lambda settings: [
        "ngrams",
        *([] if settings.ngrams.order else ["lm.order"]),
        *(["input", "text"] if _stands_alone(settings) else []),
    ],
    inputs=lambda settings: named_files(settings.ngrams.monolingual),
    check=_own_pipeline,
)
