"""The tables of noun phrases and prepositional phrases (NP/PPs), paired and unpaired."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

_ID = Column("id", pa.int64(), "The sentence pair's id in `corpus`.")
_SIDE = Column("side", pa.string(), "`source` or `target`.")
_PHRASE = Column("phrase", pa.string(), "Its tokens as in `alignments`, joined by spaces.")

NPPP = Table(
    "nppp",
    "Every occurrence of two NP/PPs whose words are linked to each other and to nothing else.",
    (
        _ID,
        Column("source", pa.string(), "The source phrase: tokens as in `alignments`."),
        Column("target", pa.string(), "The target phrase."),
        Column("links", pa.list_(pa.int16()), "As in `alignments`, from 0 within the phrases."),
        Column("source_start", pa.int16(), "Its first token's position in the sentence, from 0."),
        Column("source_end", pa.int16(), "The position after its last token."),
        Column("target_start", pa.int16(), "The same for the target phrase."),
        Column("target_end", pa.int16(), "The same for the target phrase."),
    ),
    sorted_by=("id", "source_start"),
    if_empty="no NP/PP could be paired. `phrasemill analyze nppp WORKSPACE` shows how many were "
    "found; check that each parser is of its side's language.",
)

NPPP_UNPAIRED = Table(
    "nppp_unpaired",
    "Every occurrence of an NP/PP that is not in `nppp`.",
    (
        _ID,
        _SIDE,
        Column("start", pa.int16(), "Its first token's position in the sentence, from 0."),
        Column("end", pa.int16(), "The position after its last token."),
        _PHRASE,
        Column(
            "class",
            pa.string(),
            "`unaligned`: linked to no NP/PP. `with_outside`: it or its partner is also linked to "
            "words outside all NP/PPs. `multiple`: it or its partner is linked to several.",
        ),
        Column("linked", pa.string(), "The other side's tokens that it is linked to, in order."),
    ),
    sorted_by=("id", "side", "start"),
)

NPPP_EXCEPTIONS = Table(
    "nppp_exceptions",
    "The NP/PPs that are habitually translated as something else, such as an adverb or a verb.",
    (
        _SIDE,
        _PHRASE,
        Column("count", pa.int64(), "Its occurrences as an NP/PP."),
        Column("unaligned", pa.int64(), "Those that are linked to no NP/PP."),
        Column("translation", pa.string(), "What these are most often linked to; null if nothing."),
        Column("translation_count", pa.int64(), "How often."),
    ),
    sorted_by=("side", "phrase"),
)
