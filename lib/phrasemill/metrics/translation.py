"""The translation metrics. Each computes statistics per segment, and a score from their sum."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sacrebleu.metrics import BLEU, CHRF, TER

from phrasemill.errors import UserError
from phrasemill.metrics.error_rates import position_independent_errors, word_errors
from phrasemill.metrics.ribes import BREVITY_POWER, PRECISION_POWER, ribes

Reals = NDArray[np.float64]
Tokens = Sequence[str]

TOKENIZERS = {
    "13a": "13a",
    "none": "none",
    "intl": "intl",
    "char": "char",
    "zh": "zh",
    "ja": "ja-mecab",
    "ja-mecab": "ja-mecab",
}


class ScoringTask(NamedTuple):
    """The references, indexed as `references[r][segment]`, and the comparison options."""

    references: Sequence[Sequence[str]]
    tokenize: str
    lowercase: bool


class Metric(NamedTuple):
    name: str
    signature: str
    statistics: Callable[[Sequence[str]], Reals]
    """Returns one row of sufficient statistics for each segment."""
    score: Callable[[Reals], float]
    """Returns the score, in percent, of the sum of any rows."""
    details: Callable[[Reals], dict[str, Any]] = lambda totals: {}


def _bleu(task: ScoringTask) -> Metric:
    scorer = _sacrebleu_bleu(task, task.references)

    def details(totals: Reals) -> dict[str, Any]:
        result = scorer._compute_score_from_stats(totals.tolist())
        return {
            "precisions": result.precisions,
            "brevity_penalty": result.bp,
            "length_ratio": result.ratio,
        }

    return _from_sacrebleu("BLEU", scorer)._replace(details=details)


def _chrf(task: ScoringTask) -> Metric:
    return _from_sacrebleu("chrF2", CHRF(lowercase=task.lowercase, references=task.references))


def _ter(task: ScoringTask) -> Metric:
    unspaced = TOKENIZERS[task.tokenize] in ("zh", "ja-mecab")
    scorer = TER(normalized=unspaced, asian_support=unspaced, references=task.references)
    return _from_sacrebleu("TER", scorer)


def _ribes(task: ScoringTask) -> Metric:
    def segment(hypothesis: Tokens, references: list[Tokens]) -> tuple[float, float]:
        return max(ribes(hypothesis, reference) for reference in references), 1

    return _ratio("RIBES", task, segment, f"|alpha:{PRECISION_POWER}|beta:{BREVITY_POWER}")


def _accuracy(task: ScoringTask) -> Metric:
    return _ratio("accuracy", task, lambda hypothesis, references: (hypothesis in references, 1))


def _error_rate(name: str, errors: Callable[[Tokens, Tokens], int], task: ScoringTask) -> Metric:
    def segment(hypothesis: Tokens, references: list[Tokens]) -> tuple[float, float]:
        rated = [(errors(hypothesis, reference), len(reference)) for reference in references]
        return min(rated, key=lambda pair: (pair[0], -pair[1]))

    return _ratio(name, task, segment)


METRICS: dict[str, Callable[[ScoringTask], Metric]] = {
    "bleu": _bleu,
    "chrf": _chrf,
    "ter": _ter,
    "ribes": _ribes,
    "wer": partial(_error_rate, "WER", word_errors),
    "per": partial(_error_rate, "PER", position_independent_errors),
    "accuracy": _accuracy,
}


def _from_sacrebleu(name: str, scorer: Any) -> Metric:
    # sacrebleu has no public access to segment statistics; its own bootstrap uses these two.
    return Metric(
        name,
        str(scorer.get_signature()),
        lambda hypotheses: np.array(scorer._extract_corpus_statistics(hypotheses, None), float),
        lambda totals: float(scorer._compute_score_from_stats(totals.tolist()).score),
    )


def _ratio(
    name: str,
    task: ScoringTask,
    segment: Callable[[Tokens, list[Tokens]], tuple[float, float]],
    settings: str = "",
) -> Metric:
    """Make a metric that divides one sum over segments by another. It uses BLEU's tokens."""
    tokenizer = _sacrebleu_bleu(task, None).tokenizer

    def tokens(line: str) -> Tokens:
        words: Tokens = tokenizer((line.lower() if task.lowercase else line).rstrip()).split()
        return words

    references = [[tokens(line) for line in lines] for lines in zip(*task.references, strict=True)]

    def statistics(hypotheses: Sequence[str]) -> Reals:
        pairs = zip(hypotheses, references, strict=True)
        return np.array(
            [segment(tokens(line), segment_references) for line, segment_references in pairs], float
        )

    case = "lc" if task.lowercase else "mixed"
    signature = f"nrefs:{len(task.references)}|case:{case}|tok:{tokenizer.signature()}{settings}"
    return Metric(
        name, signature, statistics, lambda totals: float(100 * totals[0] / max(totals[1], 1))
    )


def _sacrebleu_bleu(task: ScoringTask, references: Sequence[Sequence[str]] | None) -> Any:
    try:
        return BLEU(
            lowercase=task.lowercase,
            tokenize=TOKENIZERS[task.tokenize],
            force=task.tokenize == "none",
            references=references,
        )
    except RuntimeError as error:
        if TOKENIZERS[task.tokenize] != "ja-mecab":
            raise
        raise UserError(
            "Japanese is scored on MeCab's words with the IPA dictionary, which did not load. "
            "Run: pip install 'sacrebleu[ja]'"
        ) from error
