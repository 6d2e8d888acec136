"""The Spark jobs that `table.py` runs. They move data; `phrasemill.phrases` does the arithmetic."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark import RDD, Broadcast, SparkContext

from phrasemill.formats import files
from phrasemill.phrases import codes, records, shards, smoothing, steps, target_counts, word_pairs
from phrasemill.phrases.options import PhraseOptions, SpanWeights
from phrasemill.phrases.smoothing import TableTotals
from phrasemill.phrases.waves import Wave
from phrasemill.stages.engine.batches import collect_once, shuffle
from phrasemill.stages.engine.task_files import TaskFile, save


def read_vocabulary(lexicon: RDD[pa.RecordBatch]) -> codes.PhraseVocabulary:
    def union(*words: pa.Array) -> pa.Array:
        return pa.concat_arrays([each.cast(pa.string()) for each in words]).drop_null().unique()

    words = lexicon.map(lambda rows: union(rows["source"], rows["target"]))
    nothing = pa.array([], pa.string())
    distinct = words.mapPartitions(lambda arrays: [union(nothing, *arrays)])
    return codes.build_vocabulary(distinct.treeAggregate(nothing, union, union))


def encode_corpus(
    sentences: RDD[pa.RecordBatch],
    vocabulary: "Broadcast[codes.PhraseVocabulary]",
    options: PhraseOptions,
    span_weights: SpanWeights | None,
    scratch: str,
) -> tuple[list[TaskFile], shards.Sample]:
    def encode(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[TaskFile, shards.Sample]]:
        cut = shards.cut_into_shards(batches, vocabulary.value, options.max_length, span_weights)
        return ((save(f"{scratch}/shards", shard), sample) for shard, sample in cut)

    results = sentences.mapPartitions(encode).collect()
    return [file for file, _ in results], shards.join_samples(sample for _, sample in results)


@dataclass(frozen=True)
class EncodedCorpus:
    """The jobs that run a task for each shard. Their results are lists with a file for each."""

    shards: list[TaskFile]
    vocabulary: "Broadcast[codes.PhraseVocabulary]"
    options: PhraseOptions
    scratch: str

    def word_weights(self, lexicon: RDD[pa.RecordBatch]) -> list[TaskFile]:
        """Send each shard the lexicon rows that it uses, so that no task needs all of them."""
        owners = max(lexicon.getNumPartitions(), len(self.shards) // 8, 1)

        def by_owner(keys: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
            destinations = word_pairs.owners_of(keys, owners)
            order = np.argsort(destinations, kind="stable")
            return enumerate(np.split(order, destinations[order].searchsorted(range(1, owners))))

        def offer(rows: pa.RecordBatch) -> Iterator[tuple[int, tuple[int | None, Any]]]:
            known = word_pairs.number_lexicon(rows, self.vocabulary.value.words)
            return ((owner, (None, known.take(part))) for owner, part in by_owner(known.keys))

        def request(shard: int) -> Iterator[tuple[int, tuple[int | None, Any]]]:
            keys = word_pairs.used_keys([chunk.sentences for chunk in self.shards[shard].load()])
            return ((owner, (shard, keys[part])) for owner, part in by_owner(keys))

        def answer(messages: Iterable[tuple[int | None, Any]]) -> Iterator[tuple[int, Any]]:
            received = list(messages)
            known = [rows for shard, rows in received if shard is None]
            asked = {shard: keys for shard, keys in received if shard is not None}
            return zip(asked, word_pairs.look_up(known, list(asked.values())), strict=True)

        def keep(shard: int, answers: Iterable[Any]) -> Iterator[TaskFile]:
            sentences = [chunk.sentences for chunk in self.shards[shard].load()]
            weights = word_pairs.token_weights(sentences, list(answers))
            yield save(f"{self.scratch}/weights", weights)

        requests = self._numbers(lexicon.context).flatMap(request)
        answers = shuffle(owners, requests, lexicon.flatMap(offer)).mapPartitions(answer)
        return collect_once(shuffle(len(self.shards), answers).mapPartitionsWithIndex(keep))

    def target_marginals(
        self, spark: SparkContext, waves: Sequence[Wave]
    ) -> tuple[list[Sequence[TaskFile]], TableTotals]:
        """Return the files of each wave, and the totals of the table."""
        count = len(self.shards)
        owners = math.ceil(count / 2) if self.options.smoothing == "none" else count
        owners = max(owners, min(count, spark.defaultParallelism))

        def request(shard: int) -> Iterator[tuple[int, tuple[int, Any]]]:
            blocks, places = target_counts.request(
                self.shards[shard].load(), self.vocabulary.value, self.options, waves, owners
            )
            yield from ((owner, (shard, block)) for owner, block in blocks)
            # The shard's note to itself travels by way of an owner.
            yield shard % owners, (shard, save(f"{self.scratch}/places", places))

        def answer(owner: int, messages: Iterable[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
            requests: list[tuple[int, np.ndarray]] = []
            for shard, content in messages:
                if isinstance(content, TaskFile):
                    yield shard, content
                else:
                    requests.append((shard, content))
            yield from target_counts.answer(owner, requests, self.options)

        def keep(messages: Iterable[Any]) -> Iterator[tuple[list[TaskFile], np.ndarray]]:
            places, *answers = sorted(messages, key=lambda each: not isinstance(each, TaskFile))
            marginals, totals = target_counts.by_occurrence(answers, places.load())
            folders = (f"{self.scratch}/marginals-{number}" for number in range(len(waves)))
            yield list(map(save, folders, marginals)), totals

        requests = self._numbers(spark).flatMap(request)
        answers = shuffle(owners, requests).mapPartitionsWithIndex(answer)
        saved, totals = zip(*collect_once(shuffle(count, answers).mapPartitions(keep)), strict=True)
        files.remove(f"{self.scratch}/places")
        return list(zip(*saved, strict=True)), smoothing.table_totals(np.sum(totals, axis=0))

    def rows(
        self,
        spark: SparkContext,
        wave: Wave,
        weights: Sequence[TaskFile],
        marginals: Sequence[TaskFile],
        totals: TableTotals,
    ) -> RDD[pa.RecordBatch]:
        """Return the table's rows of one wave."""
        vocabulary, options = self.vocabulary, self.options

        def extract(saved: tuple[TaskFile, TaskFile, TaskFile]) -> Iterator[tuple[int, np.ndarray]]:
            shard, word_weights, counts = (file.load() for file in saved)
            return steps.extract(shard, word_weights, counts, wave, vocabulary.value, options)

        def score(blocks: Iterable[np.ndarray]) -> Iterator[pa.RecordBatch]:
            inbox = records.receive(list(blocks))
            return steps.score(inbox, vocabulary.value, options, totals)

        inputs = list(zip(self.shards, weights, marginals, strict=True))
        blocks = spark.parallelize(inputs, len(inputs)).flatMap(extract)
        return shuffle(wave.ranges, blocks).mapPartitions(score)

    def _numbers(self, spark: SparkContext) -> RDD[int]:
        return spark.parallelize(range(len(self.shards)), len(self.shards))
