"""Loads the operation sequence model for the decoder, and applies it to one sentence's options."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.graph import HYPOTHESIS
from phrasemill.decoder.options import SentenceVocabulary, TargetVocabulary, TranslationOptions
from phrasemill.decoder.osm.scoring import (
    PLACED_STEP,
    OperationScorer,
    OperationValues,
    score_paths,
)
from phrasemill.formats.arrays import load_array
from phrasemill.kernels import ragged
from phrasemill.kernels.hash_table import HashTable, build_table, look_up
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import BEGIN, UNKNOWN, NgramLookup
from phrasemill.osm import steps as kinds
from phrasemill.osm.counts import hash_words, index_counts
from phrasemill.osm.editing import edit_links, links_of
from phrasemill.osm.operation_tokens import jump_token, plain_token, read_tuples

_FEATURES = (
    feature_defs.OPERATION_MODEL,
    feature_defs.PRIOR_MODEL,
    feature_defs.GAPS,
    feature_defs.OPEN_GAPS,
    feature_defs.GAP_DISTANCE,
    feature_defs.TUPLE_DISTORTION,
)
"""These are in the order of the fields of `OperationValues`."""
_UNITS = np.array([feature_defs.LOG_10, feature_defs.LOG_10, 1, 1, 1, 1])
_FARTHEST_GAP = 501


def build_operation_index(model: NgramLookup, counts: pa.Table, folder: Path) -> None:
    """Write the tables that map words to operation ids, and an index of `operation_counts`."""
    tuples = read_tuples(model.vocabulary)
    plain = [plain_token(kind) for kind in range(len(kinds.KINDS))]
    operations = pa.array(
        [*plain, *map(jump_token, range(_FARTHEST_GAP + 1))], model.vocabulary.type
    )
    ids = pc.index_in(operations, model.vocabulary).fill_null(UNKNOWN).to_numpy().astype(np.int64)
    lengths = np.zeros(len(model.vocabulary), np.int32)
    lengths[tuples.numbers] = tuples.target_lengths
    lengths[[BEGIN, ids[kinds.IDENTICAL]]] = 1
    lengths[UNKNOWN] = 0
    arrays = {"plain": ids[: len(plain)], "jump_back": ids[len(plain) :], "target_lengths": lengths}
    tables = {"tuple": build_table(tuples.keys, tuples.numbers), "count": index_counts(counts)}
    for name, table in tables.items():
        arrays |= {f"{name}_keys": table.keys, f"{name}_values": table.values}
    for name, array in arrays.items():
        np.save(folder / f"{name}.npy", array)


class SentenceOperations(NamedTuple):
    """The operation sequences of one sentence's options."""

    scorer: OperationScorer
    options: TranslationOptions  # with edited links, and with their deletions counted
    attached: np.ndarray  # the options that start by deleting a word
    length: int
    features: FeatureSet

    def estimates(self) -> np.ndarray:
        """Return each option's weighted score without context, for the future cost."""
        rows = np.arange(len(self.attached) + 1)
        values = self._score_paths(Ragged(rows[:-1], rows), self.options.starts)
        values[:, OperationValues._fields.index("distortion")] = 0
        return np.einsum("of,f->o", values, self.scorer.weights)

    def values(self, paths: Ragged) -> np.ndarray:
        """Return a row of feature values for each translation, with only this model's set."""
        values = self._score_paths(paths, np.full(len(paths.offsets) - 1, -1))
        return _as_features(values, self.features)

    def _score_paths(self, paths: Ragged, starts: np.ndarray) -> np.ndarray:
        totals = np.zeros((len(starts), len(_FEATURES)))
        covered = np.empty(self.length + 1, np.uint8)
        score_paths(self.scorer, paths, starts, covered, np.zeros(1, HYPOTHESIS), totals)
        return totals


class OperationModel:
    """The tuple decoder uses this with a prior model, and the phrase decoder without one."""

    def __init__(
        self,
        folder: Path,
        model: NgramLookup,
        prior: NgramLookup | None,
        vocabulary: TargetVocabulary,
    ) -> None:
        def array(name: str) -> np.ndarray:
            return load_array(folder / f"{name}.npy")

        self.model = model
        self.prior = prior
        self._plain, self._jump_back = array("plain"), array("jump_back")
        self._target_lengths = array("target_lengths")
        self._tuples = HashTable(array("tuple_keys"), array("tuple_values"))
        self._counts = HashTable(array("count_keys"), array("count_values"))
        self._word_hashes = _hashes(vocabulary.words)
        self._prior_ids = prior.word_ids(vocabulary.words) if prior else np.zeros(0, np.int32)
        self.return_probability = float(model.ngrams.entries[self._jump_back[1]]["probability"])
        """The log10 probability, without context, of a jump back to the nearest gap."""

    def empty_sentence_values(self, features: FeatureSet) -> np.ndarray:
        """Return the feature values of an empty sentence."""
        values = np.zeros((1, len(_FEATURES)))
        values[0, :2] = self.model.score([]), self.prior.score([]) if self.prior else 0
        return _as_features(values, features)[0]

    def prepare(
        self,
        tokens: Sequence[str],
        options: TranslationOptions,
        vocabulary: SentenceVocabulary,
        features: FeatureSet,
        weights: np.ndarray,
    ) -> SentenceOperations:
        """Edit each option's links and plan its steps, as training does for a sentence."""
        positions = options.positions()
        sizes = ragged.lengths(positions)
        source = Ragged(_hashes(tokens)[positions.values], positions.offsets)
        words, word_offsets = options.words
        new_words = list(vocabulary.new_words)
        hashes = vocabulary.map_ids(words, self._word_hashes, _hashes(new_words))
        target = Ragged(hashes, word_offsets)
        ranges = edit_links(source, target, options.links, self._counts)
        planned = kinds.plan_steps(source, target, ranges, self._counts).values

        steps = np.empty(len(planned), PLACED_STEP)
        firsts = positions.offsets[:-1]
        steps["position"] = positions.values[planned["position"] + firsts.repeat(sizes)]
        steps["kind"] = kind = planned["kind"]
        steps["operation"] = np.where(
            (kind == kinds.CONTINUE) | (kind == kinds.IDENTICAL),
            self._plain[kind],
            look_up(self._tuples, planned["key"].copy(), UNKNOWN),
        )
        steps["first_word"] = planned["target_start"] + word_offsets[:-1].repeat(sizes)
        steps["last_word"] = planned["target_end"] + word_offsets[:-1].repeat(sizes)
        prior_words = self._prior_ids
        if self.prior:
            prior_words = vocabulary.map_ids(words, prior_words, self.prior.word_ids(new_words))

        deleted = kind == kinds.SOURCE_ONLY
        options.features[:, features.column(feature_defs.DELETIONS)] = ragged.sums(
            deleted.astype(np.int64), positions.offsets
        )
        # A supplied translation may be the only way through its span, so it is never attached.
        supplied = options.features[:, features.column(feature_defs.SUPPLIED) + 1] > 0
        within = Ragged(positions.values - options.starts.repeat(sizes), positions.offsets)
        own_weights = [
            weights[features.column(feature)] if feature in features else 0 for feature in _FEATURES
        ]
        scorer = OperationScorer(
            model=self.model.ngrams,
            insert_gap=int(self._plain[kinds.INSERT_GAP]),
            jump_forward=int(self._plain[kinds.JUMP_FORWARD]),
            jump_back=self._jump_back,
            steps=Ragged(steps, positions.offsets),
            weights=OperationValues(*(_UNITS * own_weights).tolist()),
            uses_tuples=self.prior is not None,
            prior=(self.prior or self.model).ngrams,
            prior_words=prior_words,
            target_lengths=self._target_lengths,
        )
        edited = options._replace(links=links_of(ranges, within))
        return SentenceOperations(
            scorer, edited, deleted[firsts] & ~supplied, len(tokens), features
        )


def _hashes(words: Sequence[str]) -> np.ndarray:
    return hash_words(pa.array(words, pa.large_string()))


def _as_features(values: np.ndarray, features: FeatureSet) -> np.ndarray:
    rows = np.zeros((len(values), features.size))
    for number, feature in enumerate(_FEATURES):
        if feature in features:
            rows[:, features.column(feature)] = _UNITS[number] * values[:, number]
    return rows
