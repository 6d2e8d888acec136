"""Computes the SVG coordinates of histograms and curves."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

LEFT, RIGHT, TOP, BOTTOM = 44, 344, 8, 150


@dataclass(frozen=True)
class Bar:
    series: int
    x: float
    y: float
    width: float
    height: float
    label: str
    count: int


@dataclass(frozen=True)
class Chart:
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    bars: list[Bar] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    """The `points` of a polyline for each series."""
    left: int = LEFT
    right: int = RIGHT
    bottom: int = BOTTOM


def histogram(
    series: Sequence[np.ndarray], labels: Sequence[str], ticks: Mapping[float, str]
) -> Chart:
    """A stacked histogram with a label for each bin. Tick positions are measured in bins."""
    tops = np.cumsum(series, axis=0)
    y_ticks, width = round_ticks(int(tops.max())), (RIGHT - LEFT) / len(labels)
    bars = [
        Bar(
            series=number,
            x=_x(position, len(labels)),
            y=_y(tops[number][position], y_ticks[-1]),
            width=round(width - 0.6, 1),
            # The minimum height keeps a small count visible.
            height=max(round(count / y_ticks[-1] * (BOTTOM - TOP), 1), 0.6),
            label=labels[position],
            count=count,
        )
        for number, counts in enumerate(series)
        for position, count in enumerate(counts.tolist())
        if count
    ]
    x_ticks = [(_x(position, len(labels)), text) for position, text in ticks.items()]
    return Chart(x_ticks, _y_axis(y_ticks), bars)


def curves(series: Sequence[tuple[np.ndarray, np.ndarray]]) -> Chart:
    """A line chart with one line for each pair of x and y arrays. Both axes start at 0."""
    x_ticks, y_ticks = (round_ticks(max(int(s[axis].max()) for s in series)) for axis in (0, 1))
    lines = [
        " ".join(f"{_x(x, x_ticks[-1])},{_y(y, y_ticks[-1])}" for x, y in zip(*points, strict=True))
        for points in series
    ]
    x_axis = [(_x(tick, x_ticks[-1]), _abbreviate(tick)) for tick in x_ticks]
    return Chart(x_axis, _y_axis(y_ticks), lines=lines)


def round_ticks(greatest: int) -> range:
    """Axis ticks from 0 to `greatest` or just beyond, in at most five round steps."""
    greatest = max(greatest, 1)
    power = 10 ** max(len(str(greatest)) - 2, 0)
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power * 5 >= greatest)
    return range(0, math.ceil(greatest / step) * step + 1, step)


def _y_axis(ticks: range) -> list[tuple[float, str]]:
    return [(_y(tick, ticks[-1]), _abbreviate(tick)) for tick in ticks]


def _x(value: float, greatest: float) -> float:
    return round(LEFT + float(value) / greatest * (RIGHT - LEFT), 1)


def _y(value: float, greatest: float) -> float:
    return round(BOTTOM - float(value) / greatest * (BOTTOM - TOP), 1)


def _abbreviate(number: int) -> str:
    for unit, letter in ((10**9, "G"), (10**6, "M"), (10**3, "k")):
        if number >= unit:
            return f"{number / unit:g}{letter}"
    return str(number)
