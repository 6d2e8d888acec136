"""The decoder on tokens: a model, its weights and search limits. `loading.py` makes one."""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import Self

import numpy as np

from phrasemill.decoder import features as known
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.graph import FULL, Graph, new_graph
from phrasemill.decoder.joined import joined_options, options_between, rows_between, split_list
from phrasemill.decoder.nbest import NBestList, describe_paths, join_lists, only_translation
from phrasemill.decoder.options import Inventory, Options, collect_options
from phrasemill.decoder.osm.model import OperationModel
from phrasemill.decoder.osm.scoring import OperationScorer
from phrasemill.decoder.osm.tuples import TupleIndex
from phrasemill.decoder.paths import best_paths
from phrasemill.decoder.problem import Appraisal, Problem, make_problem
from phrasemill.decoder.scoring import Scorers, new_memo
from phrasemill.decoder.search import UNLIMITED, Limits, search
from phrasemill.decoder.sentence import Sentence
from phrasemill.errors import UserError
from phrasemill.kernels import ragged
from phrasemill.kernels.ragged import Ragged
from phrasemill.kernels.threads import map_in_order
from phrasemill.workspace.sections.decoder import DecoderSettings

Weights = np.ndarray | Mapping[str, Sequence[float]]

_FIRST_ROOM = 4096
_JOINED_SENTENCES = 32


class Decoder:
    """It never changes, so threads can share it."""

    def __init__(
        self,
        inventory: Inventory,
        settings: DecoderSettings,
        operations: OperationModel | None = None,
    ) -> None:
        self.inventory = inventory
        self.lm = inventory.vocabulary.lm
        self.settings = settings
        self.operations = operations
        threshold, distortion = settings.beam_threshold, settings.distortion_limit
        features: tuple[known.Feature, ...]
        if isinstance(inventory, TupleIndex):
            soft_limit = known.SOFT_LIMIT_FEATURES if distortion is None else ()
            features = known.TUPLE_FEATURES + soft_limit
            self._prune_gappy = inventory.settings.gappy_tuples == "promising"
        else:
            features = known.PHRASE_FEATURES + (known.OPERATION_FEATURES if operations else ())
            self._prune_gappy = False
        self.features = FeatureSet(features)
        self.weights = self.features.defaults
        self._limits = Limits(
            pops=min(settings.pop_limit or UNLIMITED, UNLIMITED),
            stack_size=min(settings.stack_size, UNLIMITED),
            beam=-math.log(threshold) if threshold else math.inf,
            distortion=UNLIMITED if distortion is None else distortion,
            of_tuples=isinstance(inventory, TupleIndex),
        )

    def with_weights(self, weights: Weights) -> Self:
        """The same decoder with another weight vector, or with some features' weights by name."""
        if isinstance(weights, Mapping):
            weights = self.features.to_vector(weights)
        other = copy.copy(self)
        other.weights = np.array(weights, np.float64)
        if other.weights.shape != (self.features.size,) or not np.isfinite(other.weights).all():
            raise UserError(f"The decoder needs {self.features.size} finite weights: {weights}.")
        return other

    def decode(self, sentence: Sentence | Sequence[str], nbest: int = 1) -> NBestList:
        """Up to `nbest` distinct translations."""
        if nbest < 1:
            raise UserError(f"An n-best list cannot have {nbest} entries. Ask for 1 or more.")
        if not isinstance(sentence, Sentence):
            sentence = Sentence(sentence)
        pieces = sentence.pieces(self.settings.max_length)
        lists = [self._decode_piece(piece, nbest) for piece in pieces]
        return join_lists(lists, [len(piece.tokens) for piece in pieces], nbest)

    def decode_all(
        self,
        sentences: Iterable[Sentence | Sequence[str]],
        nbest: int = 1,
        threads: int | None = None,
    ) -> Iterator[NBestList]:
        """Decode in order, by default on all cores."""
        return map_in_order(lambda sentence: self.decode(sentence, nbest), sentences, threads)

    def decode_short(
        self, sentences: Sequence[Sentence], nbest: int = 1, threads: int | None = None
    ) -> Iterator[NBestList]:
        """The same lists as `decode_all`, sooner if the sentences have only a few words each."""
        firsts = range(0, len(sentences), _JOINED_SENTENCES)
        batches = (sentences[first : first + _JOINED_SENTENCES] for first in firsts)
        lists = map_in_order(lambda batch: self._decode_joined(batch, nbest), batches, threads)
        return chain.from_iterable(lists)

    def _decode_joined(self, sentences: Sequence[Sentence], nbest: int) -> list[NBestList]:
        longest = self.settings.max_length
        plain = all(0 < len(each.tokens) <= longest and not each.supplied for each in sentences)
        if self.operations or not plain or nbest < 1:
            return [self.decode(each, nbest) for each in sentences]
        options, vocabulary, bounds = joined_options(sentences, self.inventory, self.features)
        lm_words = Ragged(vocabulary.lm_ids(options.words.values), options.words.offsets)
        guesses = self._scorers().lm_weight * self.lm.score_words(*lm_words, sentences=False)
        appraisal = self._appraise(options, guesses, np.zeros(len(guesses), bool))
        totals, paths = [], []
        for sentence, (first, last) in zip(sentences, pairwise(bounds), strict=True):
            own, words = options_between(options, first, last), rows_between(lm_words, first, last)
            appraised = Appraisal(*(part[first:last] for part in appraisal))
            problem = make_problem(len(sentence.tokens), own, words, appraised, self._prune_gappy)
            graph, goal = self._search(problem, self._scorers(), None)
            scores, steps = best_paths(problem, own.words.values, graph, goal, nbest)
            totals.append(scores)
            paths.append(Ragged(steps.values + first, steps.offsets))
        found = describe_paths(
            np.concatenate(totals), ragged.concatenate(paths), options, vocabulary, self.features
        )
        return list(split_list(found, [len(each) for each in totals]))

    def _appraise(self, options: Options, guesses: np.ndarray, attached: np.ndarray) -> Appraisal:
        # Not a matrix product: BLAS would start threads of its own, and round by its own rules.
        scores = np.einsum("of,f->o", options.features, self.weights)
        orientations = options.orientations * self._weight(known.REORDERING)
        return Appraisal(scores, scores + guesses, orientations, attached)

    def _weight(self, feature: known.Feature) -> np.ndarray:
        if feature not in self.features:
            return np.zeros(len(feature.defaults))
        return self.weights[self.features.slice(feature.name)]

    def _scorers(self) -> Scorers:
        distortion = float(self._weight(known.DISTORTION)[0])
        per_word = distortion + float(self._weight(known.TUPLE_DISTORTION)[0])
        jump_back = known.LOG_10 * self.operations.return_probability if self.operations else 0
        return Scorers(
            lm=self.lm.ngrams,
            lm_weight=known.LOG_10 * float(self._weight(known.LANGUAGE_MODEL)[0]),
            distortion_weight=distortion,
            return_score=float(self._weight(known.OPERATION_MODEL)[0] * jump_back),
            return_score_per_word=-max(per_word, 0.0),
            memo=new_memo(),
        )

    def _decode_nothing(self) -> NBestList:
        values = np.zeros(self.features.size)
        if self.operations:
            values += self.operations.of_nothing(self.features)
        values[self.features.column(known.LANGUAGE_MODEL)] = known.LOG_10 * self.lm.score([])
        return only_translation("", values, self.weights)

    def _decode_piece(self, sentence: Sentence, nbest: int) -> NBestList:
        if not sentence.tokens:
            return self._decode_nothing()
        options, vocabulary = collect_options(sentence, self.inventory, self.features)
        lm_words = Ragged(vocabulary.lm_ids(options.words.values), options.words.offsets)
        scorers = self._scorers()
        guesses = scorers.lm_weight * self.lm.score_words(*lm_words, sentences=False)
        operations, attached = None, np.zeros(len(guesses), bool)
        if self.operations:
            operations = self.operations.prepare(
                sentence.tokens, options, vocabulary, self.features, self.weights
            )
            options, attached = operations.options, operations.attached
            guesses += operations.estimates()
        appraisal = self._appraise(options, guesses, attached)
        problem = make_problem(
            len(sentence.tokens), options, lm_words, appraisal, self._prune_gappy
        )

        graph, goal = self._search(problem, scorers, operations.scorer if operations else None)
        totals, paths = best_paths(problem, options.words.values, graph, goal, nbest)
        found = describe_paths(totals, paths, options, vocabulary, self.features)
        if operations:
            found.features[:] += operations.values(paths)
        return found

    def _search(
        self, problem: Problem, scorers: Scorers, operations: OperationScorer | None
    ) -> tuple[Graph, int]:
        limits, room = self._limits, _FIRST_ROOM
        while True:
            graph = new_graph(problem.length, min(limits.pops, room), limits.stack_size, 4 * room)
            goal = search(problem, scorers, operations, limits, graph)
            if goal != FULL:
                return graph, goal
            room *= 4
