"""Numbers the words of both sides, and encodes sentence pairs with their first alignments."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.ragged import Ragged, row_numbers
from phrasemill.text import tokens
from phrasemill.word_classes.lookup import WordClasses

SIDES = ("source", "target")
UNLINKED = -1
_UNKNOWN = 1  # from the start of a side
_COUNTS = pa.schema({"side": pa.int8(), "word": pa.string(), "count": pa.int64()})


class Vocabulary(NamedTuple):
    """Side `s` has the ids `starts[s]` to `starts[s + 1]`.

    Its first word is NULL, written as null. The second, an empty string, stands for all words that
    are not listed.
    """

    words: pa.Array
    starts: np.ndarray
    counts: np.ndarray
    classes: np.ndarray
    class_count: int

    @property
    def sides(self) -> np.ndarray:
        return row_numbers(self.starts)

    def ids(self, side: int, words: pa.Array) -> np.ndarray:
        start, end = self.starts[side : side + 2].tolist()
        return tokens.look_up(words, self.words[start:end], _UNKNOWN) + np.int32(start)


class Sentences(NamedTuple):
    """One side of a block of pairs."""

    words: Ragged
    linked: np.ndarray  # by token: a position in the other sentence, or `UNLINKED`


Block = tuple[Sentences, Sentences]


def count_words(pairs: pa.RecordBatch) -> pa.Table:
    """Return the rows (side, word, count) that `choose_vocabulary` adds up."""
    parts = []
    for side, name in enumerate(SIDES):
        text, words = tokens.encode(pairs[name])
        counts = np.bincount(text.values, minlength=len(words))
        parts.append(pa.table([np.full(len(words), side, np.int8), words, counts], _COUNTS.names))
    return pa.concat_tables(part.cast(_COUNTS) for part in parts)


def choose_vocabulary(
    parts: Iterable[pa.Table], classes: Sequence[WordClasses], max_words: int
) -> Vocabulary:
    """Keep the `max_words` most frequent words of each side."""
    total, pending = _COUNTS.empty_table(), []
    for part in parts:
        pending.append(part)
        if sum(map(len, pending)) > len(total):
            total, pending = _add_counts([total, *pending]), []
    total = _add_counts([total, *pending]).sort_by([("count", "descending"), ("word", "ascending")])
    words, counts = [], []
    for side in range(2):
        rows = total.filter(pc.field("side") == side)
        kept, dropped = rows[:max_words].sort_by("word"), rows["count"][max_words:].to_numpy().sum()
        words.append(pa.concat_arrays([pa.array([None, ""]), tokens.contiguous(kept["word"])]))
        counts.append(np.append([0, dropped], kept["count"].to_numpy()))
    return Vocabulary(
        pa.concat_arrays(words),
        np.cumsum([0, *map(len, words)]),
        np.concatenate(counts),
        np.concatenate([known.of(listed) for known, listed in zip(classes, words, strict=True)]),
        classes[0].class_count,
    )


def _add_counts(parts: Sequence[pa.Table]) -> pa.Table:
    summed = pa.concat_tables(parts).group_by(["side", "word"]).aggregate([("count", "sum")])
    return summed.select(["side", "word", "count_sum"]).rename_columns(_COUNTS.names)


def make_block(pairs: pa.RecordBatch, vocabulary: Vocabulary) -> Block:
    """Encode `source`, `target` and `links`.

    A token keeps its first link, or its likeliest one if there is a column `probabilities`.
    """
    flat = tokens.from_lists(pairs["links"])
    links, pair = flat.values.reshape(-1, 2), row_numbers(flat.offsets // 2)
    if "probabilities" in pairs.schema.names:
        order = np.argsort(-tokens.from_lists(pairs["probabilities"]).values, kind="stable")
        links, pair = links[order], pair[order]

    def encode(side: int) -> Sentences:
        text, words = tokens.encode(pairs[SIDES[side]])
        linked = np.full(len(text.values), UNLINKED, np.int16)
        places, first = np.unique(text.offsets[pair] + links[:, side], return_index=True)
        linked[places] = links[first, 1 - side]
        return Sentences(Ragged(vocabulary.ids(side, words)[text.values], text.offsets), linked)

    return encode(0), encode(1)
