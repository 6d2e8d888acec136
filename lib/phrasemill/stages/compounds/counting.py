"""The passes over the text that compound splitting needs; Koehn (2003), 4.1.3 to 4.1.5.

Each gives a few rows for a word of the vocabulary, however long the corpus is.
"""

from collections.abc import Iterable, Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

from phrasemill.compounds.evidence import VOTES, Evidence
from phrasemill.phrases.sentences import read_sentences
from phrasemill.phrases.words import count_word_pairs
from phrasemill.stages.engine.context import spark_schema
from phrasemill.text import tokens

Batches = Iterable[pa.RecordBatch]
CONTENT_CLASSES = ("NOUN", "PROPN", "ADJ", "ADV", "VERB", "AUX")
"""With the negation, these universal tags are the STTS tags that Koehn lists."""


def count_words(pairs: DataFrame) -> DataFrame:
    """(word, count) of the source tokens that have a letter."""

    def count(batches: Batches) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            words, counts = pc.value_counts(tokens.split(batch["source"])[0]).flatten()
            counted = pa.record_batch({"word": words, "count": counts})
            yield counted.filter(pc.match_substring_regex(words, r"\pL"))

    counts = pairs.select("source").mapInArrow(count, "word string, count long")
    return counts.groupBy("word").agg(F.sum("count").alias("count"))


def content_shares(parses: DataFrame) -> DataFrame:
    """(lower, content_share) of the tagged source words in lower case; Koehn (2003), 4.1.5."""
    content = F.col("source_pos").isin(*CONTENT_CLASSES) | (F.col("source_tags") == "PTKNEG")
    return (
        parses.select(F.inline(F.arrays_zip("source_tokens", "source_tags", "source_pos")))
        .where(F.col("source_pos") != "")
        .groupBy(F.lower("source_tokens").alias("lower"))
        .agg((F.count_if(content) / F.count("*")).alias("content_share"))
    )


def likely_translations(pairs: DataFrame, words: DataFrame, least: float) -> DataFrame:
    """(source, target, count, total) in lower case, for `words`, where p(e|f) >= `least`."""

    def count(batches: Batches) -> Iterator[pa.RecordBatch]:
        return (count_word_pairs(read_sentences(batch)) for batch in batches)

    return (
        pairs.select("source", "target", "links")
        .mapInArrow(count, "source string, target string, count long")
        .withColumns({"source": F.lower("source"), "target": F.lower("target")})
        .join(F.broadcast(words), "source", "semi")
        .repartition("source")
        .groupBy("source", "target")
        .agg(F.sum("count").alias("count"))
        .withColumn("total", F.sum("count").over(Window.partitionBy("source")))
        .where((F.col("count") / F.col("total") >= least) & F.col("target").isNotNull())
    )


def count_votes(pairs: DataFrame, evidence: Evidence) -> DataFrame:
    """How often each option of each word is the one that the translation supports."""
    shared = pairs.sparkSession.sparkContext.broadcast(evidence)

    def vote(batches: Batches) -> Iterator[pa.RecordBatch]:
        return map(shared.value.vote, batches)

    votes = pairs.select("source", "target").mapInArrow(vote, spark_schema(VOTES))
    return votes.groupBy("word", "option").agg(F.sum("count").alias("count"))
