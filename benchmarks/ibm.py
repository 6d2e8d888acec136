"""IBM Model 4 in both directions beside MGIZA: time, memory and alignment error rate.

    python benchmarks/ibm.py SOURCE TARGET --gold SOURCE TARGET LINKS --mgiza FOLDER [--every N]

The inputs are tokenised text, plain or gzip, and the gold text is appended to them. FOLDER holds
mgiza, mkcls, plain2snt and snt2cooc, which get the options that Moses' training script gives them.
Both times run from the text to the links, with the word classes and the simpler models; ours also
has Spark's start, the corpus stages and symmetrising. Errors are of the even lines of the gold set.
"""

import argparse
import subprocess
import sys
import tempfile
from itertools import chain, islice
from pathlib import Path

import pyarrow as pa
from measure import CORES, PHRASEMILL, Cost, measure, print_costs

import phrasemill
from phrasemill.alignment.symmetrize import symmetrize
from phrasemill.formats.giza import read_giza
from phrasemill.formats.pharaoh import parse_links, read_link_sets
from phrasemill.formats.text import read_lines
from phrasemill.kernels.ragged import Ragged
from phrasemill.metrics.aer import alignment_error_rate
from phrasemill.text.tokens import from_lists, to_lists

SIDES = ("source", "target")
HEURISTICS = ("forward", "reverse", "grow-diag-final-and", "grow-diag", "intersection")
MOSES_OPTIONS = (
    "-m1 5 -m2 0 -mh 5 -m3 3 -m4 3 -model4smoothfactor 0.4 -nsmooth 4 -p0 0.999 -nodumps 1 "
    "-onlyaldumps 1"
)
Run = tuple[Cost, list[Ragged]]
"""What a tool took, and the gold pairs' links in each direction, source first."""


def run_ours(work: Path, gold_pairs: int) -> Run:
    command = [*PHRASEMILL, "build", work / "ours", "alignments", "--tokenized"]
    command += [word for side in SIDES for word in (f"--{side}", work / f"{side}.txt")]
    cost, links = (
        measure([*command, "--set=alignment.model=model4", "--set=alignment.method=forward"]),
        [],
    )
    for method in ("forward", "reverse"):
        phrasemill.build(work / "ours", "alignments", settings={"alignment.method": method})
        phrasemill.export(work / "ours", "links", work / "ours.links")
        lines = list(read_lines(work / "ours.links"))[-gold_pairs:]
        links.append(from_lists(parse_links(lines, method)))
    return cost, links


def run_mgiza(programs: Path, work: Path, gold_pairs: int, pairs: int) -> Run:
    commands = [f"{programs}/plain2snt source.txt target.txt"]
    commands += [f"{programs}/mkcls -c50 -n2 -p{x}.txt -V{x}.vcb.classes opt" for x in SIDES]
    for given, generated in (SIDES, SIDES[::-1]):
        text = f"{given}_{generated}.snt"
        commands += [
            f"{programs}/snt2cooc {given}.cooc {given}.vcb {generated}.vcb {text}",
            f"{programs}/mgiza -s {given}.vcb -t {generated}.vcb -c {text} -o {given} "
            f"-CoocurrenceFile {given}.cooc -ncpus {CORES} {MOSES_OPTIONS}",
        ]
    with (work / "mgiza.log").open("w") as log:
        script = ["sh", "-c", " && ".join(commands)]
        cost = measure(script, cwd=work, stdout=log, stderr=subprocess.STDOUT)
    links = []
    for given, order in zip(SIDES, (1, -1), strict=True):
        # Each thread writes a part of the pairs.
        lines = chain.from_iterable(map(read_lines, work.glob(f"{given}.A3.final*")))
        records = sorted(zip(lines, lines, lines, strict=True), key=_pair_number)
        assert len(records) == pairs, f"MGIZA aligned {len(records)} of {pairs} pairs"
        found = [pair.links for pair in read_giza(chain.from_iterable(records), given)][
            -gold_pairs:
        ]
        values, offsets = from_lists(pa.array(found, pa.list_(pa.int16())))
        links.append(Ragged(values.reshape(-1, 2)[:, ::order].flatten(), offsets))
    return cost, links


def _pair_number(record: tuple[str, str, str]) -> int:
    return int(record[0].partition("(")[2].partition(")")[0])


def error_rates(directions: list[Ragged], gold: list) -> dict[str, str]:
    rates = {}
    for heuristic in HEURISTICS:
        rows = to_lists(symmetrize(*directions, heuristic)).to_pylist()
        links = [set(zip(row[::2], row[1::2], strict=True)) for row in rows]
        rates[heuristic] = f"{alignment_error_rate(links[1::2], gold[1::2]).error_rate:.1f}"
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source")
    parser.add_argument("target")
    parser.add_argument("--gold", nargs=3, required=True, metavar=("SOURCE", "TARGET", "LINKS"))
    parser.add_argument("--mgiza", type=Path, help="the folder with MGIZA's programs")
    parser.add_argument("--every", type=int, default=1, help="train on every Nth pair")
    arguments = parser.parse_args()
    gold = list(read_link_sets(arguments.gold[2]))
    with tempfile.TemporaryDirectory() as folder:
        work, runs = Path(folder), {}
        for side, gold_text in zip(SIDES, arguments.gold, strict=False):
            sample = islice(read_lines(getattr(arguments, side)), 0, None, arguments.every)
            lines = [*sample, *read_lines(gold_text)]
            (work / f"{side}.txt").write_text("".join(f"{x}\n" for x in lines), encoding="utf-8")
        print(f"{len(lines):,} pairs", file=sys.stderr)
        if arguments.mgiza:
            runs["MGIZA"] = run_mgiza(arguments.mgiza.resolve(), work, len(gold), len(lines))
        runs = {"Phrasemill": run_ours(work, len(gold)), **runs}
    print_costs(
        {name: cost for name, (cost, _) in runs.items()},
        {name: error_rates(links, gold) for name, (_, links) in runs.items()},
    )


if __name__ == "__main__":
    main()
