"""The classes of the words of both languages, and the language model over them."""

import pyarrow as pa

from phrasemill.workspace.table import Column, Table
from phrasemill.workspace.tables.lm import LM

WORD_CLASSES = Table(
    "word_classes",
    "Classes of words that occur in like contexts. A word that is not listed is in class 0.",
    (
        Column("side", pa.string(), "`source` or `target`. Each side has classes of its own."),
        Column("word", pa.string(), "A token of `corpus`, or the mask of a protected span."),
        Column("word_class", pa.int16(), "From 1 to `word_classes.classes` less one."),
        Column("count", pa.int64(), "Its tokens in the sentences that were clustered."),
    ),
    sorted_by=("side", "word"),
)

CLASS_LM = LM.like("class_lm", "The n-gram model of the target side's word classes, by number.")
