"""Builds the phrase index that `index.py` reads, one batch at a time.

Input: phrase table rows, sorted by source phrase. Output: the index files in a folder.

Only the best translations of each source phrase are kept (the table limit). They are ranked once,
by fixed weights and the language model score without context. With tuned weights, a large word
bonus would push out the short translations that the tuner relied on.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.index import (
    REORDERING_COLUMNS,
    TRANSLATION_COLUMNS,
    SourcePhrases,
    source_slot,
)
from phrasemill.decoder.options import floored_log
from phrasemill.errors import UserError
from phrasemill.formats.arrays import ArrayWriter, create_array, load_array, save_strings
from phrasemill.kernels import ragged
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.hashing import HASH_SEED, mix, mix_bytes
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import NgramLookup
from phrasemill.lm.lookup_build import GrowingVocabulary
from phrasemill.text import tokens
from phrasemill.text.masking import language_model_word

_SPACE = ord(" ")
_SLOTS_PER_SOURCE = 2


class IndexLayout(NamedTuple):
    """The probability columns that an index stores, and the weights that rank its translations."""

    scores: tuple[str, ...]
    ranking: dict[str, float]  # the weight of a column's logarithm
    lm_weight: float
    word_bonus: float

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(["source", "target", "links", *self.scores, *self.ranking]))


PHRASE_LAYOUT = IndexLayout(
    scores=TRANSLATION_COLUMNS + REORDERING_COLUMNS,
    ranking=dict(zip(TRANSLATION_COLUMNS, feature_defs.TRANSLATION_MODEL.defaults, strict=True)),
    lm_weight=feature_defs.LANGUAGE_MODEL.defaults[0],
    word_bonus=-feature_defs.WORD_PENALTY.defaults[0],
)


def build_index(
    batches: Iterable[pa.RecordBatch],
    layout: IndexLayout,
    lm: NgramLookup,
    limit: int,
    folder: Path,
) -> None:
    """Write an index with at most `limit` translations of each source phrase, or all if it is 0."""
    vocabulary = GrowingVocabulary()
    longest = 1

    def lm_words(targets: pa.Array) -> Ragged:
        (numbers, offsets), distinct = tokens.encode(targets)
        return Ragged(lm.word_ids(distinct.to_pylist())[numbers], offsets)

    with ExitStack() as stack:

        def writer(name: str, dtype: type, *row_shape: int) -> ArrayWriter:
            return stack.enter_context(ArrayWriter(folder / f"{name}.npy", dtype, row_shape))

        scores = writer("scores", np.float32, len(layout.scores))
        words, links = writer("words", np.int32), writer("links", np.int16, 2)
        digests = writer("digests", np.uint64)
        first_rows, word_offsets, link_offsets = (
            writer(name, np.int64) for name in ("first_rows", "word_offsets", "link_offsets")
        )
        for batch, source_digests, sizes, batch_longest in _regroup_by_source(batches):
            longest = max(longest, batch_longest)
            sizes, logarithms, batch = best_entries(batch, sizes, layout, lm, limit, lm_words)
            digests.append(source_digests)
            first_rows.append(scores.length + ragged.offsets_of(sizes)[:-1])
            scores.append(logarithms)
            targets = vocabulary.encode(batch["target"])
            word_offsets.append(words.length + targets.offsets[:-1])
            words.append(targets.values)
            pairs = tokens.from_lists(batch["links"])
            link_offsets.append(links.length + pairs.offsets[:-1] // 2)
            links.append(pairs.values.reshape(-1, 2))
        for offsets, values in ((first_rows, scores), (word_offsets, words), (link_offsets, links)):
            offsets.append(np.array([values.length]))

    slots = create_array(folder / "slots.npy", np.uint32, _SLOTS_PER_SOURCE * digests.length + 1)
    if not _fill_slots(SourcePhrases(load_array(folder / "digests.npy"), slots)):
        raise UserError("The phrase table is not sorted by its source phrases. Build it again.")
    save_strings(folder / "vocabulary.arrow", list(vocabulary.ids))
    np.save(folder / "lm_ids.npy", lm.word_ids(map(language_model_word, vocabulary.ids)))
    np.save(folder / "longest_source.npy", np.array([longest]))


def best_entries(
    batch: pa.RecordBatch,
    sizes: np.ndarray,
    layout: IndexLayout,
    lm: NgramLookup,
    limit: int,
    lm_words: Callable[[pa.Array], Ragged],
) -> tuple[np.ndarray, np.ndarray, pa.RecordBatch]:
    """Apply the table limit to source phrases with `sizes` rows each.

    Return their new sizes, the logarithms of the kept rows' scores, and their targets and links.
    `lm_words` converts target phrases to the ids of `lm`.
    """
    scores = floored_log(np.stack([_column(batch, name) for name in layout.scores])).T
    entries = batch.select(["target", "links"])
    if not limit or sizes.max() <= limit:
        return sizes, scores, entries
    kept = np.ones(len(batch), bool)
    kept[_rows_over_limit(batch, sizes, layout, lm, limit, lm_words)] = False
    return np.minimum(sizes, limit), scores.compress(kept, axis=0), entries.filter(kept)


def _column(batch: pa.RecordBatch, name: str) -> np.ndarray:
    """Return a column of probabilities. A missing column or value is 1, so it has no effect."""
    if name not in batch.schema.names:
        return np.ones(len(batch), np.float32)
    column = batch[name].fill_null(1) if batch[name].null_count else batch[name]
    return column.to_numpy().astype(np.float32, copy=False)


def _regroup_by_source(
    batches: Iterable[pa.RecordBatch],
) -> Iterator[tuple[pa.RecordBatch, np.ndarray, np.ndarray, int]]:
    """Regroup the batches so that no source phrase is split between two of them.

    Each batch comes with the three results of `summarize_sources`.
    """
    pending = None
    for batch in batches:
        if pending is not None:
            # Only the pending phrase's own rows are copied, never a whole batch.
            same = pc.sum(pc.equal(batch["source"], pending["source"][0])).as_py() or 0
            pending, batch = pa.concat_batches([pending, batch[:same]]), batch[same:]
            if len(batch):
                yield pending, *summarize_sources(pending)
        if len(batch):
            digests, sizes, longest = summarize_sources(batch)
            complete_rows = len(batch) - int(sizes[-1])
            pending = batch[complete_rows:]
            if complete_rows:
                yield batch[:complete_rows], digests[:-1], sizes[:-1], longest
    if pending is not None:
        yield pending, *summarize_sources(pending)


def summarize_sources(batch: pa.RecordBatch) -> tuple[np.ndarray, np.ndarray, int]:
    """Return each source phrase's hash and row count, and the longest one's length in words."""
    digests = np.empty(len(batch), np.uint64)
    longest = _hash_phrases(tokens.from_strings(batch["source"]), digests)
    firsts = np.flatnonzero(np.append(True, digests[1:] != digests[:-1]))
    return digests[firsts], np.diff(firsts, append=len(batch)), longest


def _rows_over_limit(
    batch: pa.RecordBatch,
    sizes: np.ndarray,
    layout: IndexLayout,
    lm: NgramLookup,
    limit: int,
    lm_words: Callable[[pa.Array], Ragged],
) -> np.ndarray:
    """Return the rows that are not among the best `limit` of their source phrase."""
    over_limit = np.flatnonzero(sizes > limit)
    rows, offsets = ragged.ranges(ragged.offsets_of(sizes)[over_limit], sizes[over_limit])
    entries = batch.select(["target", *layout.ranking]).take(rows)
    targets = lm_words(entries["target"])
    lm_scores = feature_defs.LOG_10 * lm.score_words(*targets, sentences=False)
    ranking = layout.lm_weight * lm_scores + layout.word_bonus * ragged.lengths(targets)
    for name, weight in layout.ranking.items():
        ranking += weight * floored_log(_column(entries, name))
    firsts = offsets[:-1].repeat(sizes[over_limit])
    return rows[np.lexsort((-ranking, firsts))][np.arange(len(rows)) - firsts >= limit]


@kernel
def _hash_phrases(phrases: Ragged, digests: np.ndarray) -> int:
    """Hash each phrase with a space after it, and return the longest one's length in words."""
    longest = 0
    for row in range(len(digests)):
        start, end = phrases.offsets[row], phrases.offsets[row + 1]
        digests[row] = mix(mix_bytes(HASH_SEED, phrases.values, start, end), _SPACE)
        words = 1
        for position in range(start, end):
            words += phrases.values[position] == _SPACE
        longest = max(longest, words)
    return longest


@kernel
def _fill_slots(sources: SourcePhrases) -> bool:
    """Fill the hash table. Return False if a source phrase occurs twice."""
    for number in range(len(sources.digests)):
        slot = source_slot(sources, sources.digests[number])
        if sources.slots[slot]:
            return False
        sources.slots[slot] = number + 1
    return True
