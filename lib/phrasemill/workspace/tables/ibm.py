"""The tables of IBM Models 3 and 4. In each direction, the *given* side generates the other."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table

IBM_TRANSLATION = Table(
    "ibm_translation",
    "The word translation probabilities of the word-based system, after pruning. The target is "
    "given. The rows are in the order of their two words in `ibm_words`.",
    (
        Column("given_side", pa.string(), "`source` or `target`."),
        Column("given", pa.string(), "A word of that side; null for the NULL word."),
        Column("generated", pa.string(), "A word of the other side."),
        Column("count", pa.float64(), "How often they are expected to be linked."),
        Column("probability", pa.float64(), "t(generated | given), smoothed."),
    ),
    row_group_rows=1 << 20,
)

IBM_WORDS = Table(
    "ibm_words",
    "The words of the word-based system with their fertilities, by side and word.",
    (
        Column("side", pa.string(), "`source` or `target`."),
        Column("word", pa.string(), "A token. Null is the NULL word, and '' any unlisted word."),
        Column("count", pa.int64(), "Its tokens."),
        Column("word_class", pa.int16(), "Its class in `word_classes`."),
        Column(
            "backoff",
            pa.float64(),
            "t(generated | this word) of an unlisted pair is this times the generated word's "
            "share of its side's tokens.",
        ),
        Column(
            "fertility",
            pa.list_(pa.float64()),
            "The probabilities that it generates 0 to 9 words, where its side is given.",
        ),
    ),
    row_group_rows=1 << 20,
)

IBM_DISTORTION = Table(
    "ibm_distortion",
    "The word order and the NULL insertion of the word-based system.",
    (
        Column("given_side", pa.string(), "`source` or `target`."),
        Column(
            "kind",
            pa.string(),
            "Model 4's jump to the `head` of a cept, to that of the `first` cept, or to the `rest` "
            "of a cept; Model 3's distance from the `diagonal`; or NULL's `insertion`.",
        ),
        Column("previous_class", pa.int16(), "For `head`, the class of the cept before."),
        Column("word_class", pa.int16(), "For Model 4, the class of the word that is placed."),
        Column(
            "probabilities",
            pa.list_(pa.float64()),
            "Of -20 or less, -19, ... 19, and 20 or more positions. For `insertion`, p0 and p1.",
        ),
    ),
)

IBM_TABLES = (IBM_TRANSLATION, IBM_WORDS, IBM_DISTORTION)

ALIGNER_IBM_TABLES = tuple(
    table.like(
        f"alignment_{table.name}",
        f"Like `{table.name}`, in both directions, for the links of Model 3 or 4.",
    )
    for table in IBM_TABLES
)
