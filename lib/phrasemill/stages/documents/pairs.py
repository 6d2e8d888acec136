"""Hands the rows of `sentence_links` to the stage that reads and tokenises all input pairs."""

import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.documents.rows import DOUBTFUL, NO_PARTNER, NO_WORDS, UNALIGNED
from phrasemill.documents.sentences import OTHER_LANGUAGE
from phrasemill.formats.corpus.batches import SCHEMA
from phrasemill.formats.documents.base import BROKEN, EMPTY, SCANNED, TOO_LARGE
from phrasemill.loaders.text import SIDES
from phrasemill.stages.corpus.spool import Chunk, spool
from phrasemill.stages.engine.context import StageContext
from phrasemill.workspace.tables.documents import SENTENCE_LINKS

DOCUMENT_PROBLEMS = (
    *(BROKEN, SCANNED, TOO_LARGE, EMPTY, NO_PARTNER),
    *(OTHER_LANGUAGE, UNALIGNED, NO_WORDS, DOUBTFUL),
)


def spool_links(context: StageContext) -> list[Chunk]:
    folder, min_score = context.scratch(), context.settings.input.min_link_score
    links = context.scan(SENTENCE_LINKS)
    return links.flatMap(lambda batch: spool([_as_input(batch, min_score)], folder)).collect()


def _as_input(links: pa.RecordBatch, min_score: float) -> pa.RecordBatch:
    has_source = links["source_line"].is_valid()
    columns = {field.name: pa.nulls(len(links), field.type) for field in SCHEMA}
    for name in ("file", "line"):
        columns[name] = pc.if_else(has_source, links[f"source_{name}"], links[f"target_{name}"])
    doubtful = pc.if_else(pc.less(links["score"], min_score), DOUBTFUL, None)
    columns["problem"] = pc.coalesce(links["problem"], doubtful)
    for side in SIDES:
        columns[f"{side}_text"] = links[f"{side}_text"]
        columns[f"{side}_tokenized"] = pa.repeat(False, len(links))
    return pa.record_batch(columns)
