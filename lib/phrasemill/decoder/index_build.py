"""Writing the files of `index.py` from rows sorted by source phrase, a batch at a time.

Of each source phrase only the best translations are kept. They are ranked once, by fixed weights
and the language model's score without context. Ranking by tuned weights instead would let a large
word bonus crowd out the short translations that the tuner was counting on.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.decoder import features as known
from phrasemill.decoder.index import REORDERING_COLUMNS, TRANSLATION_COLUMNS, Sources, source_slot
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

_SPACE = ord(" ")
_SLOTS_PER_SOURCE = 2


class Layout(NamedTuple):
    """Which probabilities an index holds, and how it ranks a source phrase's translations."""

    scores: tuple[str, ...]
    ranking: dict[str, float]  # the weight of a column's logarithm
    lm_weight: float
    word_bonus: float

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(["source", "target", "links", *self.scores, *self.ranking]))


PHRASE_LAYOUT = Layout(
    scores=TRANSLATION_COLUMNS + REORDERING_COLUMNS,
    ranking=dict(zip(TRANSLATION_COLUMNS, known.TRANSLATION_MODEL.defaults, strict=True)),
    lm_weight=known.LANGUAGE_MODEL.defaults[0],
    word_bonus=-known.WORD_PENALTY.defaults[0],
)


def build_index(
    batches: Iterable[pa.RecordBatch], layout: Layout, lm: NgramLookup, limit: int, folder: Path
) -> None:
    """Keep at most `limit` translations of each source phrase; all of them if it is 0."""
    vocabulary = GrowingVocabulary()
    longest = 1
    with ExitStack() as stack:

        def writer(name: str, dtype: type, *row_shape: int) -> ArrayWriter:
            return stack.enter_context(ArrayWriter(folder / f"{name}.npy", dtype, row_shape))

        scores = writer("scores", np.float32, len(layout.scores))
        words, links = writer("words", np.int32), writer("links", np.int16, 2)
        digests = writer("digests", np.uint64)
        first_rows, word_offsets, link_offsets = (
            writer(name, np.int64) for name in ("first_rows", "word_offsets", "link_offsets")
        )
        for batch, source_digests, sizes, longest_here in _whole_sources(batches):
            longest = max(longest, longest_here)
            kept = np.ones(len(batch), bool)
            if limit and sizes.max() > limit:
                kept[_surplus(batch, sizes, layout, lm, limit)] = False
                sizes = np.minimum(sizes, limit)
            digests.append(source_digests)
            first_rows.append(scores.length + ragged.offsets_of(sizes)[:-1])
            probabilities = np.stack([_column(batch, name) for name in layout.scores])
            scores.append(floored_log(probabilities).T[kept])
            batch = batch.select(["target", "links"]).filter(kept)
            targets = vocabulary.encode(batch["target"])
            word_offsets.append(words.length + targets.offsets[:-1])
            words.append(targets.values)
            pairs = tokens.from_lists(batch["links"])
            link_offsets.append(links.length + pairs.offsets[:-1] // 2)
            links.append(pairs.values.reshape(-1, 2))
        for offsets, values in ((first_rows, scores), (word_offsets, words), (link_offsets, links)):
            offsets.append(np.array([values.length]))

    slots = create_array(folder / "slots.npy", np.uint32, _SLOTS_PER_SOURCE * digests.length + 1)
    if not _fill_slots(Sources(load_array(folder / "digests.npy"), slots)):
        raise UserError("The phrase table is not sorted by its source phrases. Build it again.")
    save_strings(folder / "vocabulary.arrow", list(vocabulary.ids))
    np.save(folder / "lm_ids.npy", lm.word_ids(vocabulary.ids))
    np.save(folder / "longest_source.npy", np.array([longest]))


def _column(batch: pa.RecordBatch, name: str) -> np.ndarray:
    """A column of probabilities; one that is left out has no effect."""
    if name not in batch.schema.names:
        return np.ones(len(batch), np.float32)
    return batch[name].fill_null(1).to_numpy().astype(np.float32, copy=False)


def _whole_sources(
    batches: Iterable[pa.RecordBatch],
) -> Iterator[tuple[pa.RecordBatch, np.ndarray, np.ndarray, int]]:
    """Batches that split no source phrase, each with its phrases' hashes, their numbers of rows
    and the number of words of the longest."""
    held = None
    for batch in batches:
        if held is not None:
            # Only the held phrase's own rows are copied, never a whole batch.
            same = pc.sum(pc.equal(batch["source"], held["source"][0])).as_py() or 0
            held, batch = pa.concat_batches([held, batch[:same]]), batch[same:]
            if len(batch):
                yield held, *_describe(held)
        if len(batch):
            digests, sizes, longest = _describe(batch)
            whole = len(batch) - int(sizes[-1])
            held = batch[whole:]
            if whole:
                yield batch[:whole], digests[:-1], sizes[:-1], longest
    if held is not None:
        yield held, *_describe(held)


def _describe(batch: pa.RecordBatch) -> tuple[np.ndarray, np.ndarray, int]:
    digests = np.empty(len(batch), np.uint64)
    longest = _hash_phrases(tokens.from_strings(batch["source"]), digests)
    firsts = np.flatnonzero(np.append(True, digests[1:] != digests[:-1]))
    return digests[firsts], np.diff(firsts, append=len(batch)), longest


def _surplus(
    batch: pa.RecordBatch, sizes: np.ndarray, layout: Layout, lm: NgramLookup, limit: int
) -> np.ndarray:
    """The rows that are not among the best `limit` of their source phrase."""
    crowded = np.flatnonzero(sizes > limit)
    rows, offsets = ragged.ranges(ragged.offsets_of(sizes)[crowded], sizes[crowded])
    rivals = batch.select(["target", *layout.ranking]).take(rows)
    targets, words = tokens.encode(rivals["target"])
    lm_words = lm.word_ids(words.to_pylist())[targets.values]
    lm_scores = known.LOG_10 * lm.score_words(lm_words, targets.offsets, sentences=False)
    ranking = layout.lm_weight * lm_scores + layout.word_bonus * ragged.lengths(targets)
    for name, weight in layout.ranking.items():
        ranking += weight * floored_log(_column(rivals, name))
    firsts = offsets[:-1].repeat(sizes[crowded])
    return rows[np.lexsort((-ranking, firsts))][np.arange(len(rows)) - firsts >= limit]


@kernel
def _hash_phrases(phrases: Ragged, digests: np.ndarray) -> int:
    """Hash each phrase with a space after it; return the number of words of the longest."""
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
def _fill_slots(sources: Sources) -> bool:
    for number in range(len(sources.digests)):
        slot = source_slot(sources, sources.digests[number])
        if sources.slots[slot]:
            return False
        sources.slots[slot] = number + 1
    return True
