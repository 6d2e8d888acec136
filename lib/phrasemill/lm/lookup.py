"""Scores words with a backoff n-gram model of any order, held in one memory-mappable array.

The array has an entry for each n-gram. The unigrams come first, indexed by word id. A linear
probing hash table follows, keyed by (entry of the context, last word).

A *state* is the entry of the longest suffix of the history that can still change a later
probability. It is one integer at any order. Two histories with the same state score every
continuation alike, which allows the decoder's recombination.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.formats.arrays import load_array, load_strings
from phrasemill.kernels.compiled import inlined, kernel
from phrasemill.kernels.hashing import HASH_SEED, mix, slot_of
from phrasemill.lm.markers import escape_token

EMPTY_STATE = -1
"""The state with no history; also the context of a unigram."""

ENTRY = np.dtype(
    [
        ("context", np.int32),  # entry of the n-gram without its last word
        ("word", np.int32),  # the last word; 0 in a free slot
        ("probability", np.float32),  # log10
        ("backoff", np.float32),  # log10
        ("shorter", np.int32),  # the state to back off to
        ("followers", np.uint32),  # a Bloom filter of the next words; 0 if this is not a state
    ],
    align=True,
)

BEGIN, END, UNKNOWN = range(3)
"""The word ids of `markers.MARKERS`."""


class ProbingModel(NamedTuple):
    """The model in the form that kernels take: the `ENTRY` array and the number of unigrams."""

    entries: np.ndarray
    unigrams: int


@inlined
def follower_bit(word: int) -> Any:
    """Return the word's bit in the Bloom filter `followers`."""
    return np.uint32(1 << (((word * 0x9E3779B1) >> 27) & 31))


@inlined
def first_slot(model: ProbingModel, context: int, word: int) -> Any:
    digest = mix(mix(HASH_SEED, context), word)
    return model.unigrams + slot_of(digest, len(model.entries) - model.unigrams)


@inlined
def find_slot(model: ProbingModel, context: int, word: int) -> int:
    """Return the slot of an n-gram of two or more words, or the free slot where it belongs."""
    entries = model.entries
    slot: int = first_slot(model, context, word)
    while entries[slot].word != 0:
        if entries[slot].word == word and entries[slot].context == context:
            break
        slot = slot + 1 if slot + 1 < len(entries) else model.unigrams
    return slot


@inlined
def find_longest_match(model: ProbingModel, state: int, word: int) -> tuple[float, int]:
    """Return log10 p(word | state), and the entry of the longest n-gram that ends in the word.

    Each context that the word does not follow adds its backoff weight.
    """
    entries = model.entries
    backoff = 0.0
    bit = follower_bit(word)
    while state != EMPTY_STATE:
        context = entries[state]
        if context.followers & bit:
            slot = find_slot(model, state, word)
            if entries[slot].word != 0:
                return backoff + entries[slot].probability, slot
        backoff += context.backoff
        state = context.shorter
    return backoff + entries[word].probability, word


@inlined
def state_after(model: ProbingModel, entry: int) -> int:
    """Return the state of a history whose longest matching n-gram is `entry`."""
    return entry if model.entries[entry].followers else model.entries[entry].shorter


@inlined
def score_next_word(model: ProbingModel, state: int, word: int) -> tuple[float, int]:
    """Return log10 p(word | state), and the next state."""
    probability, entry = find_longest_match(model, np.int64(state), np.int64(word))  # type: ignore[arg-type]
    return probability, state_after(model, entry)


@inlined
def score_word_span(
    model: ProbingModel, state: int, words: np.ndarray, start: int, end: int
) -> tuple[float, int]:
    """Return log10 p(words[start:end] | state), and the state after these words."""
    total = 0.0
    for position in range(start, end):
        probability, state = score_next_word(model, state, words[position])
        total += probability
    return total, state


@kernel
def _score_sequences(
    model: ProbingModel, words: np.ndarray, offsets: np.ndarray, sentences: bool, scores: np.ndarray
) -> None:
    initial_state = state_after(model, np.int64(BEGIN)) if sentences else EMPTY_STATE  # type: ignore[arg-type]
    for sequence in range(len(scores)):
        scores[sequence], state = score_word_span(
            model, initial_state, words, offsets[sequence], offsets[sequence + 1]
        )
        if sentences:
            scores[sequence] += score_next_word(model, state, END)[0]


class NgramLookup:
    """An n-gram model ready to score; `lookup_build.build_lookup` makes one."""

    def __init__(self, entries: np.ndarray, vocabulary: pa.Array, order: int) -> None:
        entries = entries.view(np.ndarray)
        entries.flags.writeable = False  # one type for the kernels, mapped or not
        self.ngrams = ProbingModel(entries, len(vocabulary))
        self.vocabulary = vocabulary
        """The words by id, escaped as in the table."""
        self.order = order

    @classmethod
    def open(cls, folder: Path) -> "NgramLookup":
        """Memory-map the files that `build_lookup` wrote."""
        order = int(load_array(folder / "order.npy")[0])
        return cls(load_array(folder / "entries.npy"), load_strings(folder / "words.arrow"), order)

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.vocabulary.to_pylist())}

    def word_ids(self, tokens: Iterable[str]) -> np.ndarray:
        """Return the id of each token, or `UNKNOWN`. A token `<s>` is a word, not the marker."""
        ids = self._ids
        return np.array([ids.get(escape_token(token), UNKNOWN) for token in tokens], np.int32)

    def score_words(
        self, words: np.ndarray, offsets: np.ndarray, *, sentences: bool = True
    ) -> np.ndarray:
        """Return the log10 probability of each `words[offsets[i]:offsets[i + 1]]`.

        With `sentences`, each sequence starts after `<s>` and its score includes `</s>`. Otherwise
        it starts with no context.
        """
        scores = np.empty(len(offsets) - 1)
        words = np.require(words, np.int32, ["C", "W"])
        offsets = np.require(offsets, np.int64, ["C", "W"])
        _score_sequences(self.ngrams, words, offsets, sentences, scores)
        return scores

    def score(self, tokens: Sequence[str]) -> float:
        """Return the log10 probability of one sentence."""
        return float(self.score_words(self.word_ids(tokens), np.array([0, len(tokens)]))[0])
