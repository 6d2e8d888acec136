"""Translated documents, and the links between their sentences."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

DOCUMENTS = Table(
    "documents",
    "Every input document, with its partner or the reason why it has none.",
    (
        Column("side", pa.string(), "`source` or `target`."),
        Column("file", pa.string(), "The document's location."),
        Column("sentences", pa.int32(), "The number of its sentences."),
        Column("partner", pa.string(), "The location of the other side's document; else null."),
        Column("paired_by", pa.string(), "`name`, `content`, or `only` if there was no other."),
        Column("problem", pa.string(), "Why it was not aligned, as in `rejects`; else null."),
        Column("detail", pa.string(), "The cause and the remedy, for a file that was not read."),
    ),
    sorted_by=("side", "file"),
)

_NUMBERS = pa.list_(pa.int32())

SENTENCE_LINKS = Table(
    "sentence_links",
    "The documents' sentences in order: linked groups, and each sentence that was left alone.",
    (
        Column("id", pa.int64(), "The row's `id` in `pairs`, `corpus` and `rejects`."),
        Column("document", pa.string(), "The source's path below the folder that all share."),
        Column("source_file", pa.string(), "The source document; null if there is none."),
        Column("target_file", pa.string(), "The target document; null if there is none."),
        Column("source_sentences", _NUMBERS, "The source sentences' numbers, from 0."),
        Column("target_sentences", _NUMBERS, "The target sentences' numbers, from 0."),
        Column(
            "source_line", pa.int64(), "Its first line; in DOCX its paragraph, in PDF its page."
        ),
        Column("target_line", pa.int64(), "The same in the target. Both count from 1."),
        Column("source_text", pa.string(), "The source sentences, joined."),
        Column("target_text", pa.string(), "The target sentences, joined."),
        Column("score", pa.float32(), "The link's probability in the model; null without a link."),
        Column("problem", pa.string(), "Why the row is not a usable pair; else null."),
    ),
    sorted_by=("id",),
)
