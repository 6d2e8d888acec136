"""Tuning how much the sentence decoder trusts the subsystem; Koehn (2003), 5.5.1.

The ordinary tuning loop runs on five columns: the passed scores, their number, the word penalty,
all else that the decoder scores, and its unknown words. So the decoder's other weights keep their
tuned proportions.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.decoder import features as known
from phrasemill.decoder.decoder import Decoder
from phrasemill.decoder.nbest import NBestList
from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.tuning import Round, best_round, tune
from phrasemill.translate.source_sentence import SourceSentence
from phrasemill.translate.subsystem.integration import SCALING, Offer, Subsystem
from phrasemill.workspace.settings import Settings

_LEAST_REST = 0.05


class _Reduced(NamedTuple):
    features: Reals
    found: NBestList

    def texts(self) -> list[str]:
        return self.found.texts()


def tune_scaling(
    decoder: Decoder,
    subsystem: Subsystem,
    sentences: Sequence[SourceSentence],
    offers: Sequence[Sequence[Offer]],
    references: Sequence[str],
    settings: Settings,
) -> tuple[dict[str, list[float]], list[Round]]:
    """The decoder's weights with `Subsystem0`, and the rounds that led to them."""
    supplied = decoder.features.column(known.SUPPLIED)
    words = decoder.features.column(known.WORD_PENALTY)
    unknown = decoder.features.column(known.UNKNOWN_WORD)
    columns = [supplied, supplied + 1, words, unknown]
    rest = decoder.weights.copy()
    rest[columns] = 0
    prepared = [
        subsystem.supply(sentence, offered, (known.SUPPLIED.defaults[0], 0.0))
        for sentence, offered in zip(sentences, offers, strict=True)
    ]

    def in_full(reduced: Reals) -> Reals:
        weights = decoder.weights.copy()
        weights[columns[:3]] = reduced[:3] / max(reduced[4], _LEAST_REST)
        return weights

    def decode(reduced: Reals, nbest: int) -> Iterator[_Reduced]:
        for found in decoder.with_weights(in_full(reduced)).decode_all(prepared, nbest):
            others = np.einsum("cf,f->c", found.features, rest)
            yield _Reduced(np.column_stack([found.features[:, columns], others]), found)

    history = tune(
        decode,
        references,
        np.array([*SCALING.defaults, *decoder.weights[[words, unknown]], 1.0]),
        np.array([True, True, True, False, True]),
        rounds=settings.subsystem.rounds,
        nbest=settings.tuning.nbest,
        optimizer=settings.tuning.optimizer,
        seed=settings.tuning.seed,
    )
    named = decoder.features.to_dict(in_full(history[best_round(history)].weights))
    named[SCALING.name] = named[known.SUPPLIED.name]
    return named | {known.SUPPLIED.name: list(known.SUPPLIED.defaults)}, history
