"""Cuts lines of subwords into overlapping windows, and groups the windows into batches."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

BATCH_SUBWORDS = 1_024
_PADDING_STEP = 4


class Window(NamedTuple):
    """The model reads `start:stop` of a line. The vectors of `keep_start:keep_stop` are used."""

    line: int
    start: int
    stop: int
    keep_start: int
    keep_stop: int


def cut_windows(line: int, length: int, size: int) -> list[Window]:
    """Windows that overlap by a quarter or more. A subword is kept where it has most context."""
    if length <= size:
        return [Window(line, 0, length, 0, length)] if length else []
    steps = -(-(length - size) // max(1, size * 3 // 4))
    starts = [step * (length - size) // steps for step in range(steps + 1)]
    bounds = [0, *((left + size + right) // 2 for left, right in pairwise(starts)), length]
    return [
        Window(line, start, start + size, *kept)
        for start, kept in zip(starts, pairwise(bounds), strict=True)
    ]


def batches_by_length(lengths: Sequence[int], size: int) -> Iterator[tuple[int, list[Window]]]:
    """Yield batches of windows, shortest first, each with the length to pad them to.

    That length depends on the window alone, so that its vectors do not depend on its batch.
    """
    by_width: dict[int, list[Window]] = defaultdict(list)
    for line, length in enumerate(lengths):
        for window in cut_windows(line, length, size):
            padded = -(-(window.stop - window.start) // _PADDING_STEP) * _PADDING_STEP
            by_width[min(padded, size)].append(window)
    for width, windows in sorted(by_width.items()):
        count = max(1, BATCH_SUBWORDS // width)
        for start in range(0, len(windows), count):
            yield width, windows[start : start + count]
