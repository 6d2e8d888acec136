"""Builds the phrase table.

Input: aligned sentence pairs and their lexicon. Output: the table, sorted by source and target.

1. The sentences become shards of word ids, which stay in the stage's scratch folder.
2. Each shard asks for the word probabilities that it uses.
3. Each shard asks for the counts of its target phrases.
4. In waves, the shards extract their pairs, and ranges of source phrases score and write them.

Each shuffle is deleted as soon as it has been read.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import pyarrow as pa
from pyspark import RDD

from phrasemill.formats import files
from phrasemill.joint.model import COUNT_UNIT, expected_counts
from phrasemill.phrases.options import PhraseOptions, SpanWeights
from phrasemill.phrases.waves import Wave, plan_waves
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.batches import DistributedRows, as_batches
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.space import DiskUse, require_space
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.masking import masked_pairs
from phrasemill.stages.phrases.jobs import EncodedCorpus, encode_corpus, read_vocabulary
from phrasemill.stages.phrases.syntactic import tree_tables, with_syntax
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.workspace.sections.phrases import PhrasesSettings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.joint import JOINT_ALIGNMENTS
from phrasemill.workspace.tables.phrases import LEXICON, PHRASES

_PAIR_COLUMNS = ("source", "target", "links")
_WORD_COLUMNS = ("source", "target", "p_source_given_target", "p_target_given_source")
# Their values seldom repeat, so a Parquet dictionary would not pay.
_PLAIN_ENCODED_COLUMNS = ("source", "target", "lex_source_given_target", "lex_target_given_source")

# Bytes on disk for each extracted occurrence.
_TABLE_BYTES, _PAIR_SHUFFLE_BYTES, _SCRATCH_BYTES = 17, 29, 3
_TARGET_SHUFFLE_BYTES, _SMOOTHED_TARGET_SHUFFLE_BYTES = 6, 20


def build_phrases(
    pairs: DistributedRows,
    lexicon: DistributedRows,
    settings: PhrasesSettings,
    scratch: str,
    task_multiple: int = 1,
    span_weights: SpanWeights | None = None,
) -> Iterator[RDD[pa.RecordBatch]]:
    """Yield the phrase table of (source, target, links) rows, in order, as an RDD for each wave.

    Use each RDD up before asking for the next. `lexicon` must hold all word pairs of `pairs`.
    `scratch` is a folder that all tasks share. The number of a wave's tasks is a multiple of
    `task_multiple`. `span_weights` sees all columns of `pairs`.
    """
    options = PhraseOptions(*(getattr(settings, name) for name in PhraseOptions._fields))
    sentences = as_batches(pairs, None if span_weights else _PAIR_COLUMNS)
    words, spark = as_batches(lexicon, _WORD_COLUMNS), sentences.context
    with progress.part(0.01):
        vocabulary = spark.broadcast(read_vocabulary(words))
    with progress.part(0.06):
        saved, sample = encode_corpus(sentences, vocabulary, options, span_weights, scratch)
    if not saved:
        return
    waves = plan_waves(sample, vocabulary.value, task_multiple)
    require_space(spark, "the phrase table", scratch, _disk_use(waves, options))
    corpus = EncodedCorpus(saved, vocabulary, options, scratch)
    with progress.part(0.03):
        weights = corpus.word_weights(words)
    with progress.part(0.2):
        marginals, totals = corpus.target_marginals(spark, waves)
    for number in progress.in_parts(range(len(waves)), [wave.occurrences for wave in waves]):
        yield corpus.rows(spark, waves[number], weights, marginals[number], totals)
        files.remove(f"{scratch}/marginals-{number}")
    files.remove(scratch)


def write_phrases(
    context: StageContext,
    table: Table,
    pairs: DistributedRows,
    lexicon: DistributedRows,
    settings: PhrasesSettings,
    span_weights: SpanWeights | None = None,
) -> None:
    """Write the rows of `build_phrases` to a table with the columns of `PHRASES`."""
    scratch, tasks = context.scratch(), context.partitions()
    waves = build_phrases(pairs, lexicon, settings, scratch, tasks, span_weights)
    context.write_in_turn(table, waves, plain=_PLAIN_ENCODED_COLUMNS)


def _disk_use(waves: Sequence[Wave], options: PhraseOptions) -> list[DiskUse]:
    """Estimate the peak of the target counts and of each wave. A pruned table counts as empty."""
    sizes = [wave.occurrences for wave in waves]
    total, table_bytes = sum(sizes), 0 if options.prunes else _TABLE_BYTES
    asked = _TARGET_SHUFFLE_BYTES if options.smoothing == "none" else _SMOOTHED_TARGET_SHUFFLE_BYTES
    return [
        DiskUse(2 * _SCRATCH_BYTES * total, asked * total),
        *(
            DiskUse(_SCRATCH_BYTES * total + table_bytes * written, _PAIR_SHUFFLE_BYTES * size)
            for size, written in zip(sizes, accumulate(sizes), strict=True)
        ),
    ]


def _run(context: StageContext) -> None:
    table, settings, weights = training_pairs(context.settings), context.settings.phrases, None
    pairs: DistributedRows = masked_pairs(context, context.scan(table, _PAIR_COLUMNS))
    if tree_tables(context.settings):
        # The trees count the tags among their tokens.
        masked = masked_pairs(context, context.read(table), keep_tags=True)
        pairs, weights = with_syntax(context, masked)
    elif context.settings.joint.enabled:
        pairs, weights = context.scan(JOINT_ALIGNMENTS), expected_counts
        in_parts = {"reordering_smoothing": COUNT_UNIT * settings.reordering_smoothing}
        settings = settings.model_copy(update=in_parts)
    write_phrases(context, PHRASES, pairs, context.scan(LEXICON), settings, weights)


STAGE = Stage(
    tables=(PHRASES,),
    needs=lambda settings: [
        training_pairs(settings),
        LEXICON,
        *tree_tables(settings),
        *([JOINT_ALIGNMENTS] if settings.joint.enabled else []),
    ],
    settings=["phrases"],
    run=_run,
    # The tuple decoder and the word-based one read no phrase table.
    default=lambda settings: (
        not (settings.ibm.enabled or (settings.osm.enabled and settings.osm.units == "tuples"))
    ),
)
