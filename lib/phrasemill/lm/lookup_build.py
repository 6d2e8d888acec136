"""Builds the arrays that `lm.lookup` reads.

Input: the rows of an `lm` table, in any order. Output: a folder of memory-mappable files.

One pass converts the words to ids and spills the rows to files by n-gram order. The orders are then
inserted from the lowest up. Only the vocabulary and one batch of rows are held in memory.
"""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa

from phrasemill.errors import UserError
from phrasemill.formats.arrays import ArrayWriter, create_array, load_array, save_strings
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import (
    BEGIN,
    EMPTY_STATE,
    ENTRY,
    UNKNOWN,
    NgramLookup,
    ProbingModel,
    find_slot,
    follower_bit,
    score_next_word,
)
from phrasemill.lm.markers import MARKERS
from phrasemill.text import tokens

BATCH_ROWS = 1 << 17
_SLOTS_PER_NGRAM = 1.5
_UNLINKED = -2
_LOG10_FLOOR = -100.0
"""The floor of all log10 scores. It is also the log10 probability of `<unk>` in a model that has
none. A word without a unigram gets the probability of `<unk>`."""


class GrowingVocabulary:
    """Gives words ids in the order in which they first appear."""

    def __init__(self, words: Sequence[str] = ()) -> None:
        self.ids = {word: number for number, word in enumerate(words)}

    def encode(self, column: pa.Array) -> Ragged:
        rows, words = tokens.encode(column)
        ids = self.ids
        numbers = np.array([ids.setdefault(word, len(ids)) for word in words.to_pylist()], np.int32)
        return Ragged(numbers[rows.values], rows.offsets)


def build_lookup(
    rows: pa.Table | Iterable[pa.RecordBatch], folder: Path | None = None
) -> NgramLookup:
    """Write the look-up into an existing folder, or keep it in temporary files without one."""
    if folder is None:
        with TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
            return build_lookup(rows, Path(temporary))
    vocabulary = GrowingVocabulary(MARKERS)
    batches = rows.to_batches(BATCH_ROWS) if isinstance(rows, pa.Table) else rows
    with TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as spill:
        counts = _spill_by_order(batches, vocabulary, Path(spill))
        if 1 not in counts:
            raise UserError("The language model has no unigrams. Build it from some text.")
        words = list(vocabulary.ids)
        longer = sum(counts.values()) - counts[1]
        slots = len(words) + int(longer * _SLOTS_PER_NGRAM) + 1
        if slots >= 2**31:
            raise UserError(
                f"The language model has {longer:,} n-grams, more than the decoder can index. "
                "Prune it, or lower its order."
            )
        model = ProbingModel(create_array(folder / "entries.npy", ENTRY, slots), len(words))
        _insert_unigrams(model, Path(spill))
        for order in sorted(counts)[1:]:
            ngrams = load_array(Path(spill, f"words-{order}.npy"))
            failed = _insert(model, ngrams, load_array(Path(spill, f"scores-{order}.npy")))
            if failed >= 0:
                ngram = [words[word] for word in ngrams[failed]]
                raise UserError(
                    f"The language model has the n-gram '{' '.join(ngram)}' but not its context "
                    f"'{' '.join(ngram[:-1])}'. Prune it with a tool that keeps contexts."
                )
    save_strings(folder / "words.arrow", words)
    np.save(folder / "order.npy", np.array([max(counts)]))
    return NgramLookup.open(folder)


def _spill_by_order(
    batches: Iterable[pa.RecordBatch], vocabulary: GrowingVocabulary, folder: Path
) -> dict[int, int]:
    """Write the word ids, probabilities and backoffs of each order. Return the rows per order."""
    writers: dict[int, tuple[ArrayWriter, ArrayWriter]] = {}
    with ExitStack() as stack:
        for batch in batches:
            words, offsets = vocabulary.encode(batch["ngram"])
            columns = [batch["log10_probability"], batch["log10_backoff"].fill_null(0)]
            scores = np.maximum(np.column_stack(columns), _LOG10_FLOOR)
            orders = np.diff(offsets)
            for order in np.flatnonzero(np.bincount(orders)).tolist():
                if order not in writers:
                    writers[order] = (
                        ArrayWriter(folder / f"words-{order}.npy", np.int32, (order,)),
                        ArrayWriter(folder / f"scores-{order}.npy", np.float32, (2,)),
                    )
                    for writer in writers[order]:
                        stack.enter_context(writer)
                chosen = np.flatnonzero(orders == order)
                writers[order][0].append(words[offsets[chosen, None] + np.arange(order)])
                writers[order][1].append(scores[chosen])
    return {order: pair[0].length for order, pair in writers.items()}


def _insert_unigrams(model: ProbingModel, folder: Path) -> None:
    words, scores = load_array(folder / "words-1.npy")[:, 0], load_array(folder / "scores-1.npy")
    unigrams = model.entries[: model.unigrams]
    unigrams["context"] = unigrams["shorter"] = EMPTY_STATE
    unigrams["word"] = np.arange(model.unigrams)
    unigrams["probability"] = scores[words == UNKNOWN, 0].max(initial=_LOG10_FLOOR)
    unigrams["probability"][words] = scores[:, 0]
    unigrams["backoff"][words] = scores[:, 1]
    unigrams["followers"] = unigrams["backoff"] != 0


@kernel
def _insert(model: ProbingModel, ngrams: np.ndarray, scores: np.ndarray) -> int:
    """Insert all n-grams of one order. Return the row of one whose context is missing, or -1."""
    entries = model.entries
    last = ngrams.shape[1] - 1
    for row in range(len(ngrams)):
        impossible = False  # some toolkits list "<s> <s>", which no sentence has
        for position in range(1, last + 1):
            impossible |= ngrams[row, position] == BEGIN
        if impossible:
            continue
        context = ngrams[row, 0]
        for position in range(1, last):
            context = find_slot(model, context, ngrams[row, position])
            if entries[context].word == 0:
                return row
        word = ngrams[row, last]
        entries[context].followers |= follower_bit(word)
        entry = entries[find_slot(model, context, word)]
        entry.context = context
        entry.word = word
        entry.probability = scores[row, 0]
        entry.backoff = scores[row, 1]
        entry.shorter = _UNLINKED
        # An n-gram with a backoff weight is a state even if all its continuations are pruned.
        entry.followers = scores[row, 1] != 0
    # Set the states to back off to. Only now is it known which n-grams of the next lower order
    # are states.
    for slot in range(model.unigrams, len(entries)):
        entry = entries[slot]
        if entry.shorter == _UNLINKED:
            entry.shorter = score_next_word(model, entries[entry.context].shorter, entry.word)[1]
    return -1
