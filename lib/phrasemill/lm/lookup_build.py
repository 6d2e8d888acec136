"""Builds the arrays that `lm.lookup` reads.

Input: the rows of an `lm` table, by ascending order. Output: a folder of memory-mappable files.

The rows are inserted in one pass, a batch at a time. Nearly every probe of the hash table misses
the processor's cache, so each kernel makes one probe for each row of a batch, and prefetches.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import UserError
from phrasemill.formats.arrays import ArrayWriter, create_array, save_strings
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.prefetch import PREFETCH_DISTANCE, prefetch
from phrasemill.kernels.ragged import Ragged
from phrasemill.kernels.threads import map_in_order
from phrasemill.lm.lookup import (
    BEGIN,
    EMPTY_STATE,
    ENTRY,
    UNKNOWN,
    NgramLookup,
    ProbingModel,
    find_slot,
    first_slot,
    follower_bit,
)
from phrasemill.lm.markers import MARKERS
from phrasemill.text import tokens, word_table
from phrasemill.text.word_table import WordTable

BATCH_ROWS = 1 << 16
_SLOTS_PER_NGRAM = 1.5
_MISSING = -2
_LOG10_FLOOR = -100.0
"""The floor of all log10 scores. It is also the log10 probability of `<unk>` in a model that has
none. A word without a unigram gets the probability of `<unk>`."""

Batches = Iterable[pa.RecordBatch]


class GrowingVocabulary:
    """Gives words ids in the order in which they first appear."""

    def __init__(self, words: Sequence[str] = ()) -> None:
        self.ids = {word: number for number, word in enumerate(words)}

    def encode(self, column: pa.Array) -> Ragged:
        rows, words = tokens.encode(column)
        ids = self.ids
        numbers = np.array([ids.setdefault(word, len(ids)) for word in words.to_pylist()], np.int32)
        return Ragged(numbers[rows.values], rows.offsets)


class _UnlistedWordError(Exception):
    """A longer n-gram has a word without a unigram."""


def build_lookup(rows: pa.Table | Batches) -> NgramLookup:
    """Make a look-up, in temporary files, of rows that fit in memory. They may be in any order."""
    if not isinstance(rows, pa.Table):
        rows = pa.concat_tables(pa.table(batch) for batch in rows)
    rows = rows.sort_by("order")
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        write_lookup(partial(rows.to_batches, BATCH_ROWS), len(rows), Path(folder))
        return NgramLookup.open(Path(folder))


def write_lookup(read: Callable[[], Batches], rows: int, folder: Path) -> None:
    """Write the look-up of a table with this many rows. Each call of `read` starts at the first."""
    first = takewhile(lambda batch: batch["order"][0].as_py() == 1, filter(len, read()))
    unigrams = [batch.filter(pc.equal(batch["order"], 1)) for batch in first]
    if not unigrams:
        raise UserError("The language model has no unigrams. Build it from some text.")
    longer = rows - sum(map(len, unigrams))
    try:
        _write(read(), _words_of(unigrams), longer, folder)
    except _UnlistedWordError:
        _write(read(), _words_of(read()), longer, folder)


def _words_of(batches: Batches) -> list[str]:
    words = (tokens.encode(batch["ngram"])[1].to_pylist() for batch in batches)
    return list(dict.fromkeys(chain(MARKERS, chain.from_iterable(words))))


def _write(batches: Batches, words: list[str], longer: int, folder: Path) -> None:
    slots = len(words) + int(longer * _SLOTS_PER_NGRAM) + 1
    if slots >= 2**31:
        raise UserError(
            f"The language model has {longer:,} n-grams, more than the decoder can index. "
            "Prune it, or lower its order."
        )
    # Random writes to a mapped file are several times slower: its pages are small, and each is
    # written out again and again.
    in_memory = slots * ENTRY.itemsize < psutil.virtual_memory().available / 2
    path = folder / "entries.npy"
    entries = np.zeros(slots, ENTRY) if in_memory else create_array(path, ENTRY, slots)
    order = _fill(ProbingModel(entries, len(words)), batches, words)
    if in_memory:
        with ArrayWriter(path, ENTRY) as writer:
            writer.append(entries)
    save_strings(folder / "words.arrow", words)
    np.save(folder / "order.npy", np.array([order]))


def _fill(model: ProbingModel, batches: Batches, words: list[str]) -> int:
    """Insert all rows, and return the highest order."""
    entries, unigrams = model.entries, model.entries[: model.unigrams]
    unigrams["context"] = unigrams["shorter"] = EMPTY_STATE
    unigrams["word"], unigrams["probability"] = np.arange(model.unigrams), np.nan
    parse = partial(_parse, word_table.build_word_table(pa.array(words, pa.string())))
    order = 1
    undecided: list[np.ndarray] = []
    for ngrams, scores in chain.from_iterable(map_in_order(parse, batches, None, ahead=2)):
        if len(ngrams) < order:
            raise UserError("The language model is not sorted by its orders. Build it again.")
        if len(ngrams) > order:
            _skip_non_states(entries, undecided)
            order, undecided = len(ngrams), []
        if order > 1:
            undecided.append(_insert_ngrams(model, ngrams, scores, words))
        else:
            unigrams["probability"][ngrams[0]], unigrams["backoff"][ngrams[0]] = scores
            unigrams["followers"][ngrams[0]] = scores[1] != 0
    _skip_non_states(entries, undecided)
    floor = np.fmax(unigrams["probability"][UNKNOWN], _LOG10_FLOOR)
    unigrams["probability"][np.isnan(unigrams["probability"])] = floor
    return order


def _parse(words: WordTable, batch: pa.RecordBatch) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return `ids[position, ngram]` and the two rows of scores, for each order in the batch."""
    ids, offsets = word_table.encode(batch["ngram"], words)
    if ids.min(initial=0) == word_table.UNLISTED:
        raise _UnlistedWordError
    columns = [batch["log10_probability"], batch["log10_backoff"].fill_null(0)]
    scores = np.maximum(np.array(columns, np.float32), _LOG10_FLOOR)

    def runs() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        firsts = np.flatnonzero(np.diff(np.diff(offsets), prepend=-1)).tolist()
        for first, end in zip(firsts, [*firsts[1:], len(batch)], strict=False):
            ngrams = ids[offsets[first] : offsets[end]].reshape(end - first, -1).T.copy()
            # Some toolkits list "<s> <s>", which no sentence has.
            possible = (ngrams[1:] != BEGIN).all(axis=0)
            yield ngrams.compress(possible, axis=1), scores[:, first:end].compress(possible, axis=1)

    return list(runs())


def _insert_ngrams(
    model: ProbingModel, ngrams: np.ndarray, scores: np.ndarray, words: list[str]
) -> np.ndarray:
    """Insert n-grams of one order. Return those whose `shorter` is not yet known to be a state."""
    contexts = ngrams[0]
    for column in ngrams[1:-1]:
        contexts = _find_all(model, contexts, column)
        if contexts.min(initial=0) == _MISSING:
            ngram = [words[word] for word in ngrams[:, contexts.argmin()]]
            raise UserError(
                f"The language model has the n-gram '{' '.join(ngram)}' but not its context "
                f"'{' '.join(ngram[:-1])}'. Prune it with a tool that keeps contexts."
            )
    # Find the longest n-gram that each ends in. Unless the model is pruned, one round finds all.
    shorter, states, rows = ngrams[-1].copy(), contexts, np.arange(len(contexts))
    while len(rows):
        states = model.entries["shorter"][states]
        rows, states = rows[states != EMPTY_STATE], states[states != EMPTY_STATE]
        found = _find_all(model, states, ngrams[-1].take(rows))
        shorter[rows] = np.where(found == _MISSING, shorter.take(rows), found)
        rows, states = rows[found == _MISSING], states[found == _MISSING]
    undecided = np.empty(len(contexts), np.int32)
    return undecided[: _insert(model, contexts, ngrams[-1], shorter, scores, undecided)].copy()


def _skip_non_states(entries: np.ndarray, undecided: list[np.ndarray]) -> None:
    """Only when an order is complete is it known which n-grams of the one below are states."""
    for slots in undecided:
        shorter = entries["shorter"][slots]
        is_state = entries["followers"][shorter] != 0
        entries["shorter"][slots] = np.where(is_state, shorter, entries["shorter"][shorter])


def _find_all(model: ProbingModel, contexts: np.ndarray, words: np.ndarray) -> np.ndarray:
    found = np.empty(len(words), np.int32)
    _find(model, contexts, words, found)
    return found


@kernel
def _find(model: ProbingModel, contexts: np.ndarray, words: np.ndarray, found: np.ndarray) -> None:
    for row in range(len(words)):
        later = min(row + 3 * PREFETCH_DISTANCE, len(words) - 1)
        ahead = first_slot(model, contexts[later], words[later])
        prefetch(model.entries, ahead)
        prefetch(model.entries, ahead + 2)
        slot = find_slot(model, contexts[row], words[row])
        found[row] = slot if model.entries[slot].word else _MISSING


@kernel
def _insert(
    model: ProbingModel,
    contexts: np.ndarray,
    words: np.ndarray,
    shorter: np.ndarray,
    scores: np.ndarray,
    undecided: np.ndarray,
) -> int:
    entries, count = model.entries, 0
    for row in range(len(words)):
        later = min(row + 2 * PREFETCH_DISTANCE, len(words) - 1)
        ahead = first_slot(model, contexts[later], words[later])
        prefetch(entries, ahead)
        prefetch(entries, ahead + 2)
        prefetch(entries, contexts[later])
        prefetch(entries, shorter[later])
        entries[contexts[row]].followers |= follower_bit(words[row])
        slot = find_slot(model, contexts[row], words[row])
        entry = entries[slot]
        entry.context, entry.word, entry.shorter = contexts[row], words[row], shorter[row]
        entry.probability, entry.backoff = scores[0, row], scores[1, row]
        # An n-gram with a backoff weight is a state even if all its continuations are pruned.
        entry.followers = scores[1, row] != 0
        undecided[count] = slot
        count += entries[shorter[row]].followers == 0
    return count
