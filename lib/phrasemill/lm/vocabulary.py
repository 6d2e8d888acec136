"""Converts between words and the ids that n-gram counting and estimation use.

Ids follow the byte order of the words, so sorting n-grams by id sorts their text too.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.markers import BEGIN, END, LOOKALIKE, MARKERS, UNKNOWN
from phrasemill.lm.ngram_arrays import Ids, Integers
from phrasemill.text import word_table
from phrasemill.text.word_table import SPACE, WordTable


class NgramVocabulary(NamedTuple):
    words: WordTable
    counts: Integers
    count_starts: Integers
    """Cumulative counts, each at least 1: `sharding` gives word w the interval from
    `count_starts[w]` to `count_starts[w + 1]`."""
    begin: int
    end: int
    unknown: int

    @property
    def size(self) -> int:
        return len(self.counts)

    @property
    def sorts_like_text(self) -> bool:
        """False if a word holds a control character, which sorts before the joining space."""
        return bool(self.words.text.min() >= SPACE)


def escape_tokens(tokens: pa.Array) -> pa.Array:
    """Apply `markers.escape_token` to a column of single tokens."""
    return pc.replace_substring_regex(tokens, f"^({LOOKALIKE})$", r"\\\1")


def build_vocabulary(tokens: pa.Array, counts: Integers) -> NgramVocabulary:
    """Index distinct, escaped words. A marker that is not among them gets the count zero."""
    markers = pa.array(MARKERS, pa.large_string())
    tokens = tokens.cast(pa.large_string())
    missing = markers.filter(pc.invert(pc.is_in(markers, tokens)))
    tokens = pa.concat_arrays([tokens, missing])
    permutation = pc.sort_indices(tokens)
    tokens = tokens.take(permutation)
    counts = np.append(counts, np.zeros(len(missing), np.int64))[permutation.to_numpy()]
    begin, end, unknown = (pc.index(tokens, word).as_py() for word in (BEGIN, END, UNKNOWN))
    count_starts = ragged.offsets_of(np.maximum(counts, 1))
    words = word_table.build_word_table(tokens)
    return NgramVocabulary(words, counts, count_starts, begin, end, unknown)


def encode(texts: pa.Array, vocabulary: NgramVocabulary) -> Ragged:
    """Return the ids of each text's space-joined, escaped words."""
    ids, starts = rows = word_table.encode(texts, vocabulary.words)
    if ids.min(initial=0) < 0:
        row = int(np.searchsorted(starts, np.argmin(ids), side="right")) - 1
        raise ValueError(f"{texts[row].as_py()!r} has a word that was not counted")
    return rows


def ids_to_text(words: Ids, vocabulary: NgramVocabulary) -> pa.Array:
    """Join each n-gram's words with spaces."""
    order, size = words.shape
    return word_table.decode(Ragged(words.T.ravel(), order * np.arange(size + 1)), vocabulary.words)
