"""Word ids for n-gram work: from text to ids and back.

Ids follow the order of the spellings, so sorting n-grams by id sorts their text too.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import slot_of
from phrasemill.kernels.prefetch import AHEAD, prefetch
from phrasemill.lm.grams import Ids, Integers
from phrasemill.lm.markers import BEGIN, END, LOOKALIKE, MARKERS, UNKNOWN
from phrasemill.lm.scanning import (
    SLACK,
    SPACE,
    Bytes,
    Eights,
    eights,
    hash_word,
    same_word,
    with_spaces,
)


class Vocabulary(NamedTuple):
    text: Bytes
    """All spellings in order, each followed by a space, and then `SLACK` more spaces."""
    offsets: Integers
    slots: Ids
    """An open-addressing hash table of ids, with -1 in a free slot."""
    counts: Integers
    count_starts: Integers
    """Word w owns the stretch `count_starts[w]:count_starts[w + 1]`, as long as it is frequent."""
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
    """`markers.escape_token` for a column of single tokens."""
    return pc.replace_substring_regex(tokens, f"^({LOOKALIKE})$", r"\\\1")


def build_vocabulary(spellings: pa.Array, counts: Integers) -> Vocabulary:
    """Index distinct spellings. A marker that is not among them gets the count zero."""
    markers = pa.array(MARKERS, pa.large_string())
    spellings = spellings.cast(pa.large_string())
    missing = markers.filter(pc.invert(pc.is_in(markers, spellings)))
    spellings = pa.concat_arrays([spellings, missing])
    ranking = pc.sort_indices(spellings)
    spellings = spellings.take(ranking)
    counts = np.append(counts, np.zeros(len(missing), np.int64))[ranking.to_numpy()]
    text, offsets = with_spaces(spellings)
    slots = np.full(1 << (2 * len(counts)).bit_length(), -1, np.int32)
    begin, end, unknown = (pc.index(spellings, word).as_py() for word in (BEGIN, END, UNKNOWN))
    count_starts = ragged.offsets_of(np.maximum(counts, 1))
    vocabulary = Vocabulary(text, offsets, slots, counts, count_starts, begin, end, unknown)
    _fill_slots(vocabulary, eights(text), np.argsort(-counts, kind="stable"))
    return vocabulary


def encode(texts: pa.Array, vocabulary: Vocabulary) -> tuple[Ids, Integers]:
    """Return the ids of space-joined spellings, flat, and where each text's ids start."""
    text, offsets = with_spaces(texts)
    ids, places = np.empty(len(text) // 2, np.int32), np.empty(len(text) // 2, np.int64)
    starts = np.zeros(len(offsets), np.int64)
    _find_words(eights(text), offsets, len(vocabulary.slots), ids, places, starts)
    ids = ids[: starts[-1]]
    _look_up(vocabulary, eights(vocabulary.text), eights(text), places, ids)
    if ids.min(initial=0) < 0:
        row = int(np.searchsorted(starts, np.argmin(ids), side="right")) - 1
        raise ValueError(f"{texts[row].as_py()!r} has a word that was not counted")
    return ids, starts


def spell(words: Ids, vocabulary: Vocabulary) -> pa.Array:
    """Join each n-gram's spellings with spaces."""
    words, size = np.ascontiguousarray(words), words.shape[1]
    offsets = np.zeros(size + 1, np.int64)
    _measure(vocabulary, words, offsets)
    text = np.empty(offsets[-1] + SLACK, np.uint8)
    _join(vocabulary, eights(vocabulary.text), words, offsets, eights(text))
    joined = pa.LargeStringArray.from_buffers(size, pa.py_buffer(offsets), pa.py_buffer(text))
    return joined.cast(pa.string())


@inlined
def _probe(vocabulary: Vocabulary, known: Eights, text: Eights, start: int, slot: int) -> int:
    """From `slot` on, the one that holds the word at `start`, or else the first free one."""
    slots, offsets = vocabulary.slots, vocabulary.offsets
    while slots[slot] >= 0 and not same_word(text, start, known, offsets[slots[slot]]):
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def _fill_slots(vocabulary: Vocabulary, known: Eights, by_frequency: Integers) -> None:
    """Frequent words come first, so that they get the slot that is tried first."""
    for word in by_frequency:
        start = vocabulary.offsets[word]
        slot = slot_of(hash_word(known, start)[0], len(vocabulary.slots))
        vocabulary.slots[_probe(vocabulary, known, known, start, slot)] = word


@kernel
def _find_words(
    text: Eights, offsets: Integers, size: int, slots: Ids, places: Integers, starts: Integers
) -> None:
    """Note each word's place in the text, and its first slot in a table of `size`."""
    found = place = 0
    for row in range(1, len(offsets)):
        while place < offsets[row]:
            digest, length = hash_word(text, place)
            slots[found], places[found] = slot_of(digest, size), place
            found += length > 1
            place += length
        starts[row] = found


@kernel
def _look_up(
    vocabulary: Vocabulary, known: Eights, text: Eights, places: Integers, ids: Ids
) -> None:
    """Replace each word's first slot by its id."""
    slots, offsets = vocabulary.slots, vocabulary.offsets
    for word in range(len(ids)):
        if word + 3 * AHEAD < len(ids):
            prefetch(slots, ids[word + 3 * AHEAD])
            prefetch(offsets, slots[ids[word + 2 * AHEAD]])
            prefetch(vocabulary.text, offsets[slots[ids[word + AHEAD]]])
        first = int(np.int64(ids[word]))
        ids[word] = slots[_probe(vocabulary, known, text, places[word], first)]


@kernel
def _measure(vocabulary: Vocabulary, words: Ids, offsets: Integers) -> None:
    for gram in range(words.shape[1]):
        length = -1
        for position in range(words.shape[0]):
            word = words[position, gram]
            length += vocabulary.offsets[word + 1] - vocabulary.offsets[word]
        offsets[gram + 1] = offsets[gram] + length


@kernel
def _join(
    vocabulary: Vocabulary, known: Eights, words: Ids, offsets: Integers, text: Eights
) -> None:
    """What is copied beyond a word's end is overwritten by the next, or falls in the slack."""
    for gram in range(words.shape[1]):
        place, later = offsets[gram], min(gram + AHEAD, words.shape[1] - 1)
        for position in range(words.shape[0]):
            prefetch(vocabulary.text, vocabulary.offsets[words[position, later]])
            word = np.uint32(words[position, gram])
            start = vocabulary.offsets[word]
            length = vocabulary.offsets[word + 1] - start
            for step in range(0, SLACK, 8):
                text[np.uint64(place + step)] = known[np.uint64(start + step)]
            for step in range(SLACK, length, 8):
                text[np.uint64(place + step)] = known[np.uint64(start + step)]
            place += length
