"""Builds the glossary from the NP/PP pairs alone, for `glossary.method: nppp`.

Input: parse trees and word links. Output: term pairs with counts, scores and an example sentence,
sorted by descending score.
"""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa
from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.nppp.terms import as_written, term_rows
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import Batches, range_numbers
from phrasemill.stages.nppp.pairs import Extractor, block_starts
from phrasemill.workspace.sections.glossary import GlossarySettings
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.glossary import GLOSSARY

_EXAMPLE_TOKENS = 14
"""A term's example is the sentence whose length is closest to this."""


def count_terms(occurrences: DataFrame) -> DataFrame:
    """Aggregate (id, source, target, length) rows to one row per term pair, ignoring case."""
    example = F.struct(F.abs(F.col("length") - _EXAMPLE_TOKENS).alias("misfit"), "id")
    casings = occurrences.groupBy("source", "target").agg(
        F.count("*").alias("count"), F.min(example).id.alias("example_id")
    )
    # Among equally frequent casings, the one with fewer capitals sorts last and wins.
    most_frequent = F.max(F.struct("count", "source", "target", "example_id"))
    return casings.groupBy(*(F.lower(side).alias(f"{side}_key") for side in SIDES)).agg(
        F.sum("count").alias("count"),
        *(most_frequent[name].alias(name) for name in ("source", "target", "example_id")),
    )


def score_terms(counts: DataFrame, total: int, settings: GlossarySettings) -> DataFrame:
    """Add probabilities and scores. Filtering comes last, so it does not affect them."""
    count = F.col("count")
    scored = counts.withColumns(
        {f"{side}_count": F.sum(count).over(Window.partitionBy(f"{side}_key")) for side in SIDES}
    )
    source, target = F.col("source_count"), F.col("target_count")
    scored = scored.withColumns(
        {
            "p_target_given_source": count / source,
            "p_source_given_target": count / target,
            "score": _log_likelihood_ratio(count, source, target, F.lit(float(total))),
        }
    )
    max_probability = F.greatest("p_target_given_source", "p_source_given_target")
    return scored.where(
        (count >= settings.min_count) & (max_probability >= settings.min_probability)
    )


def _log_likelihood_ratio(joint: Column, source: Column, target: Column, total: Column) -> Column:
    """Compute G² of the 2x2 contingency table, negated if the pair is rarer than by chance."""
    cells = (
        (joint, source, target),
        (source - joint, source, total - target),
        (target - joint, total - source, target),
        (total - source - target + joint, total - source, total - target),
    )
    terms = (
        F.when(observed > 0, observed * F.log(observed * total / row / column)).otherwise(0.0)
        for observed, row, column in cells
    )
    sign = F.when(joint * total / source < target, -1).otherwise(1)
    return F.round(2 * sign * sum(terms, F.lit(0.0)), 6)


def _occurrences(
    extractor: Extractor, max_length: int, blocks: Batches
) -> Iterator[pa.RecordBatch]:
    languages = extractor.detectors[0].language, extractor.detectors[1].language
    return (
        term_rows(extractor.extract(start), languages, max_length)
        for start in range_numbers(blocks)
    )


def _detokenize(lowercased: bool, batches: Batches) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        for side in SIDES:
            texts = batch[side].to_pylist(), batch[f"{side}_example"].to_pylist()
            written = pa.array(map(partial(as_written, lowercased), *texts), pa.string())
            batch = batch.set_column(batch.schema.get_field_index(side), side, written)
        for field in GLOSSARY.schema:
            if field.name not in batch.schema.names:
                batch = batch.append_column(field, pa.nulls(len(batch), field.type))
        yield batch


def run(context: StageContext) -> None:
    extractor, settings = Extractor.open(context), context.settings.glossary
    occurrences = block_starts(context, extractor.pairs.size).mapInArrow(
        partial(_occurrences, extractor, settings.max_length),
        "id long, source string, target string, length long",
    )
    counts = context.checkpoint(count_terms(occurrences))
    total = counts.agg(F.sum("count")).collect()[0][0] or 0
    examples = context.read(CORPUS).select(
        F.col("id").alias("example_id"),
        *(F.col(f"{side}_text").alias(f"{side}_example") for side in SIDES),
    )
    terms = context.checkpoint(score_terms(counts, total, settings).join(examples, "example_id"))
    lowercased = load_pipeline(context.workspace, SIDES[0]).casing == "lower"
    ranked = terms.orderBy(F.desc("score"), "source", "target")
    context.write_mapped(GLOSSARY, ranked, partial(_detokenize, lowercased))
    context.count(GLOSSARY, {"occurrences": total})
