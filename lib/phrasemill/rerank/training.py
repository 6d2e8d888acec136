"""Trains a reranker on n-best lists and their references."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phrasemill.rerank.acceptability import Judgments, acceptable, judgment_key
from phrasemill.rerank.bleu import Integers, Reals, bleu, bleu_statistics
from phrasemill.rerank.candidates import Candidates
from phrasemill.rerank.lists import (
    DECODER_SCORE,
    CandidateList,
    FeatureValues,
    list_offsets,
    ranking,
    weighted_sum,
)
from phrasemill.rerank.reranker import Reranker
from phrasemill.rerank.trainers.base import Trainer, TrainingExamples

logger = logging.getLogger(__name__)


class TrainingResult(NamedTuple):
    reranker: Reranker
    counters: dict[str, float]
    """The number of training lists, and their BLEU and accuracy before and after reranking."""


def train_reranker(
    reranker: Reranker,
    lists: Sequence[CandidateList],
    references: Sequence[str],
    trainer: Trainer,
    regularization: float,
    judgments: Judgments | None = None,
) -> TrainingResult:
    """Train the reranker's weights. Each reference is tokens joined by a space.

    Costly features are trained second, on the shortlists that the other features choose. That step
    leaves the other features' weights unchanged.
    """
    judged = [(judgments or {}).get(judgment_key("".join(nbest.source))) for nbest in lists]
    if judgments and not any(judged):
        logger.warning("No judgment has the source of a dev example, so none is used.")
    offsets = list_offsets(lists)
    texts = [text for nbest in lists for text in nbest.texts]
    statistics = np.vstack(
        [
            bleu_statistics([text.lower() for text in nbest.texts], reference.lower())
            for nbest, reference in zip(lists, references, strict=True)
        ]
    )

    def fit(values: FeatureValues, rows: Integers, bounds: Integers) -> dict[str, list[float]]:
        acceptability = _acceptable_rows(texts, rows, bounds, references, judged)
        return _fit(trainer, regularization, values, statistics[rows], bounds, acceptability)

    values = reranker.cheap_values(lists)
    rows, bounds = np.arange(offsets[-1]), offsets
    weights = fit(values, rows, bounds)
    scores = weighted_sum(values, weights, len(rows))
    if reranker.costly_scorers:
        rows, bounds, costly = reranker.costly_values(lists, scores)
        second = fit({DECODER_SCORE: scores[rows, None], **costly}, rows, bounds)
        (base_weight,) = second.pop(DECODER_SCORE)
        weights |= {
            name: [value / base_weight if base_weight > 0 else 0.0 for value in unscaled]
            for name, unscaled in second.items()
        }
        scores = scores[rows] + weighted_sum(costly, weights, len(rows))

    counters = {"dev_lists": len(lists), "judged_lists": sum(map(bool, judged))}
    chosen = {"before": offsets[:-1], "after": rows[ranking(scores, bounds)[bounds[:-1]]]}
    quality: dict[str, float] = {}
    for when, best in chosen.items():
        same = [
            texts[row].lower() == line.lower() for row, line in zip(best, references, strict=True)
        ]
        quality[f"dev_bleu_{when}"] = bleu(statistics[best].sum(axis=0))
        quality[f"dev_accuracy_{when}"] = 100 * float(np.mean(same))
    return TrainingResult(replace(reranker, weights=weights), {**counters, **quality})


def _acceptable_rows(
    texts: Sequence[str],
    rows: Integers,
    bounds: Integers,
    references: Sequence[str],
    judged: Sequence[Mapping[str, bool] | None],
) -> Reals:
    lists = np.split(rows, bounds[1:-1])
    return np.concatenate(
        [
            acceptable([texts[row] for row in list_rows.tolist()], reference, verdicts)
            for list_rows, reference, verdicts in zip(lists, references, judged, strict=True)
        ]
    )


def _fit(
    trainer: Trainer,
    regularization: float,
    values: FeatureValues,
    statistics: Reals,
    offsets: Integers,
    acceptability: Reals,
) -> dict[str, list[float]]:
    widths = [matrix.shape[1] for matrix in values.values()]
    start = np.array([float(name == DECODER_SCORE) for name in values]).repeat(widths)
    features = np.hstack(list(values.values()), dtype=np.float64)
    examples = TrainingExamples(Candidates(features, statistics, offsets), acceptability, start)
    parts = np.split(trainer.train(examples, regularization), np.cumsum(widths)[:-1])
    return {name: part.tolist() for name, part in zip(values, parts, strict=True)}
