"""Builds a system, tunes it with several seeds, and keeps what each run translates."""

import hashlib
import json
import statistics
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from measure import print_markdown

import phrasemill
from phrasemill.formats.text import read_lines

Changes = Mapping[str, Any]


class Run(NamedTuple):
    dev: list[str]
    test: list[str]


class TunedSystems(NamedTuple):
    """`data` has `dev` and `test` in both `languages`. A run in `results` is not made again."""

    data: Path
    languages: Sequence[str]
    results: Path
    seeds: int
    tokenize: str = "13a"

    def runs(self, work: Path, settings: Changes, defaults: Changes | None = None) -> list[Run]:
        """`defaults` undo what other systems have set in the same workspace."""
        return [
            self._run(work, {**settings, "tuning.seed": seed}, defaults or {})
            for seed in range(self.seeds)
        ]

    def scores(self, runs: Sequence[Run], part: str, metric: str = "bleu") -> list[float]:
        references = self._lines(part, 1)
        return [
            phrasemill.evaluate(
                getattr(run, part), references, metrics=[metric], tokenize=self.tokenize
            )[metric].score
            for run in runs
        ]

    def print(self, systems: Mapping[str, Sequence[Run]], cumulative: bool = False) -> None:
        """Gains are over the first system, or with `cumulative` over the row above."""
        rows, base = [], None
        for name, runs in systems.items():
            dev, test = (self.scores(runs, part) for part in ("dev", "test"))
            mean = statistics.mean(test)
            gain = "" if base is None else f"{mean - base:+.2f}"
            rows.append([name, f"{statistics.mean(dev):.2f}", with_spread(test), gain])
            base = mean if base is None or cumulative else base
        print_markdown(["system", "dev BLEU", "test BLEU (lowest to highest)", "gain"], rows)

    def _run(self, work: Path, settings: Changes, defaults: Changes) -> Run:
        key = json.dumps(settings, sort_keys=True, default=str)
        path = self.results / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.json"
        if not path.exists():
            source, target = (self.data / f"dev.{language}" for language in self.languages)
            changes = {**defaults, **settings}
            phrasemill.build(work, dev_source=source, dev_target=target, settings=changes)
            translator = phrasemill.Translator(work)
            lines = [translator.translate(self._lines(part, 0)) for part in Run._fields]
            self.results.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps({"settings": key, "lines": lines}), encoding="utf-8")
        return Run(*json.loads(path.read_text("utf-8"))["lines"])

    def _lines(self, part: str, side: int) -> list[str]:
        return list(read_lines(self.data / f"{part}.{self.languages[side]}"))


def with_spread(scores: Sequence[float]) -> str:
    spread = f" ({min(scores):.2f} to {max(scores):.2f})" if len(scores) > 1 else ""
    return f"{statistics.mean(scores):.2f}{spread}"
