"""Trains the model of the filter `quality` on samples of `pairs`.

The word aligner and the encoder run on the executors, and the rest on the driver. Ids alone decide
what is in a sample, so the model does not depend on the partitioning.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import RDD

from phrasemill.alignment.decoding import POSTERIOR, Aligner
from phrasemill.formats.languages import primary_language
from phrasemill.loaders.text import load_languages, new_pipeline
from phrasemill.quality.classifier import Examples
from phrasemill.quality.features import Describer
from phrasemill.quality.lexicon import Lexicon, count_lexicon, read_words
from phrasemill.quality.model import Assessment, QualityModel, train_quality
from phrasemill.quality.pairs import SIDES, TEXT_COLUMNS, with_folds
from phrasemill.quality.rules import Rules, RuleScores, plain_faults
from phrasemill.quality.sampling import in_sample, without_repeats
from phrasemill.quality.similarity import Revision, choose_examples, similarities, train_revision
from phrasemill.stages.alignment.model import train_model
from phrasemill.stages.corpus.filters import (
    copy,
    ending,
    language,
    mojibake,
    numbers,
    repetition,
    script,
)
from phrasemill.stages.corpus.filters.alignment import MAX_TOKENS
from phrasemill.stages.corpus.filters.base import Scorer, repair_texts, side_batches
from phrasemill.stages.corpus.lengths import COLUMNS as LENGTHS
from phrasemill.stages.encoder import ShippedEncoder
from phrasemill.stages.engine.context import StageContext
from phrasemill.text.languageid import can_identify
from phrasemill.workspace.tables.corpus import PAIRS

log = logging.getLogger(__name__)

CLASSIFIER_PAIRS = 8000
MIN_PAIRS, FEW_PAIRS = 20, 1000
PAIRS_PER_ENCODING_TASK = 20_000
_PAIRS_PER_ALIGNING_TASK = 20_000
_LINK_THRESHOLD = 0.55
_NEARLY_ALL = 0.9
_RULES = [each.FILTER for each in (copy, script, numbers, repetition, mojibake, ending)]
"""The filters whose scores are features as they stand."""


def train(
    context: StageContext, encoder: ShippedEncoder | None
) -> tuple[QualityModel, Revision | None] | None:
    """Return None, with a warning, if the corpus is too small."""
    settings, languages = context.settings, load_languages(context.workspace)
    *scorers, identify = (
        rule.scorer(context) for rule in (*_RULES, language.FILTER) if rule.scorer
    )
    pairs = _sample(context, partial(_apply_rules, [*scorers, identify]))
    if len(pairs) < MIN_PAIRS:
        log.warning(
            "The quality filter learns from different pairs without a plain fault. It needs %d of "
            "up to %d tokens a side, and found %d. It passes all pairs; conf/clean.yaml has "
            "filters that need no training.",
            MIN_PAIRS,
            MAX_TOKENS,
            len(pairs),
        )
        return None
    if len(pairs) < FEW_PAIRS:
        log.warning(
            "The quality filter has only %d pairs to learn from. It will miss many "
            "misaligned ones.",
            len(pairs),
        )
    codes = [code if can_identify(code) else None for code in map(primary_language, languages)]
    describer = Describer(_lexicon(context, pairs), tuple(codes), partial(_apply_rules, scorers))
    pipelines = [replace(new_pipeline(code, settings), repair_mojibake=False) for code in languages]
    # The runs are chosen anew, by their places in the sample.
    fewer = pairs.filter(in_sample(np.arange(len(pairs)), CLASSIFIER_PAIRS / len(pairs)))
    model, examples, assessment = train_quality(describer, fewer, pipelines)
    return model, encoder and _revision(context, encoder, model, examples, assessment)


def scan_texts(context: StageContext, max_tokens: int, share: float = 1) -> RDD[pa.RecordBatch]:
    """The ids and the text columns of a share of the usable pairs, in batches that have rows."""

    def select(batch: pa.RecordBatch) -> pa.RecordBatch:
        lengths = np.stack([batch[name].fill_null(0).to_numpy() for name in LENGTHS])
        fits = (lengths.min(axis=0) > 0) & (lengths.max(axis=0) <= max_tokens)
        chosen = pc.and_(
            batch["problem"].is_null(), fits & in_sample(batch["id"].to_numpy(), share)
        )
        return repair_texts(batch.filter(chosen)).select(["id", *TEXT_COLUMNS])

    columns = ["id", "problem", "repaired", *LENGTHS, *TEXT_COLUMNS]
    return context.scan(PAIRS, columns).map(select).filter(lambda batch: len(batch) > 0)


def _sample(context: StageContext, rules: Rules) -> pa.RecordBatch:
    """Distinct pairs without a plain fault, in the order of the corpus."""
    share = context.settings.cleaning.quality_sample / context.rows(PAIRS)
    texts = scan_texts(context, MAX_TOKENS, share).map(lambda batch: batch.select(TEXT_COLUMNS))
    parts = texts.map(lambda batch: (batch, plain_faults(rules(batch)))).collect()
    if not parts:
        return pa.record_batch({})
    batches, faults = zip(*parts, strict=True)
    (pairs,) = pa.Table.from_batches(batches).combine_chunks().to_batches()
    is_faulty = np.zeros(len(pairs), bool)
    for name in faults[0]:
        has_fault = np.concatenate([part[name] for part in faults])
        if has_fault.mean() <= _NEARLY_ALL:
            is_faulty |= has_fault
        else:
            log.warning(
                "Nearly all pairs fail on '%s', so the quality filter takes that for normal. "
                "Check the languages and the order of the sides.",
                name,
            )
    return without_repeats(pairs.filter(~is_faulty))


def _distribute(context: StageContext, rows: pa.RecordBatch, per_task: int) -> RDD[pa.RecordBatch]:
    tasks = min(len(rows), context.partitions(len(rows), per_task))
    parts = [rows.take(part) for part in np.array_split(np.arange(len(rows)), tasks)]
    return context.spark.sparkContext.parallelize(parts, tasks)


def _lexicon(context: StageContext, pairs: pa.RecordBatch) -> Lexicon:
    settings = context.settings.alignment
    tokens = pa.record_batch({side: pairs[f"{side}_cased"] for side in SIDES})
    parts = _distribute(context, tokens, _PAIRS_PER_ALIGNING_TASK)
    trained = train_model(parts, settings, context.settings.spark.partitions)
    aligner = parts.context.broadcast(Aligner(trained, POSTERIOR, _LINK_THRESHOLD))
    try:
        links = parts.map(lambda batch: aligner.value.align(*batch.columns).links).collect()
    finally:
        aligner.destroy()
    return count_lexicon(read_words(with_folds(pairs)), pa.concat_arrays(links))


def _apply_rules(scorers: Sequence[Scorer], pairs: pa.RecordBatch) -> RuleScores:
    sides = side_batches(pairs)
    return {
        name: pa.array(values).cast(pa.float64()).fill_null(0).to_numpy()
        for scorer in scorers
        for name, values in scorer(*sides).items()
    }


def _revision(
    context: StageContext,
    encoder: ShippedEncoder,
    model: QualityModel,
    examples: Examples,
    assessment: Assessment,
) -> Revision | None:
    margin, log_odds = context.settings.cleaning.quality_margin, assessment.log_odds
    rows, weights = choose_examples(examples, log_odds, model.classifier.shares, margin)
    if not len(rows):
        log.warning("The quality filter does not use the encoder: too few pairs are doubtful.")
        return None
    words = pa.record_batch([side.take(rows) for side in assessment.own_words], names=SIDES)
    parts = _distribute(context, words, PAIRS_PER_ENCODING_TASK)
    found = parts.map(lambda batch: similarities(encoder.load(), *batch.to_pydict().values()))
    is_bad = examples.classes[rows] > 0
    return train_revision(log_odds[rows], np.concatenate(found.collect()), is_bad, weights)
