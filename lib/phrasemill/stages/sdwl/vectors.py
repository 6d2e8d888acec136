"""Builds the word vectors, without Spark.

Input: the corpus's source side, or the user's word2vec file. Output: the table `sdwl_vectors`.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import pyarrow.compute as pc

from phrasemill.formats.word2vec import read_vectors
from phrasemill.sdwl.vectors import MAX_WORDS, normalize_vectors, require_gensim, train_word2vec
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.stage import Stage
from phrasemill.text import tokens
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.sdwl import SDWL_VECTORS

log = logging.getLogger(__name__)

_MAX_SENTENCES = 1_000_000


@dataclass(frozen=True)
class _SourceText:
    """Every `step`th sentence, read anew for each of word2vec's passes."""

    workspace: Workspace
    step: int

    def __iter__(self) -> Iterator[list[str]]:
        batches = self.workspace.batches(CORPUS, ["source"])
        lines = (line for batch in batches for line in pc.utf8_lower(batch["source"]).to_pylist())
        return (line.split(" ") for line in islice(lines, 0, None, self.step))


def _run(context: StageContext) -> None:
    settings = context.settings.sdwl
    if settings.vectors:
        vectors = normalize_vectors(*read_vectors(settings.vectors, MAX_WORDS))
        sample, _ = tokens.split(next(context.workspace.batches(CORPUS, ["source"]))["source"])
        coverage = (tokens.look_up(pc.utf8_lower(sample), vectors.words) >= 0).mean()
        if coverage < 0.5:
            log.warning(
                "%s has vectors for only %.0f%% of the source tokens. Is it of their language?",
                *(settings.vectors, 100 * coverage),
            )
    else:
        step = -(-context.rows(CORPUS) // _MAX_SENTENCES)
        vectors = train_word2vec(_SourceText(context.workspace, step), settings.dimensions)
    context.write_arrow(SDWL_VECTORS, vectors.to_table())


def _check(settings: Settings) -> None:
    if settings.sdwl.vectors:
        read_vectors(settings.sdwl.vectors, 2)
    else:
        require_gensim()


STAGE = Stage(
    tables=(SDWL_VECTORS,),
    run=_run,
    needs=(CORPUS,),
    settings=lambda settings: ["sdwl.vectors", *["sdwl.dimensions"] * (not settings.sdwl.vectors)],
    inputs=lambda settings: [settings.sdwl.vectors] if settings.sdwl.vectors else [],
    check=_check,
)
