"""Alignment error on the gold sets, beside eflomal and multilingual BERT.

    python benchmarks/alignment_error.py $PHRASEMILL_DATA FOLDER --eflomal PROGRAM --bert \\
        --encoder MODEL --encoder-pairs 100 1000

Each aligner is trained on the training and the gold text together. Settings were chosen on gold
lines 1, 3, 5..., so lines 2, 4, 6... are scored. eflomal gets its best prefix length and heuristic
on those. Phrasemill runs in this process, which gives the links of a build. FOLDER keeps the peers'
links and the encoder's factors for the next run.
"""

import argparse
import pickle
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import awesome_align
import numpy as np
import pyarrow as pa
from measure import print_markdown

from alignment import run_eflomal
from phrasemill.alignment.decoding import Aligner
from phrasemill.alignment.expectation import e_step
from phrasemill.alignment.factors import compute_factors
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.prior import merge_priors
from phrasemill.alignment.sample import cast_votes, choose_sample
from phrasemill.alignment.shards import sum_shard
from phrasemill.alignment.symmetrize import symmetrize
from phrasemill.alignment.training import TrainingSchedule, train
from phrasemill.alignment.vocabulary import (
    choose_vocabulary,
    count_stems,
    encode_words,
    make_block,
    shorten_stems,
)
from phrasemill.encoder.models import RECOMMENDED, find_model
from phrasemill.encoder.vectors import load_model
from phrasemill.formats.pharaoh import LinkSets, parse_links, read_link_sets
from phrasemill.formats.text import read_lines
from phrasemill.metrics.aer import alignment_error_rate
from phrasemill.text.tokens import from_lists, to_lists
from phrasemill.workspace.sections.alignment import AlignmentSettings

SETS = [*(f"small/en-{code}" for code in ("es", "et", "hu", "it", "nl", "ru")), "en-fr", "ja-en"]
HEURISTICS = ("grow-diag-final-and", "grow-diag", "intersection")
Links = list[set[tuple[int, int]]]
T = TypeVar("T")


class GoldSet(NamedTuple):
    """The gold pairs are the last of the corpus."""

    sources: list[str]
    targets: list[str]
    gold: list[LinkSets]
    folder: Path

    def error(self, links: Links) -> float:
        return alignment_error_rate(links[1::2], self.gold[1::2]).error_rate

    def gold_text(self) -> tuple[list[str], list[str]]:
        return self.sources[-len(self.gold) :], self.targets[-len(self.gold) :]


def read_set(stem: Path, folder: Path) -> GoldSet:
    sources, targets = (
        [
            " ".join(line.split())
            for path in (f"{stem}.train.{side}.gz", f"{stem}.gold.{side}")
            for line in read_lines(path)
        ]
        for side in stem.name.split("-")
    )
    (folder / stem.name).mkdir(parents=True, exist_ok=True)
    return GoldSet(sources, targets, list(read_link_sets(f"{stem}.gold.links")), folder / stem.name)


def kept(path: Path, compute: Callable[[], T]) -> T:
    if not path.exists():
        path.write_bytes(pickle.dumps(compute()))
    return pickle.loads(path.read_bytes())


def as_sets(links: pa.Array) -> Links:
    return [set(zip(row[::2], row[1::2], strict=True)) for row in links.to_pylist()]


def train_aligner(data: GoldSet, factors: dict[int, bytes]) -> Aligner:
    settings = AlignmentSettings()
    options = ModelOptions.of(settings)
    column = pa.array(map(factors.get, range(len(data.sources))), pa.binary())
    pairs = encode_words(pa.array(data.sources), pa.array(data.targets), column)
    vocabulary = choose_vocabulary([count_stems(pairs, options)], settings.max_words)
    vocabulary, prior = merge_priors(vocabulary, [], options)
    block = make_block(pairs, shorten_stems(vocabulary.stems, options).stems, options)
    trained = train(
        vocabulary,
        options,
        TrainingSchedule(*(getattr(settings, name) for name in TrainingSchedule._fields)),
        prior,
        lambda model, floor: sum_shard(e_step([block], model), vocabulary.frequency, floor),
    )
    return Aligner(trained, settings.method, settings.threshold)


def our_error(data: GoldSet, aligner: Aligner, factors: dict[int, bytes]) -> float:
    rows = range(len(data.sources))[-len(data.gold) :]
    column = pa.array(map(factors.get, rows), pa.binary())
    return data.error(as_sets(aligner.align(*map(pa.array, data.gold_text()), column).links))


def encode(data: GoldSet, model: str, rows: list[int]) -> dict[int, bytes]:
    path = data.folder / f"{Path(model).name}.factors"
    known: dict[int, bytes] = kept(path, dict)
    if missing := [row for row in rows if row not in known]:
        sides = ([lines[row].split() for row in missing] for lines in (data.sources, data.targets))
        factors = compute_factors(load_model(find_model(model)), *sides)
        known |= zip(missing, factors, strict=True)
        path.write_bytes(pickle.dumps(known))
    return {row: known[row] for row in rows}


def encoder_errors(data: GoldSet, model: str, budget: int) -> dict[str, float]:
    """The links of `alignments`, and those of `phrasemill align`, which encodes every pair."""
    size = len(data.sources)
    rows = list(range(size))
    of_gold = encode(data, model, rows[-len(data.gold) :])
    if budget < size:
        votes = cast_votes(encode_words(pa.array(data.sources), pa.array(data.targets)), 0)
        rows = choose_sample([votes], size, budget).tolist()
    factors = encode(data, model, rows)
    aligner = train_aligner(data, factors)
    return {
        f"{budget:,} encoded, `alignments`": our_error(data, aligner, factors),
        f"{budget:,} encoded, `align`": our_error(data, aligner, of_gold),
    }


def eflomal_links(data: GoldSet, program: Path, prefix: int) -> list[Links]:
    for name, lines in (("source", data.sources), ("target", data.targets)):
        (data.folder / f"{name}.txt").write_text("\n".join([*lines, ""]), encoding="utf-8")
    sides = []
    for path in run_eflomal(program, data.folder, prefix)[1]:
        sides.append(from_lists(parse_links(list(read_lines(path))[-len(data.gold) :], str(path))))
        path.unlink()
    return [as_sets(to_lists(symmetrize(*sides, heuristic))) for heuristic in HEURISTICS]


def measure_set(data: GoldSet, options: argparse.Namespace) -> dict[str, float]:
    errors = {"Phrasemill": our_error(data, train_aligner(data, {}), {})}
    for prefix in options.prefixes if options.eflomal else ():
        run = partial(eflomal_links, data, options.eflomal, prefix)
        runs = kept(data.folder / f"eflomal-{prefix}", run)
        errors[f"eflomal, prefixes of {prefix}"] = min(map(data.error, runs))
    if options.bert:
        links = kept(
            data.folder / "bert",
            lambda: awesome_align.align(awesome_align.load_bert(), *data.gold_text()),
        )
        errors["BERT"] = data.error(links)
    for budget in options.encoder_pairs if options.encoder else ():
        errors |= encoder_errors(data, options.encoder, budget)
    return errors


def compare_speed(data: GoldSet, model: str) -> None:
    """Align the whole corpus with each neural method, once its model is loaded."""
    bert, start = awesome_align.load_bert(), time.process_time()
    awesome_align.align(bert, data.sources, data.targets)
    theirs = time.process_time() - start
    encoder, start = load_model(find_model(model)), time.process_time()
    sides = ([line.split() for line in lines] for lines in (data.sources, data.targets))
    factors = compute_factors(encoder, *sides)
    aligner = train_aligner(data, dict(enumerate(factors)))
    aligner.align(pa.array(data.sources), pa.array(data.targets), pa.array(factors))
    ours = time.process_time() - start
    print(
        f"{len(factors):,} pairs: Phrasemill {ours:.1f} CPU seconds, BERT {theirs:.1f}, "
        f"ratio {theirs / ours:.1f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("shared", type=Path, help="the folder with data/")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", nargs="+", default=SETS, choices=SETS)
    parser.add_argument("--eflomal", type=Path, help="the program eflomal-align")
    parser.add_argument("--prefixes", nargs="+", type=int, default=[4, 5])
    parser.add_argument("--bert", action="store_true")
    parser.add_argument("--encoder")
    parser.add_argument("--encoder-pairs", nargs="+", type=int, default=[3_000])
    parser.add_argument("--speed", action="store_true", help="time --encoder beside BERT")
    options = parser.parse_args()
    columns = []
    for name in options.sets:
        data = read_set(options.shared / "data/alignment" / name, options.folder)
        columns.append(measure_set(data, options))
        if options.speed:
            compare_speed(data, options.encoder or RECOMMENDED)
    errors = {name: [column[name] for column in columns] for name in columns[0]}
    rows = [[name, *(f"{x:.1f}" for x in (*row, np.mean(row)))] for name, row in errors.items()]
    print_markdown(["", *options.sets, "mean"], rows)


if __name__ == "__main__":
    main()
