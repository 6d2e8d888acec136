"""The cleaning view: each score's histogram, and what a threshold on it would remove.

A score is kept sorted in the workspace's cache, so a threshold is one binary search.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from pydantic import Field, ValidationError

from phrasemill.errors import UserError, unknown_name
from phrasemill.explorer.errors import NotBuiltError, NotFoundError, build_command, require
from phrasemill.explorer.excerpts import Answer, SentencePair, excerpt, sentence_pair
from phrasemill.explorer.thresholds import RULES, Removes, Rule
from phrasemill.formats.arrays import load_array
from phrasemill.loaders.text import SIDES
from phrasemill.query.session import QuerySession
from phrasemill.workspace import Workspace
from phrasemill.workspace.caches import cached
from phrasemill.workspace.frames import read_frames
from phrasemill.workspace.row_store import RowStore
from phrasemill.workspace.sections.cleaning import CleaningSettings
from phrasemill.workspace.tables.corpus import CORPUS, PAIRS, SCORES

CLEANING_TABLES = (PAIRS, SCORES, CORPUS)

_BINS = 50
_SHOWN_QUANTILE = 0.995
_LARGEST = 1e30
"""It stands for an infinite score, which JSON cannot hold."""


class ThresholdQuery(Answer):
    threshold: float | None = Field(None, ge=-_LARGEST, le=_LARGEST)
    """Default: the one in force."""
    limit: int = Field(5, ge=1, le=50)
    """The number of pairs on each side of it."""


class Histogram(Answer):
    start: float
    width: float
    """Of one bin. The first and the last bin also hold the scores beyond them."""
    counts: list[int]


class Score(Answer):
    name: str
    meaning: str
    """What is wrong with a pair that it removes."""
    description: str
    setting: str | None
    """Null for a filter that has no threshold."""
    removes: Removes
    current: float | None
    """The threshold in force."""
    threshold: float | None
    whole: bool
    """Whether scores and thresholds are whole numbers."""
    minimum: float
    maximum: float
    step: float
    """The range and the step that suit a slider."""
    scored: int
    """The number of pairs that have this score."""
    removed: int
    """How many of them fail at `threshold`. Some may fail other steps too."""
    newly_removed: int
    """How many of those are in the corpus now."""
    histogram: Histogram


class ScoredPair(Answer):
    score: float
    in_corpus: bool
    pair: SentencePair


class ScoreDetails(Score):
    command: str | None
    """The command that applies `threshold`."""
    just_kept: list[ScoredPair]
    just_removed: list[ScoredPair]
    """Both lists start at the threshold."""


class UnusedFilter(Answer):
    name: str
    meaning: str
    command: str
    """The command that turns it on."""


class Overview(Answer):
    read: int
    kept: int | None
    """Null while `corpus` is older than `pairs`."""
    scores: list[Score]
    unused: list[UnusedFilter]


class _SortedScores(NamedTuple):
    values: np.ndarray
    ids: np.ndarray
    in_corpus_before: np.ndarray
    """For each place, how many of the pairs before it are in the corpus."""


class Cleaning:
    """One version of the scores."""

    def __init__(self, workspace: Workspace) -> None:
        require(workspace, PAIRS)
        session, self._workspace = QuerySession(workspace), workspace
        self._has_corpus = session.made_from(CORPUS, PAIRS)
        self._read = workspace.require(PAIRS).rows
        self._kept = workspace.require(CORPUS).rows if self._has_corpus else None
        self._settings = workspace.settings_of(CORPUS) if self._has_corpus else workspace.settings()
        self._filters: list[str] = workspace.settings().cleaning.filters
        scored = session.made_from(SCORES, PAIRS) and workspace.settings_of(SCORES).cleaning.filters
        active = set(scored or ()) & set(self._filters)
        self._scores = {
            name: self._sorted(rule)
            for name, rule in RULES.items()
            if rule.table == PAIRS or name in active
        }
        self._pairs = RowStore(
            workspace, PAIRS, ("id", "file", "line", "source_text", "target_text")
        )

    def is_more_complete(self) -> bool:
        """Whether this version has a corpus, and the workspace's present pairs have none yet."""
        return self._has_corpus and not QuerySession(self._workspace).made_from(CORPUS, PAIRS)

    def overview(self) -> Overview:
        unused = [
            UnusedFilter(
                name=name,
                meaning=rule.meaning,
                command=build_command(self._workspace, *self._turning_on(name)),
            )
            for name, rule in RULES.items()
            if name not in self._scores
        ]
        scores = [self._score(RULES[name], None) for name in self._scores]
        return Overview(read=self._read, kept=self._kept, scores=scores, unused=unused)

    def details(self, name: str, query: ThresholdQuery) -> ScoreDetails:
        if name not in RULES:
            raise NotFoundError(str(unknown_name("score", name, RULES)))
        if name not in self._scores:
            raise NotBuiltError(self._workspace, SCORES, *self._turning_on(name))
        rule, scores = RULES[name], self._scores[name]
        if query.threshold is not None:
            _check_threshold(rule, query.threshold)
        score = self._score(rule, query.threshold)
        split, size = _split(rule, scores.values, score.threshold), len(scores.values)
        lower = [
            self._pair(scores, at) for at in range(split - 1, max(split - query.limit, 0) - 1, -1)
        ]
        higher = [self._pair(scores, at) for at in range(split, min(split + query.limit, size))]
        removed, kept = (lower, higher) if rule.removes == "below" else (higher, lower)
        command = None
        if score.setting and score.threshold is not None:
            assignment = f"{score.setting}={plain_number(score.threshold)}"
            command = build_command(self._workspace, "corpus", "--set", assignment)
        return ScoreDetails(**dict(score), command=command, just_kept=kept, just_removed=removed)

    def _turning_on(self, name: str) -> list[str]:
        return [
            "corpus",
            "--set",
            f"cleaning.filters={','.join(dict.fromkeys([*self._filters, name]))}",
        ]

    def _score(self, rule: Rule, threshold: float | None) -> Score:
        values, _, in_corpus = self._scores[rule.name]
        current = rule.threshold(self._settings)
        threshold = current if threshold is None else threshold
        split = _split(rule, values, threshold)
        first, end = (0, split) if rule.removes == "below" else (split, len(values))
        histogram = _histogram(rule, values, current)
        top = histogram.start + histogram.width * len(histogram.counts) - rule.is_whole
        step = 1 if rule.is_whole else _round_step((top - histogram.start) / 200)
        return Score(
            name=rule.name,
            meaning=rule.meaning,
            description=rule.description,
            setting=rule.setting and f"cleaning.{rule.setting}",
            removes=rule.removes,
            current=current,
            threshold=threshold,
            whole=rule.is_whole,
            minimum=histogram.start if rule.low is None else max(histogram.start, rule.low),
            maximum=round(top if rule.high is None else min(top, rule.high), 9),
            step=step,
            scored=len(values),
            removed=end - first,
            newly_removed=int(in_corpus[end] - in_corpus[first]),
            histogram=histogram,
        )

    def _pair(self, scores: _SortedScores, place: int) -> ScoredPair:
        row = self._pairs[int(scores.ids[place])]  # a pair's id is its row in `pairs`
        return ScoredPair(
            score=scores.values[place],
            in_corpus=bool(scores.in_corpus_before[place + 1] - scores.in_corpus_before[place]),
            pair=sentence_pair(row, *(excerpt(row[f"{side}_text"] or "") for side in SIDES)),
        )

    def _sorted(self, rule: Rule) -> _SortedScores:
        workspace = self._workspace

        def build(folder: Path) -> None:
            rows = _read_scores(workspace, rule).sort("value", "id")
            kept = np.zeros(self._read, bool)
            for frame in read_frames(workspace, CORPUS, ["id"]) if self._has_corpus else ():
                kept[frame["id"].to_numpy()] = True
            ids = rows["id"].to_numpy()
            arrays = rows["value"].to_numpy(), ids, np.concatenate([[0], np.cumsum(kept[ids])])
            for name, array in zip(_SortedScores._fields, arrays, strict=True):
                np.save(folder / f"{name}.npy", array)

        def load(folder: Path) -> _SortedScores:
            return _SortedScores(*(load_array(folder / f"{n}.npy") for n in _SortedScores._fields))

        tables = [rule.table, *([CORPUS] if self._has_corpus else [])]
        return cached(workspace, f"sorted-{rule.name}", tables, build, load, f"by {rule.name}")


def plain_number(number: float) -> str:
    """The number in full, without an exponent or a needless `.0`."""
    return np.format_float_positional(float(number), trim="-")


def _read_scores(workspace: Workspace, rule: Rule) -> pl.DataFrame:
    """The columns `id` and `value` of the pairs that have the score."""
    columns = ["id", *dict.fromkeys(rule.value.meta.root_names())]
    usable = pl.lit(True)
    if rule.table == PAIRS:
        columns.append("problem")
        usable = pl.col("problem").is_null() & (pl.min_horizontal("^.*_length$") > 0)
    value = rule.value.cast(pl.Float64).fill_nan(None).clip(-_LARGEST, _LARGEST)
    frames = (
        frame.filter(usable).select("id", value=value).drop_nulls()
        for frame in read_frames(workspace, rule.table, columns)
    )
    return pl.concat([pl.DataFrame(schema={"id": pl.Int64, "value": pl.Float64}), *frames])


def _check_threshold(rule: Rule, threshold: float) -> None:
    if rule.setting is None:
        raise UserError(f"The filter '{rule.name}' has no threshold.")
    try:
        CleaningSettings.model_validate(
            {rule.setting: int(threshold) if threshold % 1 == 0 else threshold}
        )
    except ValidationError as error:
        raise UserError(f"cleaning.{rule.setting}: {error.errors()[0]['msg']}.") from None


def _split(rule: Rule, values: np.ndarray, threshold: float | None) -> int:
    """The place in the sorted scores at which the decision changes."""
    if threshold is None:
        return 0 if rule.removes == "below" else len(values)
    return int(values.searchsorted(threshold, "right" if rule.removes == "above" else "left"))


def _histogram(rule: Rule, values: np.ndarray, current: float | None) -> Histogram:
    """Bins of a round width over the threshold in force and all but the most extreme scores."""
    low, high = (values[0], values[int(len(values) * _SHOWN_QUANTILE)]) if len(values) else (0, 1)
    if rule.high == 1:
        low, high = min(low, 0), 1
    else:
        low = 0 if rule.is_whole else math.floor(low if current is None else min(low, current))
        high = max(high, (current or 0) * 1.25, low + (1 if rule.setting is None else 2))
    width = _round_step((high - low) / _BINS)
    if rule.is_whole:
        width, high = math.ceil(width), math.ceil(high) + 1
    bins = math.ceil(round((high - low) / width, 6))
    # A score on an edge goes into the bin on the side where a threshold at that edge puts it.
    goes_left = rule.removes == "above" and not rule.is_whole
    edges = np.round(low + width * np.arange(1, bins), 9)
    places = values.searchsorted(edges, "right" if goes_left else "left")
    counts = np.diff(places, prepend=0, append=len(values))
    return Histogram(start=low, width=width, counts=counts.tolist())


def _round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is not less."""
    exponent = math.floor(math.log10(least))
    steps = (float(f"{digit}e{exponent}") for digit in (1, 2, 5, 10))
    return next(step for step in steps if step >= least * (1 - 1e-9))
