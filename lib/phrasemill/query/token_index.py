"""A positional index of one side of a corpus, in files that are memory-mapped.

    words.arrow     the vocabulary by word id, escaped as in `ngrams`; it starts with the markers
    tokens.npy      the word ids of all sentences in sequence, each between `<s>` and `</s>`
    starts.npy      where each sentence starts in `tokens`, and where the last one ends
    ids.npy         each sentence's id
    postings.npy    all positions in `tokens`, grouped by word and ascending within a word
    bounds.npy      where each word's positions start in `postings`

A phrase is found by taking the positions of its rarest word and checking their neighbours.
Building holds the vocabulary and one batch in memory.
"""

import mmap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from phrasemill.formats.arrays import (
    ArrayWriter,
    create_array,
    load_array,
    load_strings,
    save_strings,
)
from phrasemill.lm import markers
from phrasemill.workspace.frames import split_tokens

BEGIN, END, FIRST_WORD = range(3)
CHUNK = 1 << 17
"""How many positions are processed at a time."""


class TokenIndex:
    def __init__(self, folder: Path) -> None:
        self.words = pl.Series(load_strings(folder / "words.arrow"))
        self.tokens, self.starts, self.ids, self.postings, self.bounds = (
            load_array(folder / f"{name}.npy")
            for name in ("tokens", "starts", "ids", "postings", "bounds")
        )

    def frequency(self, word: str) -> int:
        word_id = self.words.index_of(word)
        return 0 if word_id is None else len(self.positions(word_id))

    def positions(self, word: int) -> np.ndarray:
        return self.postings[self.bounds[word] : self.bounds[word + 1]]

    def occurrences(self, pattern: Sequence[str | None]) -> Iterator[np.ndarray]:
        """Yield the start positions of the pattern's matches, ascending, in chunks.

        None matches any token. At least one entry must be a word.
        """
        word_ids = {}
        for offset, word in enumerate(pattern):
            if word is not None:
                if (word_id := self.words.index_of(word)) is None:
                    return
                word_ids[offset] = word_id
        anchor = min(word_ids, key=lambda offset: len(self.positions(word_ids[offset])))
        candidates = self.positions(word_ids.pop(anchor))
        for first in range(0, len(candidates), CHUNK):
            starts = candidates[first : first + CHUNK].astype(np.int64) - anchor
            starts = self.within_sentence(starts, len(pattern))
            for offset, word_id in word_ids.items():
                starts = starts[self.tokens[starts + offset] == word_id]
            yield starts

    def within_sentence(self, starts: np.ndarray, length: int) -> np.ndarray:
        """Keep the starts from which `length` tokens, markers included, lie in one sentence."""
        starts = starts[(starts >= 0) & (starts + length <= len(self.tokens))]
        for offset in range(length - 1):
            starts = starts[self.tokens[starts + offset] != END]
        return starts

    def windows(self, starts: np.ndarray, length: int) -> pl.DataFrame:
        """The `length` word ids from each start, with one column for each offset."""
        return pl.DataFrame({str(offset): self.tokens[starts + offset] for offset in range(length)})

    def ids_to_text(self, windows: pl.DataFrame) -> pl.Series:
        words = (pl.lit(self.words.gather(column)) for column in windows)
        return pl.select(ngram=pl.concat_str(words, separator=" ")).to_series()

    def sentence_at(self, position: int) -> int:
        return int(np.searchsorted(self.starts, position, "right")) - 1

    def sentence(self, number: int) -> list[str]:
        """A sentence's tokens as they are in the corpus, without markers or escapes."""
        words = self.tokens[self.starts[number] + 1 : self.starts[number + 1] - 1]
        return [markers.unescape_token(word) for word in self.words.gather(words)]


def build_token_index(frames: Iterable[pl.DataFrame], side: str, folder: Path) -> None:
    """Write the index. `frames` have the column `id` and the column that `side` names."""
    vocabulary = {markers.BEGIN: BEGIN, markers.END: END}
    with (
        ArrayWriter(folder / "tokens.npy", np.int32) as tokens,
        ArrayWriter(folder / "starts.npy", np.int64) as starts,
        ArrayWriter(folder / "ids.npy", np.int64) as ids,
    ):
        starts.append(np.zeros(1))
        for frame in frames:
            encoded, ends = _encode(frame[side], vocabulary)
            starts.append(tokens.length + ends)
            tokens.append(encoded)
            ids.append(frame["id"].to_numpy())
    save_strings(folder / "words.arrow", list(vocabulary))
    _write_postings(load_array(folder / "tokens.npy"), len(vocabulary), folder)


def release_pages(arrays: Iterable[np.ndarray]) -> None:
    """Release the resident pages of memory-mapped arrays to the system's page cache.

    Otherwise a long session would end up holding the whole files.
    """
    for array in arrays:
        mapping: Any = array
        while isinstance(mapping, np.ndarray):
            mapping = mapping.base
        if isinstance(mapping, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            mapping.madvise(mmap.MADV_DONTNEED)


def position_type(size: int) -> type[np.integer]:
    return np.int32 if size < 1 << 31 else np.int64


def _encode(sentences: pl.Series, vocabulary: dict[str, int]) -> tuple[np.ndarray, np.ndarray]:
    """The word ids with markers, and each sentence's end. New words are added to `vocabulary`."""
    lists = pl.select(split_tokens(pl.lit(sentences))).to_series()
    lengths = lists.list.len().to_numpy().astype(np.int64) + 2
    words = lists.explode().drop_nulls().to_arrow().dictionary_encode()
    numbers = [
        vocabulary.setdefault(markers.escape_token(word), len(vocabulary))
        for word in words.dictionary.to_pylist()
    ]
    ends = np.cumsum(lengths)
    encoded = np.full(lengths.sum(), FIRST_WORD, np.int32)
    encoded[ends - lengths], encoded[ends - 1] = BEGIN, END
    encoded[encoded == FIRST_WORD] = np.array(numbers)[pl.Series(words.indices).to_numpy()]
    return encoded, ends


def _write_postings(tokens: np.ndarray, vocabulary_size: int, folder: Path) -> None:
    step = _sorting_step(vocabulary_size)
    firsts = range(0, len(tokens), step)
    bounds = np.zeros(vocabulary_size + 1, np.int64)
    for first in firsts:
        bounds[1:] += np.bincount(tokens[first : first + step], minlength=vocabulary_size)
    np.save(folder / "bounds.npy", np.cumsum(bounds, out=bounds))
    chunks = (np.arange(first, min(first + step, len(tokens))) for first in firsts)
    _sort_by_word(chunks, tokens, bounds, folder / "postings.npy")


def write_bigram_postings(index: TokenIndex, path: Path) -> None:
    """Write `postings` again, with each word's positions in the order of the word that follows.

    This is the second pass of a radix sort, so the positions of one bigram stay ascending.
    """
    size, step = len(index.tokens), _sorting_step(len(index.words))
    chunks = ((index.postings[first : first + step] - 1) % size for first in range(0, size, step))
    _sort_by_word(chunks, index.tokens, index.bounds, path)


def _sorting_step(vocabulary_size: int) -> int:
    return max(CHUNK * 8, vocabulary_size)


def _sort_by_word(
    chunks: Iterable[np.ndarray], tokens: np.ndarray, bounds: np.ndarray, path: Path
) -> None:
    """A stable counting sort of all positions by their word."""
    postings = create_array(path, position_type(len(tokens)), len(tokens))
    next_slots = bounds[:-1].copy()
    for positions in chunks:
        words, places = tokens[positions], np.arange(len(positions))
        keys = np.sort(words.astype(np.int64) * len(positions) + places)
        counts = np.bincount(words, minlength=len(next_slots))
        shifts = np.repeat(next_slots - (np.cumsum(counts) - counts), counts)
        postings[shifts + places] = positions[keys % len(positions)]
        next_slots += counts
