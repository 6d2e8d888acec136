"""The sentence pairs that the quality model reads, and their folds.

A lexicon finds every word translated in a pair that it was counted from, right or wrong. So each
pair belongs to a fold, and is measured without the counts of that fold. A made-up pair has sides
from two folds and leaves both out; to be measured alike, a real pair leaves out the next fold too.
"""

import numpy as np
import pyarrow as pa

from phrasemill.kernels.hashing import hash_strings
from phrasemill.text.tokens import from_strings

FOLDS = 16
SIDES = ("source", "target")
TEXT_COLUMNS = [f"{side}_{form}" for form in ("text", "cased") for side in SIDES]
"""The text after any repair, and its tokens joined by spaces."""


def with_folds(pairs: pa.RecordBatch) -> pa.RecordBatch:
    """Add the columns `fold` and `other_fold`. Pairs with the same source share their folds."""
    folds = (hash_strings(from_strings(pairs["source_cased"])) % np.uint64(FOLDS)).astype(np.int64)
    return pairs.append_column("fold", folds).append_column("other_fold", (folds + 1) % FOLDS)
