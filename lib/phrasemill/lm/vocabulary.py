"""Converts between words and the ids that n-gram counting and estimation use.

Ids follow the byte order of the words, so sorting n-grams by id sorts their text too.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import slot_of
from phrasemill.kernels.prefetch import PREFETCH_DISTANCE, prefetch
from phrasemill.lm.markers import BEGIN, END, LOOKALIKE, MARKERS, UNKNOWN
from phrasemill.lm.ngram_arrays import Ids, Integers
from phrasemill.lm.scanning import (
    PADDING,
    SPACE,
    Bytes,
    ByteWindows,
    byte_windows,
    hash_word,
    same_word,
    space_terminated_bytes,
)


class NgramVocabulary(NamedTuple):
    text: Bytes
    """All words in order, each followed by a space, and then `PADDING` more spaces."""
    offsets: Integers
    slots: Ids
    """An open-addressing hash table of ids, with -1 in a free slot."""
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
        return bool(self.text.min() >= SPACE)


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
    text, offsets = space_terminated_bytes(tokens)
    slots = np.full(1 << (2 * len(counts)).bit_length(), -1, np.int32)
    begin, end, unknown = (pc.index(tokens, word).as_py() for word in (BEGIN, END, UNKNOWN))
    count_starts = ragged.offsets_of(np.maximum(counts, 1))
    vocabulary = NgramVocabulary(text, offsets, slots, counts, count_starts, begin, end, unknown)
    _fill_slots(vocabulary, byte_windows(text), np.argsort(-counts, kind="stable"))
    return vocabulary


def encode(texts: pa.Array, vocabulary: NgramVocabulary) -> tuple[Ids, Integers]:
    """Return the ids of space-joined, escaped words in one array, and each text's offset in it."""
    text, offsets = space_terminated_bytes(texts)
    ids, byte_offsets = np.empty(len(text) // 2, np.int32), np.empty(len(text) // 2, np.int64)
    starts = np.zeros(len(offsets), np.int64)
    _find_words(byte_windows(text), offsets, len(vocabulary.slots), ids, byte_offsets, starts)
    ids = ids[: starts[-1]]
    _look_up(vocabulary, byte_windows(vocabulary.text), byte_windows(text), byte_offsets, ids)
    if ids.min(initial=0) < 0:
        row = int(np.searchsorted(starts, np.argmin(ids), side="right")) - 1
        raise ValueError(f"{texts[row].as_py()!r} has a word that was not counted")
    return ids, starts


def ids_to_text(words: Ids, vocabulary: NgramVocabulary) -> pa.Array:
    """Join each n-gram's words with spaces."""
    words, size = np.ascontiguousarray(words), words.shape[1]
    offsets = np.zeros(size + 1, np.int64)
    _text_offsets(vocabulary, words, offsets)
    text = np.empty(offsets[-1] + PADDING, np.uint8)
    _join_words(vocabulary, byte_windows(vocabulary.text), words, offsets, byte_windows(text))
    joined = pa.LargeStringArray.from_buffers(size, pa.py_buffer(offsets), pa.py_buffer(text))
    return joined.cast(pa.string())


@inlined
def _probe(
    vocabulary: NgramVocabulary,
    vocabulary_text: ByteWindows,
    text: ByteWindows,
    start: int,
    slot: int,
) -> int:
    """Probe linearly from `slot`. Return the slot of the word at `start`, or the first free one."""
    slots, offsets = vocabulary.slots, vocabulary.offsets
    while slots[slot] >= 0 and not same_word(text, start, vocabulary_text, offsets[slots[slot]]):
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def _fill_slots(
    vocabulary: NgramVocabulary, vocabulary_text: ByteWindows, by_frequency: Integers
) -> None:
    """Insert frequent words first, so that they are found at the first probe."""
    for word in by_frequency:
        start = vocabulary.offsets[word]
        slot = slot_of(hash_word(vocabulary_text, start)[0], len(vocabulary.slots))
        vocabulary.slots[_probe(vocabulary, vocabulary_text, vocabulary_text, start, slot)] = word


@kernel
def _find_words(
    text: ByteWindows,
    offsets: Integers,
    size: int,
    slots: Ids,
    byte_offsets: Integers,
    starts: Integers,
) -> None:
    """Record each word's byte offset, and the first slot to probe in a table of `size` slots."""
    word_count = offset = 0
    for row in range(1, len(offsets)):
        while offset < offsets[row]:
            digest, length = hash_word(text, offset)
            slots[word_count], byte_offsets[word_count] = slot_of(digest, size), offset
            word_count += length > 1
            offset += length
        starts[row] = word_count


@kernel
def _look_up(
    vocabulary: NgramVocabulary,
    vocabulary_text: ByteWindows,
    text: ByteWindows,
    byte_offsets: Integers,
    ids: Ids,
) -> None:
    """Replace each word's first slot by its id."""
    slots, offsets = vocabulary.slots, vocabulary.offsets
    for word in range(len(ids)):
        if word + 3 * PREFETCH_DISTANCE < len(ids):
            prefetch(slots, ids[word + 3 * PREFETCH_DISTANCE])
            prefetch(offsets, slots[ids[word + 2 * PREFETCH_DISTANCE]])
            prefetch(vocabulary.text, offsets[slots[ids[word + PREFETCH_DISTANCE]]])
        first = int(np.int64(ids[word]))
        ids[word] = slots[_probe(vocabulary, vocabulary_text, text, byte_offsets[word], first)]


@kernel
def _text_offsets(vocabulary: NgramVocabulary, words: Ids, offsets: Integers) -> None:
    """Fill `offsets` with the byte offset of each n-gram's text."""
    for ngram in range(words.shape[1]):
        length = -1
        for position in range(words.shape[0]):
            word = words[position, ngram]
            length += vocabulary.offsets[word + 1] - vocabulary.offsets[word]
        offsets[ngram + 1] = offsets[ngram] + length


@kernel
def _join_words(
    vocabulary: NgramVocabulary,
    vocabulary_text: ByteWindows,
    words: Ids,
    offsets: Integers,
    text: ByteWindows,
) -> None:
    """Copy the words into `text`, eight bytes at a time.

    Bytes copied beyond a word's end are overwritten by the next word, or fall in the padding.
    """
    for ngram in range(words.shape[1]):
        offset, later = offsets[ngram], min(ngram + PREFETCH_DISTANCE, words.shape[1] - 1)
        for position in range(words.shape[0]):
            prefetch(vocabulary.text, vocabulary.offsets[words[position, later]])
            word = np.uint32(words[position, ngram])
            start = vocabulary.offsets[word]
            length = vocabulary.offsets[word + 1] - start
            for step in range(0, PADDING, 8):
                text[np.uint64(offset + step)] = vocabulary_text[np.uint64(start + step)]
            for step in range(PADDING, length, 8):
                text[np.uint64(offset + step)] = vocabulary_text[np.uint64(start + step)]
            offset += length
