"""The quality score: against people's labels on ParaCrawl, and by the BLEU of a trained system.

    python benchmarks/quality.py crawl [--encoder MODEL]
    python benchmarks/quality.py translation

Both compare conf/clean_web.yaml with a recipe that has a threshold for each filter.
"""

import argparse
import os
import random
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
from measure import print_markdown
from scipy.stats import mannwhitneyu

import phrasemill
from phrasemill.formats.text import read_lines
from phrasemill.stages.engine.session import spark_session
from phrasemill.workspace.sections.spark import SparkSettings

RECIPE = Path(__file__).parents[1] / "conf/clean_web.yaml"
RULES = {
    "cleaning.filters": "characters,copy,script,language,numbers,markup,repetition,mojibake,"
    "ending,alignment,duplicate,near_duplicate",
    "cleaning.max_character_ratio": 1.8,
    "cleaning.max_copy": 0.6,
    "cleaning.min_language": 0.3,
    "cleaning.min_alignment": 0.6,
}
"""The recipe with a strict threshold for each filter in place of `quality`."""
LANGUAGES = ("de", "fr", "cs", "fi")
GOOD, BAD = ("V", "F"), ("A", "L")
ROWS = {"all": slice(None), "design": slice(0, None, 2), "held out": slice(1, None, 2)}
Pair = tuple[str, str]


def clean(work: Path, pairs: list[Pair], langs: Pair, settings: dict[str, Any]) -> Path:
    files = [work.with_suffix(f".{code}") for code in langs]
    for path, lines in zip(files, zip(*pairs, strict=True), strict=True):
        path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    phrasemill.build(
        work, "corpus", source=files[0], target=files[1], config=RECIPE, settings=settings
    )
    return work


def column(work: Path, table: str, name: str, size: int) -> np.ndarray:
    """A value for each input pair; 0 for one that the table lacks."""
    rows, values = pq.read_table(work / table, columns=list({"id", name})), np.zeros(size)
    values[rows["id"].to_numpy()] = rows[name].fill_null(0).to_numpy()
    return values


def auc(scores: np.ndarray, labels: np.ndarray) -> float:
    good, bad = (scores[np.isin(labels, group)] for group in (GOOD, BAD))
    return float(mannwhitneyu(good, bad).statistic / len(good) / len(bad))


def crawl(data: Path, folder: Path, encoder: str | None) -> None:
    systems = {"rules": RULES, "quality": {}}
    if encoder:
        systems["quality, encoder"] = {"encoder.model": encoder}
    areas: dict[tuple[str, str], list[float]] = {}
    removed: dict[str, list[str]] = {name: [] for name in systems}
    judged: list[np.ndarray] = []
    for code in LANGUAGES:
        rows = [line.split("\t") for line in read_lines(data / f"data/crawl/en-{code}.tsv.gz")][1:]
        labels = np.array([row[3] for row in rows])
        scores = {"Bicleaner": np.array([float(row[2]) for row in rows])}
        for number, (name, settings) in enumerate(systems.items()):
            pairs = [(row[0], row[1]) for row in rows]
            work = clean(folder / f"{code}{number}", pairs, ("en", code), settings)
            score = "alignment" if name == "rules" else "quality"
            scores[score if name == "rules" else name] = column(work, "scores", score, len(rows))
            is_kept = column(work, "corpus", "line", len(rows)) > 0
            bad, good = (1 - is_kept[np.isin(labels, group)].mean() for group in (BAD, GOOD))
            encoded = phrasemill.status(work)["scores"].counters.get("encoded_pairs")
            note = f" ({encoded / len(rows):.0%} encoded)" if encoded else ""
            removed[name].append(f"{bad:.0%} / {good:.0%}{note}")
        for name, values in scores.items():
            for part, chosen in ROWS.items():
                areas.setdefault((name, part), []).append(auc(values[chosen], labels[chosen]))
        judged.append(
            np.stack([scores["quality"], np.isin(labels, GOOD)])[:, np.isin(labels, GOOD + BAD)]
        )
    print_markdown(
        ("score", "rows", *LANGUAGES, "mean"),
        [[*key, *(f"{area:.3f}" for area in [*row, np.mean(row)])] for key, row in areas.items()],
    )
    print_markdown(("removed: bad / good", *LANGUAGES), [[k, *row] for k, row in removed.items()])
    quality, is_good = np.hstack(judged)
    fifths = (quality * 5).astype(int).clip(max=4)
    print_markdown(
        ("quality", *(f"{n / 5:.1f} to {(n + 1) / 5:.1f}" for n in range(5))),
        [["good", *(f"{is_good[fifths == n].mean():.0%}" for n in range(5))]],
    )


def spoil(pairs: list[Pair], foreign: list[str], share: float) -> tuple[list[Pair], np.ndarray]:
    """Return the pairs, some with the errors of a sentence aligner, and which are spoilt."""
    chance, result = random.Random(1), []
    for row, pair in enumerate(pairs):
        sides, side = list(pair), chance.randrange(2)
        own = pair[side].split()
        following = pairs[(row + 1) % len(pairs)][side].split()
        kind = chance.randrange(8) if chance.random() < share else None
        if kind in (0, 1, 2):  # the sentence of the closest length within five lines
            near = [pairs[(row + step) % len(pairs)][side] for step in range(-5, 6) if step]
            sides[side] = min(near, key=lambda line: abs(len(line) - len(pair[side])))
        elif kind in (3, 4):  # the border between two sentences is misplaced
            sides[side] = " ".join(own[len(own) // 2 :] + following[: len(following) // 2]) + "."
        elif kind == 5:
            sides[side] = " ".join(own + following)
        elif kind == 6:
            other = pair[1 - side].split()
            sides[side] = " ".join(own[: len(own) // 2] + other[len(other) // 2 :])
        elif kind == 7:
            lines = chance.sample(foreign, 50)
            sides[side] = min(lines, key=lambda line: abs(len(line) - len(pair[side])))
        result.append((sides[0], sides[1]))
    return result, np.array([new != old for new, old in zip(result, pairs, strict=True)])


def translation(data: Path, folder: Path, size: int, share: float) -> None:
    def read(name: str) -> list[Pair]:
        sides = (read_lines(next(data.glob(f"data/de-en/{name}.{code}*"))) for code in ("de", "en"))
        return list(zip(*sides, strict=True))

    foreign = list(read_lines(data / "data/alignment/en-fr.train.fr.gz"))
    pairs, is_spoilt = spoil(read("train")[:size], foreign, share)
    spoilt = {pair for pair, bad in zip(pairs, is_spoilt, strict=True) if bad}
    rules = clean(folder / "rules", pairs, ("de", "en"), RULES)
    quality = clean(folder / "quality", pairs, ("de", "en"), {"cleaning.min_quality": 0})
    count = phrasemill.status(rules)["corpus"].rows
    sources, references = zip(*read("test"), strict=True)
    rows, outputs = [], []
    for work, best in ((rules, None), (quality, count)):
        phrasemill.export(work, "corpus", f"{work}-kept", format="text", best=best)
        source, target = f"{work}-kept.de", f"{work}-kept.en"
        kept = list(zip(read_lines(source), read_lines(target), strict=True))
        phrasemill.build(f"{work}-system", source=source, target=target)
        outputs.append(phrasemill.Translator(f"{work}-system").translate(list(sources)))
        words = sum(len(pair[1].split()) for pair in kept)
        bad = np.mean([pair in spoilt for pair in kept])
        rows.append([work.name, f"{len(kept):,}", f"{words:,}", f"{bad:.1%}"])
    for row, scores in zip(
        rows, phrasemill.compare(outputs, references, metrics=["bleu", "chrf"]), strict=True
    ):
        row += [
            f"{s.score:.2f}" + (f" (p = {s.p_value:.3f})" if s.p_value else "")
            for s in scores.values()
        ]
    print_markdown(("filter", "pairs", "English words", "spoilt", "BLEU", "chrF"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("crawl", "translation"))
    parser.add_argument("--data", type=Path, default=os.environ.get("PHRASEMILL_DATA"))
    parser.add_argument("--encoder", help="For crawl: also score with this encoder.")
    parser.add_argument("--pairs", type=int, default=32_000, help="For translation.")
    parser.add_argument("--spoilt", type=float, default=0.5, help="Their share that is spoilt.")
    parser.add_argument("--keep", type=Path, help="Work in this folder, and leave it.")
    options = parser.parse_args()
    session = spark_session(SparkSettings(master="local[2]"), small_input=True)
    with tempfile.TemporaryDirectory() as temporary, session:
        folder = options.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        if options.what == "crawl":
            crawl(options.data, folder, options.encoder)
        else:
            translation(options.data, folder, options.pairs, options.spoilt)


if __name__ == "__main__":
    main()
