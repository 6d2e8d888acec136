"""Runs the Spark passes over the corpus for compound splitting; Koehn (2003), 4.1.3 to 4.1.5.

Each pass returns a few rows per vocabulary word, whatever the size of the corpus.
"""

from collections.abc import Iterable, Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

from phrasemill.compounds.evidence import VOTES, Evidence
from phrasemill.phrases.sentences import read_aligned_batch
from phrasemill.phrases.word_pairs import count_word_pairs
from phrasemill.stages.engine.context import spark_schema
from phrasemill.text import tokens

Batches = Iterable[pa.RecordBatch]
CONTENT_CLASSES = ("NOUN", "PROPN", "ADJ", "ADV", "VERB", "AUX")
"""Together with the negation particle, these universal tags equal Koehn's list of STTS tags."""


def count_words(pairs: DataFrame) -> DataFrame:
    """Return (word, count) for the source tokens that contain a letter."""

    def count(batches: Batches) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            words, counts = pc.value_counts(tokens.split(batch["source"])[0]).flatten()
            counted = pa.record_batch({"word": words, "count": counts})
            yield counted.filter(pc.match_substring_regex(words, r"\pL"))

    counts = pairs.select("source").mapInArrow(count, "word string, count long")
    return counts.groupBy("word").agg(F.sum("count").alias("count"))


def content_shares(parses: DataFrame) -> DataFrame:
    """Return (lower, content_share): how often each word is a content word; Koehn (2003), 4.1.5."""
    content = F.col("source_pos").isin(*CONTENT_CLASSES) | (F.col("source_tags") == "PTKNEG")
    return (
        parses.select(F.inline(F.arrays_zip("source_tokens", "source_tags", "source_pos")))
        .where(F.col("source_pos") != "")
        .groupBy(F.lower("source_tokens").alias("lower"))
        .agg((F.count_if(content) / F.count("*")).alias("content_share"))
    )


def likely_translations(pairs: DataFrame, words: DataFrame, min_probability: float) -> DataFrame:
    """Return the translations of `words` that have p(e|f) >= `min_probability`.

    The rows are (source, target, count, total), in lower case.
    """

    def count(batches: Batches) -> Iterator[pa.RecordBatch]:
        return (count_word_pairs(read_aligned_batch(batch)) for batch in batches)

    return (
        pairs.select("source", "target", "links")
        .mapInArrow(count, "source string, target string, count long")
        .withColumns({"source": F.lower("source"), "target": F.lower("target")})
        .join(F.broadcast(words), "source", "semi")
        .repartition("source")
        .groupBy("source", "target")
        .agg(F.sum("count").alias("count"))
        .withColumn("total", F.sum("count").over(Window.partitionBy("source")))
        .where((F.col("count") / F.col("total") >= min_probability) & F.col("target").isNotNull())
    )


def count_votes(pairs: DataFrame, evidence: Evidence) -> DataFrame:
    """Count how often each option of each word is the one that the translation supports."""
    broadcast_evidence = pairs.sparkSession.sparkContext.broadcast(evidence)

    def vote(batches: Batches) -> Iterator[pa.RecordBatch]:
        return map(broadcast_evidence.value.vote, batches)

    votes = pairs.select("source", "target").mapInArrow(vote, spark_schema(VOTES))
    return votes.groupBy("word", "option").agg(F.sum("count").alias("count"))
