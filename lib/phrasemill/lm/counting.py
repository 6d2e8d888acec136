"""Counts n-grams within one task.

Input: an Arrow column of sentences, or of n-grams with their counts. Output: arrays of word ids
with counts.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.lm.markers import BEGIN, END, LOOKALIKE, MARKERS
from phrasemill.lm.ngram_arrays import Integers, NgramArrays, sort_into_runs
from phrasemill.lm.vocabulary import NgramVocabulary, encode, escape_tokens


def count_sentences(
    sentences: pa.Array, order: int, vocabulary: NgramVocabulary
) -> Iterator[NgramArrays]:
    """Count the n-grams of `<s> sentence </s>`, for each order from 1 to `order`."""
    tokens, starts = encode(_escape_sentences(sentences), vocabulary)
    starts = starts + 2 * np.arange(len(starts))
    stream = np.full(starts[-1], -1, np.int32)
    stream[starts[:-1]] = vocabulary.begin
    stream[starts[1:] - 1] = vocabulary.end
    stream[stream < 0] = tokens
    # Sorting the longest n-grams, padded with `</s>`, also sorts their prefixes of every order.
    next_positions = np.arange(len(stream)) + (stream != vocabulary.end)
    windows = [stream]
    while len(windows) < order:
        windows.append(windows[-1].take(next_positions))
    words, _, _ = sort_into_runs(np.stack(windows))
    starts_run = np.arange(len(stream)) == 0
    for length, column in enumerate(words, start=1):
        starts_run[1:] |= column[1:] != column[:-1]
        run_starts = np.flatnonzero(starts_run)
        counts = np.diff(run_starts, append=len(stream))
        if length > 1:
            unpadded = words[length - 2].take(run_starts) != vocabulary.end
            run_starts, counts = run_starts[unpadded], counts[unpadded]
        yield NgramArrays(words[:length].take(run_starts, axis=1), counts[None])


def parse_counts(
    ngrams: pa.Array, counts: Integers, vocabulary: NgramVocabulary
) -> Iterator[NgramArrays]:
    """Convert n-grams from text to word ids, and yield them with their counts, order by order."""
    ids, starts = encode(ngrams, vocabulary)
    lengths = np.diff(starts)
    if len(lengths) and lengths.min() == lengths.max():
        yield NgramArrays(np.ascontiguousarray(ids.reshape(len(lengths), -1).T), counts[None])
        return
    for length in np.flatnonzero(np.bincount(lengths)):
        rows = np.flatnonzero(lengths == length)
        firsts = starts[rows]
        words = np.stack([ids[firsts + position] for position in range(length)])
        yield NgramArrays(words, counts[rows][None])


def count_words(sentences: pa.Array) -> pa.RecordBatch:
    """Count each distinct `word`, escaped as in the `ngrams` table, and `<s>` and `</s>`."""
    counted = pc.split_pattern(sentences.cast(pa.large_string()), " ").flatten().value_counts()
    words, counts = counted.filter(pc.not_equal(counted.field("values"), "")).flatten()
    words = pa.concat_arrays([escape_tokens(words).cast(pa.string()), pa.array([BEGIN, END])])
    return pa.record_batch({"word": words, "count": np.append(counts, [len(sentences)] * 2)})


def _may_hold_marker(sentences: pa.Array) -> bool:
    text = bytes(sentences.buffers()[2] or b"")
    return b"<" in text and any(marker.encode() in text for marker in MARKERS)


def add_word_counts(one: pa.RecordBatch, other: pa.RecordBatch) -> pa.RecordBatch:
    """Add up two results of `count_words`."""
    both = pa.concat_batches([one, other])
    numbered = both["word"].dictionary_encode()
    counts = np.bincount(numbered.indices, both["count"]).astype(np.int64)
    return pa.record_batch({"word": numbered.dictionary, "count": counts})


def _escape_sentences(sentences: pa.Array) -> pa.Array:
    """Apply `markers.escape_token` to every token. The result may have double spaces."""
    if not _may_hold_marker(sentences):
        return sentences
    # Matches may not overlap, so each token needs a space of its own on either side.
    spaced = pc.replace_substring(sentences, " ", "  ")
    return pc.replace_substring_regex(spaced, f"(^| )({LOOKALIKE})( |$)", r"\1\\\2\3")
