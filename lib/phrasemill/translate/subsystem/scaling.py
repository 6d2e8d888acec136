"""Tunes the weight of the subsystem's scores in the sentence decoder; Koehn (2003), 5.5.1.

The ordinary tuning loop runs on five columns: the passed scores, their number, the word penalty,
the unknown word penalty, and the weighted sum of all other features. The decoder's other weights
thus keep their tuned proportions.

Multi-path also starts from a bonus so low that no offer is taken. It therefore never ends below the
plain decoder on the dev set.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.decoder import Decoder
from phrasemill.decoder.nbest import NBestList
from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.tuning import TuningRound, best_round, tune
from phrasemill.translate.source_sentence import SourceSentence
from phrasemill.translate.subsystem.integration import SCALING, Offer, Subsystem
from phrasemill.workspace.settings import Settings

_MIN_REST_WEIGHT = 0.05
_OTHER_BONUSES = (-2.0, -50.0)


class _ReducedList(NamedTuple):
    """An n-best list with its features reduced to the five columns."""

    features: Reals
    full_list: NBestList

    def texts(self) -> list[str]:
        return self.full_list.texts()


def tune_scaling(
    decoder: Decoder,
    subsystem: Subsystem,
    sentences: Sequence[SourceSentence],
    offers: Sequence[Sequence[Offer]],
    references: Sequence[str],
    settings: Settings,
) -> tuple[dict[str, list[float]], list[TuningRound]]:
    """Return the decoder's weights with `Subsystem0`, and the tuning rounds that led to them."""
    supplied = decoder.features.column(feature_defs.SUPPLIED)
    words = decoder.features.column(feature_defs.WORD_PENALTY)
    unknown = decoder.features.column(feature_defs.UNKNOWN_WORD)
    columns = [supplied, supplied + 1, words, unknown]
    rest = decoder.weights.copy()
    rest[columns] = 0
    prepared = [
        subsystem.supply(sentence, offered, (feature_defs.SUPPLIED.defaults[0], 0.0))
        for sentence, offered in zip(sentences, offers, strict=True)
    ]

    def expand_weights(reduced: Reals) -> Reals:
        weights = decoder.weights.copy()
        weights[columns[:3]] = reduced[:3] / max(reduced[4], _MIN_REST_WEIGHT)
        return weights

    def decode(reduced: Reals, nbest: int) -> Iterator[_ReducedList]:
        for full_list in decoder.with_weights(expand_weights(reduced)).decode_all(prepared, nbest):
            others = np.einsum("cf,f->c", full_list.features, rest)
            yield _ReducedList(np.column_stack([full_list.features[:, columns], others]), full_list)

    def start(bonus: float) -> Reals:
        return np.array([SCALING.defaults[0], bonus, *decoder.weights[[words, unknown]], 1.0])

    is_optional = settings.subsystem.integration == "multi_path"
    history = tune(
        decode,
        references,
        start(SCALING.defaults[1]),
        np.array([True, True, True, False, True]),
        rounds=settings.subsystem.rounds,
        nbest=settings.tuning.nbest,
        optimizer=settings.tuning.optimizer,
        seed=settings.tuning.seed,
        other_starts=[start(bonus) for bonus in _OTHER_BONUSES if is_optional],
    )
    named = decoder.features.to_dict(expand_weights(history[best_round(history)].weights))
    named[SCALING.name] = named[feature_defs.SUPPLIED.name]
    return named | {feature_defs.SUPPLIED.name: list(feature_defs.SUPPLIED.defaults)}, history
