"""Computes the SVG coordinates of dependency arcs and of a score's histogram."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phrasemill.explorer.cleaning import Score
from phrasemill.explorer.pair import Analysis

WIDTH = 100
"""Drawings are this wide in their own units, and are stretched to fit."""


class Arc(NamedTuple):
    head: int
    dependent: int
    reach: float
    """How far it swings out from the words, up to `WIDTH`."""


class Bar(NamedTuple):
    x: float
    width: float
    height: float
    """From 0 to 100, on a logarithmic scale."""
    start: float
    pairs: int


def arcs(heads: Sequence[int]) -> list[Arc]:
    """Each arc swings out further than the arcs between its ends."""
    spans = sorted(
        (abs(head - at), min(head, at), head, at) for at, head in enumerate(heads) if head >= 0
    )
    heights, found = [0] * len(heads), []
    for length, first, head, dependent in spans:
        level = max(heights[first : first + length]) + 1 if length else 1
        heights[first : first + length] = [level] * length
        found.append((head, dependent, level))
    top = max([5, *heights])
    return [Arc(head, at, round(10 + (WIDTH - 14) * level / top, 1)) for head, at, level in found]


def brackets(analysis: Analysis) -> Iterator[tuple[list[str], str, int]]:
    """For each token: the labels that open before it, itself, and how many close after it."""
    constituents = analysis.tree.constituents if analysis.tree else []
    for position, token in enumerate(analysis.tokens):
        opening = [each.label for each in constituents if each.start == position]
        yield opening, token, sum(each.end == position + 1 for each in constituents)


def bars(score: Score) -> Iterator[Bar]:
    histogram = score.histogram
    width, top = WIDTH / len(histogram.counts), math.log(max(histogram.counts) + 1)
    for number, count in enumerate(histogram.counts):
        if count:
            height = round(100 * math.log(count + 1) / top, 1)
            start = round(histogram.start + number * histogram.width, 9)
            yield Bar(round(number * width, 3), round(width, 3), height, start, count)


def cut_at(score: Score, threshold: float) -> float:
    """The place of a threshold. A whole score has a bin of its own, so the cut is beside that."""
    histogram = score.histogram
    value = threshold + (score.whole and score.removes == "above")
    share = (value - histogram.start) / (histogram.width * len(histogram.counts))
    return round(WIDTH * min(max(share, 0), 1), 3)


def ticks(score: Score) -> Iterator[tuple[float, float]]:
    """The place and the value of up to seven labels on the axis."""
    histogram, bins = score.histogram, len(score.histogram.counts)
    every = next(step for step in (1, 2, 5, 10, 20) if bins / step <= 6)
    middle = 0.5 / histogram.width if score.whole else 0
    for number in range(0, bins + (not score.whole), every):
        yield (
            round(WIDTH * (number + middle) / bins, 3),
            round(histogram.start + number * histogram.width, 9),
        )
