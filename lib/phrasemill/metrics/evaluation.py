"""Score one or several systems' translations, with intervals and paired tests."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from phrasemill.errors import UserError, unknown_name
from phrasemill.metrics.bootstrap import interval, p_value, resample_scores
from phrasemill.metrics.translation import METRICS, TOKENIZERS, Metric, ScoringTask
from phrasemill.metrics.unspaced import warn_if_unspaced

DEFAULT_METRICS = ("bleu", "chrf", "ter")


@dataclass(frozen=True)
class Score:
    """One metric of one system, in percent. A field that was not computed is None."""

    name: str
    score: float
    signature: str
    interval: tuple[float, float] | None = None
    """The 95% confidence interval."""
    difference: float | None = None
    """This score minus the first system's."""
    difference_interval: tuple[float, float] | None = None
    p_value: float | None = None
    details: dict[str, Any] = field(default_factory=dict)


def evaluate(
    hypotheses: Sequence[str],
    references: Sequence[str] | Sequence[Sequence[str]],
    *,
    metrics: Sequence[str] = DEFAULT_METRICS,
    tokenize: str = "13a",
    lowercase: bool = False,
    samples: int = 1000,
    seed: int = 0,
) -> dict[str, Score]:
    """Score one system. `references` is one list of lines, or a list of such lists.

    The result is keyed by the names in `metrics`. `samples=0` leaves out the intervals.
    """
    (scores,) = compare(
        [hypotheses],
        references,
        metrics=metrics,
        tokenize=tokenize,
        lowercase=lowercase,
        samples=samples,
        seed=seed,
    )
    return scores


def compare(
    systems: Sequence[Sequence[str]],
    references: Sequence[str] | Sequence[Sequence[str]],
    *,
    metrics: Sequence[str] = DEFAULT_METRICS,
    tokenize: str = "13a",
    lowercase: bool = False,
    samples: int = 1000,
    seed: int = 0,
) -> list[dict[str, Score]]:
    """Run `evaluate` on several systems, and test each against the first by a paired bootstrap."""
    if tokenize not in TOKENIZERS:
        raise unknown_name("tokenizer", tokenize, TOKENIZERS)
    for name in metrics:
        if name not in METRICS:
            raise unknown_name("metric", name, METRICS)
    task = ScoringTask(_checked_references(systems, references), tokenize, lowercase)
    warn_if_unspaced([*task.references, *systems], metrics, TOKENIZERS[tokenize])
    columns = {
        name: _score_systems(METRICS[name](task), systems, samples, seed) for name in metrics
    }
    return [{name: column[row] for name, column in columns.items()} for row in range(len(systems))]


def _score_systems(
    metric: Metric, systems: Sequence[Sequence[str]], samples: int, seed: int
) -> list[Score]:
    """Score every system with one metric. The first system is the baseline."""
    scores: list[Score] = []
    resampled = []
    for system in systems:
        statistics = metric.statistics(system)
        totals = statistics.sum(axis=0)
        score = Score(
            metric.name, metric.score(totals), metric.signature, details=metric.details(totals)
        )
        if samples:
            resampled.append(resample_scores(statistics, metric.score, samples, seed))
            signature = f"{metric.signature}|bs:{samples}|seed:{seed}"
            score = replace(score, signature=signature, interval=interval(resampled[-1]))
        if scores:
            difference = score.score - scores[0].score
            score = replace(score, difference=difference)
            if samples:
                differences = resampled[-1] - resampled[0]
                score = replace(
                    score,
                    difference_interval=interval(differences),
                    p_value=p_value(differences, difference),
                )
        scores.append(score)
    return scores


def _checked_references(
    systems: Sequence[Sequence[str]], references: Sequence[str] | Sequence[Sequence[str]]
) -> list[Sequence[str]]:
    if any(isinstance(lines, str) for lines in [*systems, references]):
        raise UserError("Hypotheses and references must be lists of lines, not single strings.")
    lines = [line for line in references if isinstance(line, str)]
    streams: list[Sequence[str]] = [lines] if len(lines) == len(references) else list(references)
    lengths = [len(lines) for lines in [*systems, *streams]]
    if len(set(lengths)) > 1:
        raise UserError(
            f"The hypotheses have {lengths[: len(systems)]} lines and the references "
            f"{lengths[len(systems) :]}. Give one line for each segment in all of them."
        )
    if not lengths[0]:
        raise UserError("There is nothing to score: the references have no lines.")
    return streams
