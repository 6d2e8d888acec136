"""A phrase index that is made as it is needed, a block of the sorted table at a time.

Indexing a large table whole would delay the first translation by minutes. Here a look-up converts
only the block that holds its phrase, in a few milliseconds, and keeps it as a file for all later
translations. The options are those that `index.PhraseIndex` would give.
"""

import shutil
import uuid
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.decoder.features import TRANSLATION_MODEL, FeatureSet
from phrasemill.decoder.index import encode_tokens
from phrasemill.decoder.index_build import PHRASE_LAYOUT, best_entries, summarize_sources
from phrasemill.decoder.options import TargetVocabulary, TranslationOptions
from phrasemill.errors import UserError
from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.hashing import HASH_SEED, mix_bytes
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import NgramLookup
from phrasemill.text import tokens, word_table
from phrasemill.text.masking import language_model_word

_LONGEST_PHRASE = 50
_MAPPED_BLOCKS = 30_000
"""Linux allows a process about 65,000 mappings."""
_UNSAVED_BLOCKS = 64
_SPARE_DISK_BYTES = 1 << 30


class _Block(NamedTuple):
    digests: np.ndarray
    """The hashes of the source phrases, sorted."""
    bounds: np.ndarray
    """For each: its first entry, word and link, and then the ends of these three ranges."""
    scores: np.ndarray
    words: np.ndarray
    longest_source: np.ndarray
    links: np.ndarray
    sizes: np.ndarray
    """For each entry: its numbers of words and of links."""


_TYPES = (
    np.dtype(np.uint64),
    np.dtype((np.uint32, 6)),
    np.dtype((np.float32, len(PHRASE_LAYOUT.scores))),
    np.dtype(np.int32),
    np.dtype(np.int32),
    np.dtype((np.uint8, 2)),
    np.dtype((np.uint16, 2)),
)
_NO_ENTRIES = _Block(*(np.empty(0, dtype) for dtype in _TYPES))


class BlockIndex:
    def __init__(
        self,
        boundaries: Sequence[bytes],
        read: Callable[[int], pa.RecordBatch],
        words: pa.Array,
        lm: NgramLookup,
        limit: int,
        folder: Path,
    ) -> None:
        """Block i has the source phrases from `boundaries[i]` on, and `read(i)` returns its rows.

        `words` are the table's target words. The blocks are kept in `folder`.
        """
        listed = words.to_pylist()
        self.vocabulary = TargetVocabulary(
            listed, lm, lm.word_ids(map(language_model_word, listed))
        )
        self._boundaries, self._read, self._limit, self._folder = boundaries, read, limit, folder
        self._words = word_table.build_word_table(words)
        self._mapped = lru_cache(_MAPPED_BLOCKS)(self._map)
        self._converted = lru_cache(_UNSAVED_BLOCKS)(self._convert)

    def options(self, tokens: Sequence[str], features: FeatureSet) -> TranslationOptions:
        spans = []
        parts = [(_NO_ENTRIES.scores, _NO_ENTRIES.sizes, _NO_ENTRIES.words, _NO_ENTRIES.links)]
        for start, end, block, source in self._find_spans(tokens):
            row, word, link, row_end, word_end, link_end = block.bounds[source].tolist()
            spans.append((start, end, row_end - row))
            entries = block.scores[row:row_end], block.sizes[row:row_end]
            parts.append((*entries, block.words[word:word_end], block.links[link:link_end]))
        scores, sizes, words, links = map(np.concatenate, zip(*parts, strict=True))
        starts, ends, counts = np.array(spans, np.int64).reshape(-1, 3).T
        values = np.zeros((len(scores), features.size))
        values[:, features.slice(TRANSLATION_MODEL.name)] = scores[:, :4]
        return TranslationOptions(
            starts=starts.repeat(counts),
            ends=ends.repeat(counts),
            holes=np.zeros(len(scores), np.int64),
            words=Ragged(words, ragged.offsets_of(sizes[:, 0].astype(np.int64))),
            links=Ragged(links.astype(np.int16), ragged.offsets_of(sizes[:, 1].astype(np.int64))),
            features=values,
            orientations=scores[:, 4:].copy(),
        )

    def _find_spans(self, tokens: Sequence[str]) -> Iterator[tuple[int, int, _Block, int]]:
        """Yield the start, end, block and number of each source phrase in the sentence."""
        encoded = encode_tokens(tokens)
        digests = np.empty((len(tokens), _LONGEST_PHRASE), np.uint64)
        _hash_spans(encoded, digests)
        text, offsets = encoded.values.tobytes(), encoded.offsets.tolist()
        for start in range(len(tokens)):
            is_last_block = False
            for end in range(start + 1, min(start + _LONGEST_PHRASE, len(tokens)) + 1):
                if not is_last_block:
                    phrase = text[offsets[start] : offsets[end] - 1]
                    number = bisect_right(self._boundaries, phrase) - 1
                    block = self._block(number) if number >= 0 else _NO_ENTRIES
                    # The phrases that go on from this one sort before it with a "!".
                    is_last_block = bisect_right(self._boundaries, phrase + b"!") - 1 == number
                    longest = sum(block.longest_source.tolist())
                if end - start <= longest:
                    digest = digests[start, end - start - 1]
                    source = int(block.digests.searchsorted(digest))
                    if source < len(block.digests) and block.digests[source] == digest:
                        yield start, end, block, source
                elif is_last_block:
                    break

    def _block(self, number: int) -> _Block:
        try:
            return self._mapped(number)
        except (OSError, ValueError):  # not yet made, or cut off by a crash
            return self._converted(number)

    def _map(self, number: int) -> _Block:
        """Map a block's file, which holds its arrays and then their lengths."""
        with pa.memory_map(f"{self._folder}/{number}.block") as file:
            content = file.read_buffer()
        end = len(content) - 8 * len(_TYPES)
        lengths, arrays, offset = np.frombuffer(content, np.int64, offset=end).tolist(), [], 0
        for dtype, length in zip(_TYPES, lengths, strict=True):
            arrays.append(np.frombuffer(content, dtype, length, offset))
            offset += arrays[-1].nbytes
        if offset != end:
            raise ValueError("the block is incomplete")
        return _Block(*arrays)

    def _convert(self, number: int) -> _Block:
        rows = self._read(number)
        block = self._from_rows(rows) if len(rows) else _NO_ENTRIES
        partial = self._folder / f"{uuid.uuid4().hex}.partial"
        with suppress(
            OSError
        ):  # without room or a folder, the block is converted again when needed
            if shutil.disk_usage(self._folder).free > _SPARE_DISK_BYTES:
                try:
                    with partial.open("wb") as file:
                        for array in (*block, np.array(list(map(len, block)), np.int64)):
                            file.write(array.data)
                    partial.replace(self._folder / f"{number}.block")
                finally:
                    partial.unlink(missing_ok=True)
        return block

    def _from_rows(self, rows: pa.RecordBatch) -> _Block:
        digests, counts, longest = summarize_sources(rows)
        lm = self.vocabulary.lm
        counts, scores, rows = best_entries(
            rows, counts, PHRASE_LAYOUT, lm, self._limit, self._lm_words
        )
        words = self._encode(rows["target"])
        positions, link_offsets = tokens.from_lists(rows["links"])
        offsets = np.column_stack([np.arange(len(rows) + 1), words.offsets, link_offsets // 2])
        firsts, order = offsets.take(ragged.offsets_of(counts), axis=0), digests.argsort()
        bounds = np.hstack([firsts[:-1], firsts[1:]]).take(order, axis=0)
        sizes = np.diff(offsets[:, 1:], axis=0)
        arrays = digests[order], bounds, scores, words.values, [longest], positions.reshape(-1, 2)
        typed = zip([*arrays, sizes], _TYPES, strict=True)
        return _Block(*(np.ascontiguousarray(array, dtype.base) for array, dtype in typed))

    def _encode(self, targets: pa.Array) -> Ragged:
        words = word_table.encode(targets, self._words)
        if words.values.min(initial=0) == word_table.UNLISTED:
            raise UserError("The phrase table has words that its lexicon lacks. Build both again.")
        return words

    def _lm_words(self, targets: pa.Array) -> Ragged:
        words, offsets = self._encode(targets)
        return Ragged(self._ranking_ids.take(words), offsets)

    @cached_property
    def _ranking_ids(self) -> np.ndarray:
        return self.vocabulary.lm.word_ids(self.vocabulary.words)


@kernel
def _hash_spans(words: Ragged, digests: np.ndarray) -> None:
    for start in range(len(digests)):
        digest = HASH_SEED
        for last in range(start, min(start + digests.shape[1], len(digests))):
            digest = mix_bytes(digest, words.values, words.offsets[last], words.offsets[last + 1])
            digests[start, last - start] = digest
