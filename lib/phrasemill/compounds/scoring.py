"""Scores splits against gold splits: per word (Koehn 2003, Table 4.1) and per split point."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from phrasemill.compounds.gold import GoldSplits, SplitPoints


class SplitScore(NamedTuple):
    """Counts of distinct words and of split points. Ratios are percentages, or None for 0/0."""

    correct_split: int = 0
    correct_not: int = 0
    wrong_not: int = 0
    wrong_faulty: int = 0
    wrong_split: int = 0
    correct_points: int = 0
    proposed_points: int = 0
    gold_points: int = 0

    @property
    def precision(self) -> float | None:
        split = self.correct_split + self.wrong_faulty + self.wrong_split
        return _percent(self.correct_split, split)

    @property
    def recall(self) -> float | None:
        return _percent(self.correct_split, self.correct_split + self.wrong_faulty + self.wrong_not)

    @property
    def accuracy(self) -> float | None:
        correct = self.correct_split + self.correct_not
        return _percent(correct, correct + self.wrong_not + self.wrong_faulty + self.wrong_split)

    @property
    def point_precision(self) -> float | None:
        return _percent(self.correct_points, self.proposed_points)

    @property
    def point_recall(self) -> float | None:
        return _percent(self.correct_points, self.gold_points)

    @property
    def point_f(self) -> float | None:
        return _percent(2 * self.correct_points, self.proposed_points + self.gold_points)


def score_splits(gold: GoldSplits, split: Callable[[str], SplitPoints]) -> SplitScore:
    """Compare each proposed split with the accepted split that differs in the fewest points."""
    counts: Counter[str] = Counter()
    for word, accepted in gold.items():
        proposed = set(split(word))
        nearest = set(
            min(accepted, key=lambda points: (len(proposed ^ set(points)), -len(points), points))
        )
        if proposed == nearest:
            counts["correct_split" if proposed else "correct_not"] += 1
        elif not proposed:
            counts["wrong_not"] += 1
        else:
            counts["wrong_faulty" if any(accepted) else "wrong_split"] += 1
        counts["correct_points"] += len(proposed & nearest)
        counts["proposed_points"] += len(proposed)
        counts["gold_points"] += len(nearest)
    return SplitScore(**counts)


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None
