"""The word translation table and the phrase table."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

LEXICON = Table(
    "lexicon",
    "Word translation probabilities, counted from the links. A token without links counts once "
    "with the NULL word.",
    (
        Column("source", pa.string(), "The source word; null for the NULL word."),
        Column("target", pa.string(), "The target word; null for the NULL word."),
        Column("count", pa.int64(), "Links between the two words."),
        Column("p_source_given_target", pa.float64(), "`count` over all counts of the target."),
        Column("p_target_given_source", pa.float64(), "`count` over all counts of the source."),
    ),
    sorted_by=("source", "target"),
)

_ORIENTATIONS = {
    "previous_monotone": "before this one in the target lies just before it in the source",
    "previous_swap": "before this one in the target lies just after it in the source",
    "previous_discontinuous": "before this one in the target lies elsewhere in the source",
    "next_monotone": "after this one in the target lies just after it in the source",
    "next_swap": "after this one in the target lies just before it in the source",
    "next_discontinuous": "after this one in the target lies elsewhere in the source",
}

PHRASES = Table(
    "phrases",
    "The phrase pairs that are consistent with the word links, with their translation and "
    "reordering probabilities.",
    (
        Column("source", pa.string(), "The source phrase: tokens joined by a space."),
        Column("target", pa.string(), "The target phrase: tokens joined by a space."),
        Column("count", pa.int64(), "Times that the pair was extracted."),
        Column("source_count", pa.int64(), "Sum of `count` for the source, before pruning."),
        Column("target_count", pa.int64(), "Sum of `count` for the target, before pruning."),
        Column("p_source_given_target", pa.float64(), "`count / target_count`, unless smoothed."),
        Column("lex_source_given_target", pa.float64(), "Lexical weight of the source words."),
        Column("p_target_given_source", pa.float64(), "`count / source_count`, unless smoothed."),
        Column("lex_target_given_source", pa.float64(), "Lexical weight of the target words."),
        Column(
            "links",
            pa.list_(pa.int16()),
            "The inner links behind `lex_target_given_source`, as source, target, source, "
            "target, ...: sorted, and counted from 0 within the phrases.",
        ),
        *(
            Column(name, pa.float64(), f"Probability that the phrase {where}.")
            for name, where in _ORIENTATIONS.items()
        ),
    ),
    sorted_by=("source", "target"),
    row_group_rows=16_384,
    if_empty="the phrase table has no rows. Check that the sentence pairs have links, and that "
    "phrases.min_count and phrases.significance are not too high for a corpus of this size.",
)

SYNTACTIC_PHRASES = Table(
    "syntactic_phrases",
    "The phrase pairs that were extracted with a subtree on each parsed side.",
    (*PHRASES.columns[:2], Column("count", pa.int64(), "Times that the pair was extracted so.")),
    sorted_by=("source", "target"),
)
