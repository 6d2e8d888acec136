"""The translation options of one sentence, before weights are applied; Koehn (2003), 3.3.3.1.

They come from the phrase table, from the caller, and from unknown words, which translate as
themselves.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from phrasemill.decoder import features as known
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.sentence import Sentence, Supplied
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


class Options(NamedTuple):
    """One row for each option."""

    starts: np.ndarray
    ends: np.ndarray
    holes: np.ndarray  # bit k is set if the option leaves out the source word at its start + k
    words: Ragged  # target word ids
    links: Ragged  # (source, target) positions within the option
    features: np.ndarray  # the values that do not depend on the context; the rest are 0
    orientations: np.ndarray  # log probabilities of the reordering model, in the table's order

    def sizes(self) -> np.ndarray:
        """How many source words each option covers."""
        return self.ends - self.starts - np.bitwise_count(self.holes)

    def positions(self) -> Ragged:
        """The source words that each option covers."""
        widths = self.ends - self.starts
        spans = ranges(self.starts, widths)
        if not self.holes.any():
            return spans
        left_out = self.holes.repeat(widths) >> (spans.values - self.starts.repeat(widths)) & 1
        return Ragged(spans.values[left_out == 0], offsets_of(self.sizes()))

    def take(self, rows: np.ndarray) -> "Options":
        return Options(
            *(take(part, rows) if isinstance(part, Ragged) else part[rows] for part in self)  # type: ignore[arg-type]
        )

    def followed_by(self, other: "Options") -> "Options":
        return Options(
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


class SentenceVocabulary:
    """A target vocabulary, and after it the new words that one sentence brings."""

    def __init__(self, base: TargetVocabulary) -> None:
        self.base = base
        self.new_words: dict[str, int] = {}

    def add(self, word: str) -> int:
        if word in self.base.ids:
            return self.base.ids[word]
        return self.new_words.setdefault(word, len(self.base.words) + len(self.new_words))

    def spell(self, ids: np.ndarray) -> list[str]:
        words, new_words, size = self.base.words, list(self.new_words), len(self.base.words)
        return [words[each] if each < size else new_words[each - size] for each in ids.tolist()]

    def lm_ids(self, ids: np.ndarray) -> np.ndarray:
        if not self.new_words:
            return self.base.lm_ids[ids]
        return self.translate(ids, self.base.lm_ids, self.base.lm.word_ids(self.new_words))

    def translate(self, ids: np.ndarray, of_base: np.ndarray, of_new: np.ndarray) -> np.ndarray:
        """Look word ids up in a table that has one part for the base and one for the new words."""
        new = ids >= len(of_base)
        values = np.empty(len(ids), of_base.dtype)
        values[~new] = of_base[ids[~new]]
        values[new] = of_new[ids[new] - len(of_base)]
        return values


class Inventory(Protocol):
    """A table of translations."""

    vocabulary: TargetVocabulary

    def options(self, tokens: Sequence[str], features: FeatureSet) -> Options:
        """All entries that match a part of the sentence, with the table's own feature values."""
        ...


def collect_options(
    sentence: Sentence, inventory: Inventory, features: FeatureSet
) -> tuple[Options, SentenceVocabulary]:
    """Options with which the whole sentence can always be covered."""
    options = inventory.options(sentence.tokens, features)
    vocabulary = SentenceVocabulary(inventory.vocabulary)
    reserved = np.zeros(len(sentence.tokens), bool)
    for start, end in sentence.exclusive_spans():
        reserved[start:end] = True
    supplied = [
        option
        for option in sentence.supplied
        if option.exclusive or not reserved[option.start : option.end].any()
    ]
    if reserved.any():
        before = ragged.offsets_of(reserved)
        options = options.take(np.flatnonzero(before[options.starts] == before[options.ends]))

    translatable = reserved.copy()
    single = (options.ends - options.starts == 1) & (lengths(options.words) > 0)
    translatable[options.starts[single]] = True
    unknown = [
        Supplied(position, position + 1, [sentence.tokens[position]])
        for position in np.flatnonzero(~translatable).tolist()
    ]
    if supplied or unknown:
        extra = _as_options([*supplied, *unknown], vocabulary, options)
        column = features.column(known.SUPPLIED)
        probabilities = np.array([option.probability for option in supplied], float)
        extra.features[: len(supplied), column] = floored_log(probabilities)
        extra.features[: len(supplied), column + 1] = 1
        extra.features[len(supplied) :, features.column(known.UNKNOWN_WORD)] = known.LOG_ZERO
        options = options.followed_by(extra)

    options.features[:, features.column(known.WORD_PENALTY)] = -lengths(options.words)
    if known.PHRASE_PENALTY in features:
        options.features[:, features.column(known.PHRASE_PENALTY)] = 1
    return options, vocabulary


def floored_log(probabilities: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(probabilities), known.LOG_ZERO)


def _as_options(given: list[Supplied], vocabulary: SentenceVocabulary, like: Options) -> Options:
    return Options(
        starts=np.array([option.start for option in given]),
        ends=np.array([option.end for option in given]),
        holes=np.zeros(len(given), np.int64),
        words=from_rows([map(vocabulary.add, each.tokens) for each in given], like.words.values),
        links=from_rows([option.word_links() for option in given], like.links.values),
        features=np.zeros((len(given), like.features.shape[1])),
        orientations=np.zeros((len(given), 6), np.float32),
    )
