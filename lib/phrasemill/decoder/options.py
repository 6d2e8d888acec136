"""Collects one sentence's translation options, before weighting; Koehn (2003), 3.3.3.1.

Options come from the phrase table, from the caller, and from unknown words, which translate as
themselves.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.sentence import InputSentence, SuppliedOption
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import (
    Ragged,
    concatenate,
    from_rows,
    lengths,
    offsets_of,
    ranges,
    take,
)
from phrasemill.lm.lookup import NgramLookup
from phrasemill.text.masking import unmatched_span


class TranslationOptions(NamedTuple):
    """A sentence's translation options as parallel arrays, with one row for each option."""

    starts: np.ndarray
    ends: np.ndarray
    holes: np.ndarray  # bit k is set if the option leaves out the source word at its start + k
    words: Ragged  # target word ids
    links: Ragged  # (source, target) positions within the option
    features: np.ndarray  # the values of the stateless features; the rest are 0
    orientations: np.ndarray  # lexicalised reordering log probabilities, in the table's order

    def sizes(self) -> np.ndarray:
        """Return the number of source words that each option covers."""
        return self.ends - self.starts - np.bitwise_count(self.holes)

    def positions(self) -> Ragged:
        """Return the source positions that each option covers."""
        widths = self.ends - self.starts
        spans = ranges(self.starts, widths)
        if not self.holes.any():
            return spans
        left_out = self.holes.repeat(widths) >> (spans.values - self.starts.repeat(widths)) & 1
        return Ragged(spans.values[left_out == 0], offsets_of(self.sizes()))

    def take(self, rows: np.ndarray) -> "TranslationOptions":
        return TranslationOptions(
            *(take(part, rows) if isinstance(part, Ragged) else part[rows] for part in self)  # type: ignore[arg-type]
        )

    def concatenate(self, other: "TranslationOptions") -> "TranslationOptions":
        return TranslationOptions(
            *(
                concatenate(parts) if isinstance(parts[0], Ragged) else np.concatenate(parts)  # type: ignore[arg-type]
                for parts in zip(self, other, strict=True)
            )
        )


class TargetVocabulary:
    """The target words of a table, and their ids in a language model."""

    def __init__(self, words: list[str], lm: NgramLookup, lm_ids: np.ndarray) -> None:
        self.words = words
        self.lm = lm
        self.lm_ids = lm_ids

    @cached_property
    def ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words)}

    @cached_property
    def unmatched_spans(self) -> np.ndarray:
        """The ids of protected spans that only the target side of a training pair had."""
        bracketed = (number for number, word in enumerate(self.words) if word >= "⟦")
        return np.array([number for number in bracketed if unmatched_span(self.words[number])])


class SentenceVocabulary:
    """A table's target vocabulary, extended with the new words of one sentence."""

    def __init__(self, base: TargetVocabulary) -> None:
        self.base = base
        self.new_words: dict[str, int] = {}

    def add(self, word: str) -> int:
        if word in self.base.ids:
            return self.base.ids[word]
        return self.new_words.setdefault(word, len(self.base.words) + len(self.new_words))

    def ids_to_words(self, ids: np.ndarray) -> list[str]:
        words, new_words, size = self.base.words, list(self.new_words), len(self.base.words)
        return [
            words[word_id] if word_id < size else new_words[word_id - size]
            for word_id in ids.tolist()
        ]

    def lm_ids(self, ids: np.ndarray) -> np.ndarray:
        if not self.new_words:
            return self.base.lm_ids[ids]
        return self.map_ids(ids, self.base.lm_ids, self.base.lm.word_ids(self.new_words))

    def map_ids(
        self, ids: np.ndarray, base_values: np.ndarray, new_values: np.ndarray
    ) -> np.ndarray:
        """Map word ids through two arrays, one for the base words and one for the new words."""
        new = ids >= len(base_values)
        values = np.empty(len(ids), base_values.dtype)
        values[~new] = base_values[ids[~new]]
        values[new] = new_values[ids[new] - len(base_values)]
        return values


class PhraseInventory(Protocol):
    """A table of phrase pairs or tuples, in which the decoder looks up its options."""

    vocabulary: TargetVocabulary

    def options(self, tokens: Sequence[str], features: FeatureSet) -> TranslationOptions:
        """Return all entries that match part of the sentence, with the table's feature values."""
        ...


def collect_options(
    sentence: InputSentence, inventory: PhraseInventory, features: FeatureSet
) -> tuple[TranslationOptions, SentenceVocabulary]:
    """Return the sentence's options, which can always cover all of it, and their vocabulary.

    This sets the word penalty, the phrase penalty and the unknown word penalty.
    """
    options = inventory.options(sentence.tokens, features)
    vocabulary = SentenceVocabulary(inventory.vocabulary)
    if sentence.masked and len(unmatched := inventory.vocabulary.unmatched_spans):
        # Only the stored translation of this very line may add a placeholder or an address.
        words = options.words
        adding = ragged.row_numbers(words.offsets)[np.isin(words.values, unmatched)]
        partial = adding[options.sizes()[adding] < len(sentence.tokens)]
        options = options.take(np.setdiff1d(np.arange(len(options.starts)), partial))
    reserved = np.zeros(len(sentence.tokens), bool)
    for start, end in sentence.exclusive_spans():
        reserved[start:end] = True
    supplied = [
        option
        for option in sentence.supplied
        if option.exclusive or not reserved[option.start : option.end].any()
    ]
    if reserved.any():
        reserved_before = ragged.offsets_of(reserved)
        options = options.take(
            np.flatnonzero(reserved_before[options.starts] == reserved_before[options.ends])
        )

    translatable = reserved.copy()
    single = (options.ends - options.starts == 1) & (lengths(options.words) > 0)
    translatable[options.starts[single]] = True
    if not (has_words := lengths(options.words) > 0).all():
        # A word that can only be deleted is passed through, which its deletion would always beat.
        options = options.take(np.flatnonzero(has_words | translatable[options.starts]))
    unknown = [
        SuppliedOption(position, position + 1, [sentence.tokens[position]])
        for position in np.flatnonzero(~translatable).tolist()
    ]
    if supplied or unknown:
        extra = _as_options([*supplied, *unknown], vocabulary, options)
        column = features.column(feature_defs.SUPPLIED)
        probabilities = np.array([option.probability for option in supplied], float)
        extra.features[: len(supplied), column] = floored_log(probabilities)
        extra.features[: len(supplied), column + 1] = 1
        extra.features[len(supplied) :, features.column(feature_defs.UNKNOWN_WORD)] = (
            feature_defs.LOG_ZERO
        )
        options = options.concatenate(extra)

    options.features[:, features.column(feature_defs.WORD_PENALTY)] = -lengths(options.words)
    if feature_defs.PHRASE_PENALTY in features:
        options.features[:, features.column(feature_defs.PHRASE_PENALTY)] = 1
    return options, vocabulary


def floored_log(probabilities: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(probabilities), feature_defs.LOG_ZERO)


def _as_options(
    supplied: list[SuppliedOption], vocabulary: SentenceVocabulary, template: TranslationOptions
) -> TranslationOptions:
    return TranslationOptions(
        starts=np.array([option.start for option in supplied]),
        ends=np.array([option.end for option in supplied]),
        holes=np.zeros(len(supplied), np.int64),
        words=from_rows(
            [map(vocabulary.add, option.tokens) for option in supplied], template.words.values
        ),
        links=from_rows([option.word_links() for option in supplied], template.links.values),
        features=np.zeros((len(supplied), template.features.shape[1])),
        orientations=np.zeros((len(supplied), 6), np.float32),
    )
