"""Lists the spans of one side that could be terms, and how much each looks like one.

A span begins and ends with a content word. A word's class is a mixture of its tag in this sentence
and of its classes in the whole corpus, so that one wrong tag loses no term.
"""

from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.ragged import ranges, row_numbers
from phrasemill.terms.counting import is_capitalized, tells_case
from phrasemill.terms.german import separated_verbs
from phrasemill.terms.sentences import (
    ADJECTIVE,
    CLASSES,
    FUNCTION,
    NOUN,
    UNTAGGED,
    VERB,
    Sentences,
)
from phrasemill.terms.vocabulary import PARTS, Vocabulary, hash_stems

GLUE = "\x1f"
"""In the text of a span, this stands between tokens that have no space between them."""

WHOLE, MODIFIER, HEAD = range(3)

_TAG_SHARE = 0.5
_HYPHENS = ("-", "‐", "‑", "·", "・")
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_OTHER_CONNECTOR = 0.15
"""The factor on a span's shape for each inner function word that is no connector."""


class Words(NamedTuple):
    """The tokens of one side with what the vocabulary knows about them."""

    sentences: Sentences
    known: pl.DataFrame
    """Each token's row of the vocabulary; nulls for a token that is not in it."""
    classes: np.ndarray
    content: np.ndarray
    vocabulary: Vocabulary


class Spans(NamedTuple):
    start: np.ndarray
    end: np.ndarray
    key: np.ndarray
    """A hash of the stems, which the inflected forms of a term share."""
    classes: np.ndarray
    """How well the span reads as a noun phrase, as an adjective and as a verb, from 0 to 1."""
    part: np.ndarray
    """WHOLE, or which part of a compound it is."""

    def take(self, rows: np.ndarray) -> "Spans":
        return Spans(*(column[rows] for column in self))


def look_up_words(sentences: Sentences, vocabulary: Vocabulary) -> Words:
    known = sentences.tokens.select("word").join(
        vocabulary.words, on="word", how="left", maintain_order="left"
    )
    classes = known.select(CLASSES).fill_null(0).to_numpy(writable=True, order="c")
    content = sentences.is_word & known["entry"].is_not_null().to_numpy()
    content &= classes[:, FUNCTION] < 0.7
    tags = sentences.tag
    if vocabulary.language.capitalizes_nouns:
        capital = sentences.in_prose & is_capitalized(sentences)
        tags = np.where(capital, NOUN, tags)
        classes[sentences.in_prose & ~capital, NOUN] *= 0.1
    tagged = np.flatnonzero(tags != UNTAGGED)
    classes[tagged] *= 1 - _TAG_SHARE
    classes[tagged, tags[tagged]] += _TAG_SHARE
    classes[~content] = np.arange(len(CLASSES)) == FUNCTION
    classes /= classes.sum(axis=1, keepdims=True)
    known = known.with_columns(
        shown=pl.when(pl.Series(tells_case(sentences, vocabulary.language)))
        .then(sentences.tokens["text"])
        .otherwise(pl.coalesce("written", sentences.tokens["text"]))
    )
    if vocabulary.language.code == "de":
        verbs, particles = separated_verbs(sentences, classes[:, VERB] > 0.4)
        joined = known["word"].gather(particles) + known["lemma"].gather(verbs).str.to_lowercase()
        keys = pl.Series(hash_stems(joined))
        changed = {"shown": joined, "key": keys, "verb_key": keys}
        known = known.with_columns(known[name].scatter(verbs, new) for name, new in changed.items())
    return Words(sentences, known, classes, content, vocabulary)


def find_spans(words: Words, max_length: int, with_parts: bool = False) -> Spans:
    """Return the spans of up to `max_length` tokens, sorted by their start and end."""
    sentences, language, content = words.sentences, words.vocabulary.language, words.content
    hyphen = sentences.among(_HYPHENS) & sentences.glued & sentences.after(sentences.glued)
    number = sentences.tokens["text"].str.contains(r"^\d{1,4}$").to_numpy()
    number = number & sentences.before(hyphen)
    noun = np.where(number, 1, words.classes[:, NOUN])
    # The factor that each token puts on a noun phrase around it.
    fit = np.where(
        content, noun + words.classes[:, ADJECTIVE], _OTHER_CONNECTOR * sentences.is_word
    )
    fit[hyphen | number] = 1
    fit[sentences.among(language.connectors)] = 0.7
    keys = words.known["key"].fill_null(0).to_numpy(writable=True)
    keys[number] = (
        sentences.tokens["text"].filter(number).cast(pl.UInt64, strict=False).fill_null(0)
    )
    limit = sentences.offsets[1:][row_numbers(sentences.offsets)]
    can_end = (content | number) & ~sentences.after(hyphen)

    start = np.flatnonzero(content & ~sentences.before(hyphen))
    key, shape = keys[start], fit[start]
    single = words.classes[start, :FUNCTION]
    # A participle that makes up a segment is a label, and no use of its verb.
    label = stands_alone(words, start, start + 1)
    label &= (words.known["key"] != words.known["verb_key"]).fill_null(False).to_numpy()[start]
    single[label] += np.outer(single[label, VERB], [0.5, 0.5, -1])
    is_verb = single.argmax(axis=1) == VERB
    single_key = np.where(is_verb, words.known["verb_key"].fill_null(0).to_numpy()[start], key)
    whole = np.full(len(fit), WHOLE)
    found = [Spans(start, start + 1, single_key, single, whole[start]).take(can_end[start])]
    if with_parts:
        at = start[words.known["head"].is_not_null().to_numpy()[start] & (noun[start] > 0.5)]
        for part, name in zip((MODIFIER, HEAD), PARTS, strict=True):
            part_keys = hash_stems(words.known[name].gather(at))
            found.append(
                Spans(at, at + 1, part_keys, words.classes[at, :FUNCTION], whole[at] + part)
            )
    for length in range(2, max_length + 1):
        last = np.minimum(start + length - 1, len(fit) - 1)
        going = (start + length <= limit[start]) & (shape * fit[last] > 0.005)
        start, last, key = start[going], last[going], key[going]
        shape = shape[going] * fit[last]
        key = np.where(hyphen[last], key, (key ^ (key >> np.uint64(29))) * _MULTIPLIER + keys[last])
        head = noun[last]
        if language.head_first:
            head = np.maximum(noun[start], 0.5 * head)
        classes = np.zeros((len(start), FUNCTION))
        classes[:, NOUN] = shape * head
        found.append(Spans(start, last + 1, key, classes, whole[start]).take(can_end[last]))
    spans = Spans(*map(np.concatenate, zip(*found, strict=True)))
    return spans.take(np.lexsort((spans.end, spans.start)))


def sum_over(values: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Sum integers over each span."""
    totals = np.concatenate([[0], np.cumsum(values, dtype=np.int64)])
    return totals[end] - totals[start]


def stands_alone(words: Words, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Mark the spans that hold all words of their segment, as a label or a heading does."""
    offsets, is_word = words.sentences.offsets, words.sentences.is_word
    sentence = np.searchsorted(offsets, start, "right") - 1
    in_sentence = sum_over(is_word, offsets[sentence], offsets[sentence + 1])
    return sum_over(is_word, start, end) == in_sentence


def span_texts(words: Words, spans: Spans) -> pl.Series:
    """Return the text of each span, without the capitals that a sentence or a heading gave it."""
    gaps = words.sentences.tokens["glued"].replace_strict({True: GLUE, False: " "})
    pieces = (gaps.cast(pl.String) + words.known["shown"]).to_arrow().cast(pa.string())
    positions, offsets = ranges(spans.start, spans.end - spans.start)
    lists = pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), pieces.take(positions))
    texts = pl.Series(pc.binary_join(lists, "")).str.slice(1)
    for part, name in zip((MODIFIER, HEAD), PARTS, strict=True):
        rows = np.flatnonzero(spans.part == part)
        texts = texts.scatter(rows, words.known[name].gather(spans.start[rows]))
    return texts
