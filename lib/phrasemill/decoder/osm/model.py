"""The operation sequence model as the decoder holds it, and its part in one sentence."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.decoder import features as known
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.graph import HYPOTHESIS
from phrasemill.decoder.options import Options, SentenceVocabulary, TargetVocabulary
from phrasemill.decoder.osm.scoring import PLACED_STEP, OperationScorer, Values, follow
from phrasemill.formats.arrays import load_array
from phrasemill.kernels import ragged
from phrasemill.kernels.hash_table import HashTable, build_table, look_up
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import BEGIN, UNKNOWN, NgramLookup
from phrasemill.osm import steps as kinds
from phrasemill.osm.counts import hash_words, index_counts
from phrasemill.osm.editing import edit_links, links_of
from phrasemill.osm.spelling import jump_token, plain_token, read_tuples

_FEATURES = (
    known.OPERATION_MODEL,
    known.PRIOR_MODEL,
    known.GAPS,
    known.OPEN_GAPS,
    known.GAP_DISTANCE,
    known.TUPLE_DISTORTION,
)
"""In the order of `Values`."""
_UNITS = np.array([known.LOG_10, known.LOG_10, 1, 1, 1, 1])
_FARTHEST_GAP = 501


def build_operation_index(model: NgramLookup, counts: pa.Table, folder: Path) -> None:
    """Write what leads from words to the model's ids, and the rows of `operation_counts`."""
    tuples = read_tuples(model.vocabulary)
    plain = [plain_token(kind) for kind in range(len(kinds.KINDS))]
    wanted = pa.array([*plain, *map(jump_token, range(_FARTHEST_GAP + 1))], model.vocabulary.type)
    ids = pc.index_in(wanted, model.vocabulary).fill_null(UNKNOWN).to_numpy().astype(np.int64)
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
    """The model's view of one sentence's options."""

    scorer: OperationScorer
    options: Options  # with edited links, and with their deletions counted
    attached: np.ndarray  # the options that start by deleting a word
    length: int
    features: FeatureSet

    def estimates(self) -> np.ndarray:
        """Each option's weighted values without context."""
        rows = np.arange(len(self.attached) + 1)
        values = self._follow(Ragged(rows[:-1], rows), self.options.starts)
        values[:, Values._fields.index("distortion")] = 0
        return np.einsum("of,f->o", values, self.scorer.weights)

    def values(self, paths: Ragged) -> np.ndarray:
        """A row of feature values for each translation, in which only this model's are set."""
        values = self._follow(paths, np.full(len(paths.offsets) - 1, -1))
        return _as_features(values, self.features)

    def _follow(self, paths: Ragged, starts: np.ndarray) -> np.ndarray:
        totals = np.zeros((len(starts), len(_FEATURES)))
        covered = np.empty(self.length + 1, np.uint8)
        follow(self.scorer, paths, starts, covered, np.zeros(1, HYPOTHESIS), totals)
        return totals


class OperationModel:
    """With a prior model it serves the tuple decoder; without one, the phrase decoder."""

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
        """log10 probability, without context, of jumping back to the nearest gap."""

    def of_nothing(self, features: FeatureSet) -> np.ndarray:
        """The feature values of an empty sentence."""
        values = np.zeros((1, len(_FEATURES)))
        values[0, :2] = self.model.score([]), self.prior.score([]) if self.prior else 0
        return _as_features(values, features)[0]

    def prepare(
        self,
        tokens: Sequence[str],
        options: Options,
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
        hashes = vocabulary.translate(words, self._word_hashes, _hashes(new_words))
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
            prior_words = vocabulary.translate(words, prior_words, self.prior.word_ids(new_words))

        deleted = kind == kinds.SOURCE_ONLY
        options.features[:, features.column(known.DELETIONS)] = ragged.sums(
            deleted.astype(np.int64), positions.offsets
        )
        # A supplied translation may be the only way through its span, so nothing holds it back.
        supplied = options.features[:, features.column(known.SUPPLIED) + 1] > 0
        within = Ragged(positions.values - options.starts.repeat(sizes), positions.offsets)
        own = [weights[features.column(each)] if each in features else 0 for each in _FEATURES]
        scorer = OperationScorer(
            model=self.model.ngrams,
            insert_gap=int(self._plain[kinds.INSERT_GAP]),
            jump_forward=int(self._plain[kinds.JUMP_FORWARD]),
            jump_back=self._jump_back,
            steps=Ragged(steps, positions.offsets),
            weights=Values(*(_UNITS * own).tolist()),
            of_tuples=self.prior is not None,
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
