"""The word-based decoder, which has the interface of the phrase decoder.

It maximises p(source, alignment | target) p(target) and a word bonus, each with a weight. Its
n-best list holds the best translations that the search came across.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.decoder import Decoder
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.ibm import hypothesis
from phrasemill.decoder.ibm.hypothesis import (
    CHOICES,
    FIXED,
    NONE,
    OWNERS,
    PLACES,
    GreedyProblem,
    Search,
    new_search,
)
from phrasemill.decoder.ibm.inventory import IbmInventory
from phrasemill.decoder.ibm.search import search_greedily
from phrasemill.decoder.nbest import NBestList
from phrasemill.decoder.options import SentenceVocabulary, TranslationOptions, collect_options
from phrasemill.decoder.sentence import InputSentence
from phrasemill.ibm.fertility import fill_null_insertion
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.text.masking import MASKS
from phrasemill.workspace.sections.decoder import DecoderSettings

MAX_NBEST = 1000


class GreedyDecoder(Decoder):
    inventory: IbmInventory

    def __init__(self, inventory: IbmInventory, settings: DecoderSettings) -> None:
        super().__init__(inventory, settings)
        self.features = FeatureSet(feature_defs.IBM_FEATURES)
        self.weights = self.features.defaults

    def _decode_batch(self, sentences: Sequence[InputSentence], nbest: int) -> list[NBestList]:
        return [self.decode(sentence, nbest) for sentence in sentences]

    def _decode_piece(self, sentence: InputSentence, nbest: int) -> NBestList:
        if not sentence.tokens:
            return self._decode_empty()
        options, vocabulary = collect_options(sentence, self.inventory, self.features)
        options.features[:, self.features.column(feature_defs.WORD_PENALTY)] = 0
        options = options.concatenate(
            self.inventory.insertions(len(sentence.tokens), self.features)
        )
        options = options.take(np.argsort(options.starts, kind="stable"))
        problem = self._problem(sentence.tokens, options, vocabulary)
        search = new_search(problem, min(nbest, MAX_NBEST))
        _gloss(problem, sentence, search.best)
        search_greedily(problem, search)
        return self._nbest_list(problem, search, options, vocabulary)

    def _problem(
        self, tokens: Sequence[str], options: TranslationOptions, vocabulary: SentenceVocabulary
    ) -> GreedyProblem:
        inventory, features, length = self.inventory, self.features, len(tokens)
        words, offsets = options.words
        has_words = ragged.lengths(options.words) > 0
        is_fixed = (
            (options.features[:, features.column(feature_defs.SUPPLIED) + 1] != 0)
            | (options.features[:, features.column(feature_defs.UNKNOWN_WORD)] != 0)
            | np.array([*(token in MASKS for token in tokens), False])[options.starts]
        )
        records = np.zeros(len(options.starts), hypothesis.OPTION)
        records["score"] = np.einsum("of,f->o", options.features, self.weights)
        records["kind"] = np.select(
            [is_fixed, options.starts == length, has_words],
            [FIXED, hypothesis.INSERTED, hypothesis.WORD],
            hypothesis.NULL,
        )
        records["start"], records["end"] = options.starts, options.ends
        records["first_word"], records["last_word"] = offsets[:-1], offsets[1:]
        last_words = words[offsets[1:][has_words] - 1]
        records["word"][has_words] = last_words
        records["word"][is_fixed | ~has_words] = NONE
        records["word_class"][has_words] = inventory.target_classes(last_words, vocabulary)
        null_insertion = np.zeros(length + 1)
        fill_null_insertion(inventory.null_probability, length, null_insertion)
        limit = self.settings.distortion_limit
        _, fertility, insertion, distortion = self._weight(feature_defs.IBM_MODEL).tolist()
        return GreedyProblem(
            length=length,
            options=records,
            first_option=options.starts.searchsorted(np.arange(length + 1)),
            words=words,
            lm_words=vocabulary.lm_ids(words),
            source_classes=inventory.source_classes(tokens),
            class_count=inventory.class_count,
            jumps=inventory.jumps,
            fertility=inventory.fertility,
            null_insertion=null_insertion,
            lm=self.lm.ngrams,
            weights=hypothesis.Weights(
                fertility,
                insertion,
                distortion,
                lm=self._log10_weight(feature_defs.LANGUAGE_MODEL),
                word=-float(self._weight(feature_defs.WORD_PENALTY)[0]),
            ),
            reach=2 * length if limit is None else limit,
        )

    def _nbest_list(
        self,
        problem: GreedyProblem,
        search: Search,
        options: TranslationOptions,
        vocabulary: SentenceVocabulary,
    ) -> NBestList:
        order = np.lexsort((search.pool["found"], -search.pool["score"]))
        order = order[np.isfinite(search.pool["score"][order])]
        pool, found, features = search.pool[order], search.pooled[order], self.features
        places = found[:, PLACES]
        sizes = np.where(places == NONE, 0, ragged.lengths(options.words)[places])
        words = ragged.take(options.words, places[places != NONE]).values
        word_offsets = ragged.offsets_of(sizes.sum(axis=1))

        # A fixed option counts once, at its first source word.
        choices = found[:, CHOICES, : problem.length]
        ranks, starts = np.nonzero(options.starts[choices] == np.arange(problem.length))
        chosen, firsts = choices[ranks, starts], ranks.searchsorted(np.arange(len(pool) + 1))
        values = ragged.sums(options.features[chosen], firsts)
        for offset, name in enumerate(("fertility", "insertion", "distortion"), 1):
            values[:, features.column(feature_defs.IBM_MODEL) + offset] = pool[name]
        values[:, features.column(feature_defs.WORD_PENALTY)] = -sizes.sum(axis=1)
        values[:, features.column(feature_defs.LANGUAGE_MODEL)] = (
            feature_defs.LOG_10 * self.lm.score_words(vocabulary.lm_ids(words), word_offsets)
        )

        inner = ragged.take(options.links, chosen)
        target_starts = (sizes.cumsum(axis=1) - sizes)[ranks, found[ranks, OWNERS, starts]]
        origins = np.column_stack([starts, target_starts]).astype(np.int32)
        links = inner.values + origins.repeat(ragged.lengths(inner), axis=0)
        tokens = vocabulary.ids_to_words(words)
        texts = [" ".join(tokens[first:last]) for first, last in pairwise(word_offsets.tolist())]
        return NBestList(pool["score"], values, texts, Ragged(links, inner.offsets[firsts]))


def _gloss(problem: GreedyProblem, sentence: InputSentence, gloss: np.ndarray) -> None:
    """Give each word its first option of one word, or the best of an exclusive span."""
    exclusive_ends = dict(sentence.exclusive_spans())
    start, place = 0, 1
    while start < problem.length:
        numbers = np.arange(*problem.first_option[start : start + 2])
        end = exclusive_ends.get(start, start + 1)
        numbers = numbers[problem.options["end"][numbers] == end]
        best = problem.options["score"][numbers].argmax() if start in exclusive_ends else 0
        gloss[PLACES, place] = gloss[CHOICES, start:end] = numbers[best]
        gloss[OWNERS, start:end] = place
        start, place = end, place + 2
