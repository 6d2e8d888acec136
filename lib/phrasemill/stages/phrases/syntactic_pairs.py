"""Lists the phrase pairs that earn the decoder's syntactic bonus.

Input: aligned sentence pairs and their trees. Output: `syntactic_phrases`.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.phrases.extraction import find_spans
from phrasemill.phrases.sentences import read_aligned_batch
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.parquet import Batches
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.masking import masked_pairs
from phrasemill.stages.phrases.syntactic import are_syntactic, join_subtrees
from phrasemill.stages.syntax.parses import parse_tables
from phrasemill.stages.training_pairs import training_pairs
from phrasemill.text import tokens
from phrasemill.workspace.tables.phrases import SYNTACTIC_PHRASES


def _occurrences(max_length: int, batches: Batches) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        spans = find_spans(read_aligned_batch(batch), max_length)
        syntactic = are_syntactic(pa.table(batch), spans)
        sentence, *bounds = (column[syntactic] for column in spans)
        yield pa.record_batch(
            {
                "source": _phrases(batch["source"], sentence, bounds[0], bounds[1]),
                "target": _phrases(batch["target"], sentence, bounds[2], bounds[3]),
            }
        )


def _phrases(text: pa.Array, sentence: np.ndarray, start: np.ndarray, end: np.ndarray) -> pa.Array:
    words, offsets = tokens.split(text)
    chosen = ragged.ranges(offsets[sentence] + start, end - start)
    lists = pa.ListArray.from_arrays(chosen.offsets, words.take(chosen.values).cast(pa.string()))
    return pc.binary_join(lists, " ")


def _run(context: StageContext) -> None:
    pairs = masked_pairs(context, context.read(training_pairs(context.settings)), keep_tags=True)
    occurrences = join_subtrees(context, pairs).mapInArrow(
        partial(_occurrences, context.settings.phrases.max_length), "source string, target string"
    )
    context.write(SYNTACTIC_PHRASES, occurrences.groupBy("source", "target").count())


STAGE = Stage(
    tables=(SYNTACTIC_PHRASES,),
    run=_run,
    needs=lambda settings: [training_pairs(settings), *parse_tables(settings)],
    settings=["phrases.max_length"],
    default=lambda settings: settings.decoder.syntactic_bonus,
)
