"""The report's sections on sentence lengths, length ratios and vocabulary growth."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from phrasemill.loaders.text import SIDES
from phrasemill.query.session import QuerySession
from phrasemill.query.token_index import CHUNK, FIRST_WORD, TokenIndex
from phrasemill.reports.charts import Chart, curves, histogram, round_ticks
from phrasemill.workspace.frames import read_frames
from phrasemill.workspace.sections.cleaning import MAX_TOKENS
from phrasemill.workspace.tables.corpus import CORPUS, PAIRS

_MAX_BINS = 50
_SHOWN_SHARE = 0.995
"""Sentences longer than this quantile of the lengths share the last bin."""
_DOUBLINGS, _BINS_PER_DOUBLING = 3, 5
_MIDDLE_BIN = _DOUBLINGS * _BINS_PER_DOUBLING
_GROWTH_POINTS = 100


def lengths(session: QuerySession) -> dict[str, Any]:
    """Histograms of the kept pairs, with the removed ones stacked on them."""
    workspace = session.workspace
    kept = read = _histograms(_kept_lengths(session))
    if session.made_from(CORPUS, PAIRS):
        frames = read_frames(workspace, PAIRS, ["source_length", "target_length"])
        read = _histograms(frame.fill_null(0).to_numpy().T for frame in frames)
    series = [np.array([part, total - part]) for part, total in zip(kept, read, strict=True)]
    both = np.cumsum(read[0] + read[1])
    longest = int(np.searchsorted(both, both[-1] * _SHOWN_SHARE))
    return {
        "charts": {side: _length_chart(series[i], longest) for i, side in enumerate(SIDES)},
        "ratio": _ratio_chart(series[2]),
    }


def vocabulary(session: QuerySession) -> dict[str, Any]:
    if not session.workspace.require(CORPUS).rows:
        return {"sides": {}}
    indexes = {side: session.token_index(side) for side in SIDES}
    return {
        "sides": {side: _word_statistics(index) for side, index in indexes.items()},
        "growth": curves([_growth(index) for index in indexes.values()]),
    }


def _kept_lengths(session: QuerySession) -> Iterator[np.ndarray]:
    for first in range(0, session.workspace.require(CORPUS).rows, CHUNK):
        starts = [session.token_index(side).starts[first : first + CHUNK + 1] for side in SIDES]
        yield np.diff(starts) - 2


def _histograms(chunks: Iterable[np.ndarray]) -> list[np.ndarray]:
    """Three histograms of the pairs: by source length, by target length and by length ratio."""
    counts = [np.zeros(size, np.int64) for size in (MAX_TOKENS + 2,) * 2 + (2 * _MIDDLE_BIN + 1,)]
    for source, target in chunks:
        non_empty = (source > 0) & (target > 0)
        ratios = (
            np.rint(np.log2(target[non_empty] / source[non_empty]) * _BINS_PER_DOUBLING)
            + _MIDDLE_BIN
        )
        for total, values in zip(counts, (source, target, ratios.astype(int)), strict=True):
            total += np.bincount(values.clip(0, len(total) - 1), minlength=len(total))
    return counts


def _length_chart(series: np.ndarray, longest: int) -> Chart:
    width = math.ceil((longest + 1) / _MAX_BINS)
    firsts = range(0, min(longest + width + 1, series.shape[1]), width)
    labels = [f"{first}" if width == 1 else f"{first} to {first + width - 1}" for first in firsts]
    labels[-1] = f"{firsts[-1]} or more"
    ticks = {(t + 0.5) / width: str(t) for t in round_ticks(firsts[-1]) if t <= firsts[-1]}
    binned = np.add.reduceat(series, firsts, axis=1)
    return histogram(list(binned), [f"length {label}" for label in labels], ticks)


def _ratio_chart(series: np.ndarray) -> Chart:
    powers = (np.arange(2 * _MIDDLE_BIN + 1) - _MIDDLE_BIN) / _BINS_PER_DOUBLING
    labels = [f"ratio about {2**power:.2g}" for power in powers]
    labels[0], labels[-1] = f"{labels[0]} or less", f"{labels[-1]} or more"
    ticks = {
        _MIDDLE_BIN + power * _BINS_PER_DOUBLING + 0.5: f"1/{2**-power}"
        if power < 0
        else str(2**power)
        for power in range(-_DOUBLINGS, _DOUBLINGS + 1)
    }
    return histogram(list(series), labels, ticks)


def _word_statistics(index: TokenIndex) -> dict[str, Any]:
    frequencies = np.diff(index.bounds)[FIRST_WORD:]
    return {
        "tokens": int(frequencies.sum()),
        "mean_length": frequencies.sum() / len(index.ids),
        "words": len(frequencies),
        "once": int((frequencies == 1).sum()),
    }


def _growth(index: TokenIndex) -> tuple[np.ndarray, np.ndarray]:
    """The vocabulary growth curve: token and type counts at evenly spaced sentences."""
    first_seen = np.sort(index.postings[index.bounds[FIRST_WORD:-1]])
    sentences = np.unique(np.linspace(0, len(index.ids), _GROWTH_POINTS + 1).astype(np.int64))
    ends = index.starts[sentences]
    return ends - 2 * sentences, np.searchsorted(first_seen, ends)
