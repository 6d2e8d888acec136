"""The words that the greedy decoder may write, taken from Model 4's p(source | target)."""

from collections.abc import Sequence

import numpy as np

from phrasemill.decoder.features import IBM_MODEL, FeatureSet
from phrasemill.decoder.options import SentenceVocabulary, TargetVocabulary, TranslationOptions
from phrasemill.ibm.distortion import log_jumps
from phrasemill.ibm.model import IbmModel, unigram
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import NgramLookup
from phrasemill.text.masking import MASKS, language_model_word
from phrasemill.word_classes.lookup import RARE

TARGET_GIVEN = 1
"""The direction that the decoder uses, as the noisy channel asks."""

_NULL = 0  # among the target words


class IbmInventory:
    """Each source word's `limit` translations of the highest p(target | source), or all for 0.

    `insertions` is the number of target words that may be written without a source word: those
    that most often had fertility 0. A protected span's mask translates only as itself.
    """

    def __init__(self, model: IbmModel, lm: NgramLookup, limit: int, insertions: int) -> None:
        vocabulary, first = model.vocabulary, int(model.vocabulary.starts[1])
        words = vocabulary.words.fill_null("").to_pylist()
        modelled = list(map(language_model_word, words[first:]))
        self.vocabulary = TargetVocabulary(words[first:], lm, lm.word_ids(modelled))
        self.class_count = vocabulary.class_count
        self.null_probability = float(model.null_probability[TARGET_GIVEN])
        self.jumps = log_jumps(model.model4_jumps[TARGET_GIVEN])
        self.fertility = np.log(model.fertility[first:])
        self._source_ids = {word: number for number, word in enumerate(words[:first]) if word}
        self._classes = vocabulary.classes[:first], vocabulary.classes[first:]

        writable = np.array([bool(word) and word not in MASKS for word in modelled])
        unlinked = vocabulary.counts[first:] * model.fertility[first:, 0] * writable
        likeliest = np.argsort(-unlinked, kind="stable")[:insertions]
        self._insertions = likeliest[unlinked[likeliest] > 0].astype(np.int32)

        given, source, expected, probability = (
            column[model.pairs.given >= first] for column in model.pairs
        )
        target = given - first
        from_null = model.backoff[first] * unigram(vocabulary)[:first]
        from_null[source[target == _NULL]] = probability[target == _NULL]
        rows = np.flatnonzero(writable[target])
        rows = rows[np.lexsort((-expected[rows], source[rows]))]
        ranks = ragged.positions(ragged.offsets_of(np.bincount(source[rows])))
        rows = rows[ranks < limit] if limit else rows
        # Each word that has a translation may also be left to NULL, as its last option.
        known = np.unique(source[rows])
        sources = np.append(source[rows], known)
        order = np.argsort(sources, kind="stable")
        self._first_rows = ragged.offsets_of(np.bincount(sources, minlength=first))
        self._targets = np.append(target[rows], np.full(len(known), _NULL))[order].astype(np.int32)
        self._scores = np.log(np.append(probability[rows], from_null[known]))[order]

    def options(self, tokens: Sequence[str], features: FeatureSet) -> TranslationOptions:
        """Return each word's options, the likeliest first. That of NULL has no target word."""
        masks = [at for at, token in enumerate(tokens) if self._is_mask(token)]
        ids = self._ids(tokens)
        ids[masks] = _NULL
        counts = self._first_rows[ids + 1] - self._first_rows[ids]
        rows = ragged.ranges(self._first_rows[ids], counts).values
        copies = np.array([self.vocabulary.ids[tokens[at]] for at in masks], np.int32)
        options = _word_options(
            np.append(np.arange(len(tokens)).repeat(counts), np.array(masks, np.int64)),
            np.append(self._targets[rows], copies),
            features,
        )
        options.features[: len(rows), features.column(IBM_MODEL)] = self._scores[rows]
        return options

    def insertions(self, length: int, features: FeatureSet) -> TranslationOptions:
        """Return the words of fertility 0, as options that start after a sentence's end."""
        return _word_options(np.full(len(self._insertions), length), self._insertions, features)

    def source_classes(self, tokens: Sequence[str]) -> np.ndarray:
        return self._classes[0][self._ids(tokens)].astype(np.int32)

    def target_classes(self, words: np.ndarray, vocabulary: SentenceVocabulary) -> np.ndarray:
        return vocabulary.map_ids(words, self._classes[1], np.full(len(vocabulary.new_words), RARE))

    def _is_mask(self, token: str) -> bool:
        return token in MASKS and token in self.vocabulary.ids

    def _ids(self, tokens: Sequence[str]) -> np.ndarray:
        """An unknown word gets the id of the source side's NULL, which has no options."""
        return np.array([self._source_ids.get(token, _NULL) for token in tokens], np.int64)


def _word_options(
    starts: np.ndarray, targets: np.ndarray, features: FeatureSet
) -> TranslationOptions:
    is_word = targets != _NULL
    offsets = ragged.offsets_of(is_word)
    return TranslationOptions(
        starts=starts,
        ends=starts + 1,
        holes=np.zeros(len(starts), np.int64),
        words=Ragged(targets[is_word], offsets),
        links=Ragged(np.zeros((offsets[-1], 2), np.int16), offsets),
        features=np.zeros((len(starts), features.size)),
        orientations=np.zeros((len(starts), 6), np.float32),
    )
