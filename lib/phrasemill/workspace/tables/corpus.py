"""The corpus: every pair as it was read, its scores, and whether it was kept."""

import pyarrow as pa

from phrasemill.workspace.filters import FILTER_DECLARATIONS
from phrasemill.workspace.table import Column, Migration, Table

_ID = Column("id", pa.int64(), "The pair's position among all input pairs, from 0.")
_ORIGIN = (
    _ID,
    Column("file", pa.string(), "The input file; of two files, the source's, or the faulty one."),
    Column("line", pa.int64(), "The line on which the pair starts (in Parquet, its row), from 1."),
)
_TEXT = (
    Column("source_text", pa.string(), "The source as it was read."),
    Column("target_text", pa.string(), "The target as it was read."),
)
_CASED = (
    Column("source_cased", pa.string(), "The source's tokens in their original case."),
    Column("target_cased", pa.string(), "The target's tokens in their original case."),
)
_SIDE = Column("side", pa.string(), "`source` or `target`.")

PAIRS = Table(
    "pairs",
    "Every input pair, tokenised, before any is rejected.",
    (
        *_ORIGIN,
        *_TEXT,
        *_CASED,
        Column("source_length", pa.int32(), "The number of source tokens."),
        Column("target_length", pa.int32(), "The number of target tokens."),
        Column("repaired", pa.bool_(), "Whether mojibake was repaired before tokenising."),
        Column("problem", pa.string(), "Why no setting can keep the pair; else null."),
        Column(
            "tmx_unit",
            pa.string(),
            "A memory's unit with its tags and properties, as a TMX `tu`; null if it has none.",
        ),
        Column("tmx_header", pa.string(), "A memory's TMX `header`, on its first pair; else null."),
    ),
    sorted_by=("id",),
    migrations=(Migration(("tmx_unit", "tmx_header")),),
)

LANGUAGES = Table(
    "languages",
    "The language of each side, as it was given or told from the input.",
    (_SIDE, Column("language", pa.string(), "Its code; `und` where tokenised input named none.")),
    sorted_by=("side",),
)

TRUECASE = Table(
    "truecase",
    "The truecasing model: each word's usual spelling. With the tokeniser `moses`, only the words "
    "that are usually in lower case.",
    (
        _SIDE,
        Column("word", pa.string(), "The word in lower case."),
        Column("lowercase_count", pa.int64(), "How often it is in lower case inside a sentence."),
        Column("capitalized_count", pa.int64(), "How often it is capitalised there."),
        Column("form", pa.string(), "Its most frequent spelling there."),
    ),
    sorted_by=("side", "word"),
    migrations=(Migration(("form",), lambda rows: {"form": rows["word"]}),),
)

QUALITY_DECIMALS = 6
"""`scores.quality` is rounded to so many, so a histogram finds the best pairs exactly."""

_SCORES = [score for declaration in FILTER_DECLARATIONS for score in declaration.scores]

SCORES = Table(
    "scores",
    "What the filters measured on each readable pair. A filter that is off leaves nulls.",
    (_ID, *(Column(s.name, pa.type_for_alias(s.type), s.description) for s in _SCORES)),
    sorted_by=("id",),
    migrations=tuple(
        Migration(tuple(score.name for score in _SCORES if score.since == version))
        for version in range(2, max((score.since for score in _SCORES), default=1) + 1)
    ),
)

CORPUS = Table(
    "corpus",
    "The sentence pairs that were kept, ready for training.",
    (
        *_ORIGIN,
        Column("source", pa.string(), "The source's tokens as trained on, joined by one space."),
        Column("target", pa.string(), "The target's tokens as trained on, joined by one space."),
        *_CASED,
        *_TEXT,
    ),
    sorted_by=("id",),
    if_empty="the corpus is empty: the input has no pairs, or all of them were rejected. "
    "`phrasemill export WORKSPACE rejects` lists them with their reasons; mend the input or "
    "loosen the `cleaning` settings.",
)

REJECTS = Table(
    "rejects",
    "Every input pair that is not in `corpus`, those held out as dev and test sets included.",
    (*_ORIGIN, Column("reason", pa.string(), "The first step that removed the pair."), *_TEXT),
    sorted_by=("id",),
)

DEV_SET, TEST_SET = "dev_set", "test_set"
"""The values of `rejects.reason` for the held-out pairs."""
