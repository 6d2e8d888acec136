"""The phrase-based decoder, which translates tokens with a model, its weights and search limits.

`translate/loading.py` makes a decoder from a workspace.
"""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import Self

import numpy as np

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.batching import batch_options, options_between, rows_between, split_list
from phrasemill.decoder.class_lm import ClassLanguageModel
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.graph import FULL, SearchGraph, new_graph
from phrasemill.decoder.nbest import (
    NBestList,
    build_nbest_list,
    join_lists,
    single_translation_list,
)
from phrasemill.decoder.options import PhraseInventory, TranslationOptions, collect_options
from phrasemill.decoder.osm.model import OperationModel
from phrasemill.decoder.osm.scoring import OperationScorer
from phrasemill.decoder.osm.tuples import TupleIndex
from phrasemill.decoder.paths import best_paths
from phrasemill.decoder.problem import OptionScores, SearchProblem, make_problem
from phrasemill.decoder.scoring import StatefulScorers, new_lm_scorer
from phrasemill.decoder.search import UNLIMITED, SearchLimits, search
from phrasemill.decoder.sentence import InputSentence
from phrasemill.decoder.syntactic import SyntacticInventory
from phrasemill.errors import UserError
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.kernels.threads import map_in_order
from phrasemill.workspace.sections.decoder import DecoderSettings

Weights = np.ndarray | Mapping[str, Sequence[float]]

_INITIAL_CAPACITY = 4096
_BATCH_SENTENCES = 32


class Decoder:
    """A decoder is immutable, so threads can share it."""

    def __init__(
        self,
        inventory: PhraseInventory,
        settings: DecoderSettings,
        operations: OperationModel | None = None,
        class_lm: ClassLanguageModel | None = None,
        jumps: np.ndarray | None = None,
    ) -> None:
        """`jumps` are the log probabilities of the jumps from -n to n, and of any beyond."""
        self.inventory = inventory
        self.lm = inventory.vocabulary.lm
        self.settings = settings
        self.operations = operations
        self.class_lm = class_lm
        self.jumps = np.zeros(1) if jumps is None else jumps
        threshold, distortion = settings.beam_threshold, settings.distortion_limit
        features: tuple[feature_defs.DecoderFeature, ...]
        if isinstance(inventory, TupleIndex):
            soft_limit = feature_defs.SOFT_LIMIT_FEATURES if distortion is None else ()
            features = feature_defs.TUPLE_FEATURES + soft_limit
            self._prune_gappy = inventory.settings.gappy_tuples == "promising"
        else:
            features = feature_defs.PHRASE_FEATURES + (
                feature_defs.OPERATION_FEATURES if operations else ()
            )
            self._prune_gappy = False
        optional = {
            feature_defs.CLASS_LM: class_lm is not None,
            feature_defs.JOINT_DISTORTION: jumps is not None,
            feature_defs.SYNTACTIC_PHRASES: isinstance(inventory, SyntacticInventory),
        }
        self.features = FeatureSet([*features, *filter(optional.get, optional)])
        self.weights = self.features.defaults
        self._limits = SearchLimits(
            pop_limit=min(settings.pop_limit or UNLIMITED, UNLIMITED),
            stack_size=min(settings.stack_size, UNLIMITED),
            beam=-math.log(threshold) if threshold else math.inf,
            distortion=UNLIMITED if distortion is None else distortion,
            uses_tuples=isinstance(inventory, TupleIndex),
        )

    def with_weights(self, weights: Weights) -> Self:
        """Return a copy with another weight vector, or with some weights given by feature name."""
        if isinstance(weights, Mapping):
            weights = self.features.to_vector(weights)
        other = copy.copy(self)
        other.weights = np.array(weights, np.float64)
        if other.weights.shape != (self.features.size,) or not np.isfinite(other.weights).all():
            raise UserError(f"The decoder needs {self.features.size} finite weights: {weights}.")
        return other

    def decode(self, sentence: InputSentence | Sequence[str], nbest: int = 1) -> NBestList:
        """Return up to `nbest` distinct translations."""
        if nbest < 1:
            raise UserError(f"An n-best list cannot have {nbest} entries. Ask for 1 or more.")
        if not isinstance(sentence, InputSentence):
            sentence = InputSentence(sentence)
        pieces = sentence.pieces(self.settings.max_length)
        lists = [self._decode_piece(piece, nbest) for piece in pieces]
        return join_lists(lists, [len(piece.tokens) for piece in pieces], nbest)

    def decode_all(
        self,
        sentences: Iterable[InputSentence | Sequence[str]],
        nbest: int = 1,
        threads: int | None = None,
    ) -> Iterator[NBestList]:
        """Yield the n-best lists in input order. All cores are used by default."""
        return map_in_order(lambda sentence: self.decode(sentence, nbest), sentences, threads)

    def decode_short(
        self, sentences: Sequence[InputSentence], nbest: int = 1, threads: int | None = None
    ) -> Iterator[NBestList]:
        """Yield the same lists as `decode_all`, but faster for sentences of a few words."""
        firsts = range(0, len(sentences), _BATCH_SENTENCES)
        batches = (sentences[first : first + _BATCH_SENTENCES] for first in firsts)
        lists = map_in_order(lambda batch: self._decode_batch(batch, nbest), batches, threads)
        return chain.from_iterable(lists)

    def _decode_batch(self, sentences: Sequence[InputSentence], nbest: int) -> list[NBestList]:
        max_length = self.settings.max_length
        batchable = all(
            0 < len(sentence.tokens) <= max_length and not sentence.supplied
            for sentence in sentences
        )
        if self.operations or self.class_lm or not batchable or nbest < 1:
            return [self.decode(sentence, nbest) for sentence in sentences]
        options, vocabulary, bounds = batch_options(sentences, self.inventory, self.features)
        lm_words = Ragged(vocabulary.lm_ids(options.words.values), options.words.offsets)
        estimates = self._lm_estimates(lm_words)
        option_scores = self._score_options(options, estimates, np.zeros(len(estimates), bool))
        totals, paths = [], []
        for sentence, (first, last) in zip(sentences, pairwise(bounds), strict=True):
            own_options, words = (
                options_between(options, first, last),
                rows_between(lm_words, first, last),
            )
            own_scores = OptionScores(*(part[first:last] for part in option_scores))
            problem = make_problem(len(sentence.tokens), own_options, own_scores, self._prune_gappy)
            graph, goal = self._search(problem, self._scorers(words.values), None)
            scores, steps = best_paths(problem, own_options.words.values, graph, goal, nbest)
            totals.append(scores)
            paths.append(Ragged(steps.values + first, steps.offsets))
        nbest_list = build_nbest_list(
            np.concatenate(totals),
            ragged.concatenate(paths),
            options,
            vocabulary,
            self.features,
            self.jumps,
        )
        return list(split_list(nbest_list, [len(scores) for scores in totals]))

    def _score_options(
        self, options: TranslationOptions, estimates: np.ndarray, attached: np.ndarray
    ) -> OptionScores:
        """Weight the options' features. `estimates` stand in for the stateful features."""
        # einsum avoids BLAS, which would start its own threads and round differently.
        scores = np.einsum("of,f->o", options.features, self.weights)
        orientations = options.orientations * self._weight(feature_defs.REORDERING)
        return OptionScores(scores, scores + estimates, orientations, attached)

    def _weight(self, feature: feature_defs.DecoderFeature) -> np.ndarray:
        if feature not in self.features:
            return np.zeros(len(feature.defaults))
        return self.weights[self.features.slice(feature.name)]

    def _log10_weight(self, feature: feature_defs.DecoderFeature) -> float:
        return feature_defs.LOG_10 * float(self._weight(feature)[0])

    def _lm_estimates(self, lm_words: Ragged) -> np.ndarray:
        """Return the weighted scores of each option's words without a context."""
        weight = self._log10_weight(feature_defs.LANGUAGE_MODEL)
        estimates = weight * self.lm.score_words(*lm_words, sentences=False)
        if self.class_lm:
            values = self.class_lm.log_probabilities(lm_words, sentences=False)
            estimates += self._weight(feature_defs.CLASS_LM)[0] * values
        return estimates

    def _scorers(self, lm_words: np.ndarray) -> StatefulScorers:
        lm = new_lm_scorer(
            self.lm.ngrams, self._log10_weight(feature_defs.LANGUAGE_MODEL), lm_words
        )
        class_lm = lm._replace(weight=0.0)
        if self.class_lm:
            lookup, ids = self.class_lm
            weight = self._log10_weight(feature_defs.CLASS_LM)
            class_lm = new_lm_scorer(lookup.ngrams, weight, ids[lm_words])
        distortion = float(self._weight(feature_defs.DISTORTION)[0])
        per_word = distortion + float(self._weight(feature_defs.TUPLE_DISTORTION)[0])
        jump_back = (
            feature_defs.LOG_10 * self.operations.return_probability if self.operations else 0
        )
        return StatefulScorers(
            lm=lm,
            class_lm=class_lm,
            distortion_weight=distortion,
            jump_scores=self._weight(feature_defs.JOINT_DISTORTION)[0] * self.jumps,
            return_score=float(self._weight(feature_defs.OPERATION_MODEL)[0] * jump_back),
            return_score_per_word=-max(per_word, 0.0),
        )

    def _decode_empty(self) -> NBestList:
        values = np.zeros(self.features.size)
        if self.operations:
            values += self.operations.empty_sentence_values(self.features)
        values[self.features.column(feature_defs.LANGUAGE_MODEL)] = (
            feature_defs.LOG_10 * self.lm.score([])
        )
        if self.class_lm:
            values[self.features.column(feature_defs.CLASS_LM)] = (
                feature_defs.LOG_10 * self.class_lm.lookup.score([])
            )
        return single_translation_list("", values, self.weights)

    def _decode_piece(self, sentence: InputSentence, nbest: int) -> NBestList:
        if not sentence.tokens:
            return self._decode_empty()
        options, vocabulary = collect_options(sentence, self.inventory, self.features)
        lm_words = Ragged(vocabulary.lm_ids(options.words.values), options.words.offsets)
        estimates = self._lm_estimates(lm_words)
        operations, attached = None, np.zeros(len(estimates), bool)
        if self.operations:
            operations = self.operations.prepare(
                sentence.tokens, options, vocabulary, self.features, self.weights
            )
            options, attached = operations.options, operations.attached
            estimates += operations.estimates()
        option_scores = self._score_options(options, estimates, attached)
        problem = make_problem(len(sentence.tokens), options, option_scores, self._prune_gappy)

        scorers = self._scorers(lm_words.values)
        graph, goal = self._search(problem, scorers, operations.scorer if operations else None)
        totals, paths = best_paths(problem, options.words.values, graph, goal, nbest)
        nbest_list = build_nbest_list(totals, paths, options, vocabulary, self.features, self.jumps)
        if operations:
            nbest_list.features[:] += operations.values(paths)
        if self.class_lm:
            words = ragged.take(lm_words, paths.values)
            nbest_list.features[:, self.features.column(feature_defs.CLASS_LM)] = (
                self.class_lm.log_probabilities(Ragged(words.values, words.offsets[paths.offsets]))
            )
        return nbest_list

    def _search(
        self, problem: SearchProblem, scorers: StatefulScorers, operations: OperationScorer | None
    ) -> tuple[SearchGraph, int]:
        """Run the beam search, and repeat it with larger buffers until they suffice."""
        limits, capacity = self._limits, _INITIAL_CAPACITY
        while True:
            graph = new_graph(
                problem.length, min(limits.pop_limit, capacity), limits.stack_size, 4 * capacity
            )
            goal = search(problem, scorers, operations, limits, graph)
            if goal != FULL:
                return graph, goal
            capacity *= 4
