"""The glossary against the glossaries of three memories' makers, and its time.

    python benchmarks/glossary.py $PHRASEMILL_DATA work [--encoder MODEL]
    python benchmarks/glossary.py $PHRASEMILL_DATA work --time

The gold terms are halved by a checksum. Defaults were chosen on the development half only.
"""

import argparse
import gzip
import zlib
from collections import defaultdict
from itertools import chain, islice, pairwise, product, starmap
from pathlib import Path

import polars as pl
from measure import PHRASEMILL, Cost, measure, print_costs, print_markdown

import phrasemill
from phrasemill.stages.engine.session import spark_session
from phrasemill.workspace.sections.spark import SparkSettings

SETS = ("gnucash-en-de", "tico19-en-fr", "wmt25-en-de")
PARSER = "models/en_core_web_sm"
BANDS = (0.2, 0.4, 0.6, 0.8, 1.01)

Gold = dict[str, set[str]]
Row = tuple[list[str], list[str]]
"""The forms of a source and of its target, the headword first."""


def plain(text: str) -> str:
    return text.lower().replace("’", "'")


def read_gold(folder: Path) -> Gold:
    gold = defaultdict(set)
    for line in (folder / "gold.tsv").read_text("utf-8").splitlines():
        source, target = plain(line).split("\t")
        gold[source].add(target)
    return dict(gold)


def held_out(gold: Gold) -> Gold:
    return {source: gold[source] for source in gold if zlib.crc32(source.encode()) % 2}


def forms_of(table: pl.DataFrame, variants: bool) -> list[Row]:
    def forms(row: dict, side: str) -> list[str]:
        others = row.get(f"{side}_variants") if variants else None
        return [plain(form) for form in (row[side], *(others or ()))]

    return [(forms(row, "source"), forms(row, "target")) for row in table.iter_rows(named=True)]


def first_is_gold(rows: list[Row], gold: Gold) -> float:
    first: dict[str, list[str]] = {}
    for sources, targets in rows:
        for source in sources:
            first.setdefault(source, targets)
    return sum(not gold[term].isdisjoint(first.get(term, ())) for term in gold) / len(gold)


def recall(rows: list[Row], gold: Gold) -> float:
    """The share of the gold pairs that are among these rows."""
    pairs = {(source, target) for source in gold for target in gold[source]}
    return len(pairs.intersection(chain.from_iterable(starmap(product, rows)))) / len(pairs)


def figures(table: pl.DataFrame, gold: Gold) -> list[str]:
    cells = []
    for variants in (False, True):
        rows = forms_of(table, variants)
        for score, seen in ((first_is_gold, rows), (recall, rows[: 3 * len(gold)])):
            cells.append(f"{score(seen, gold):.1%} ({score(seen, held_out(gold)):.1%})")
    return cells


def lists(data: Path, work: Path, name: str, encoder: str | None) -> dict[str, pl.DataFrame]:
    """Build the list of each method in turn, in one workspace."""
    memory = {"corpus": data / "data/terms" / name / "corpus.tsv.gz", "langs": name.split("-")[1:]}
    base = {
        "parsing.source_parser": data / PARSER,
        "glossary.auto_parser": False,
        "glossary.method": "terms",
    }
    runs = {"default": {}}
    if not encoder:
        runs["nppp"] = {"glossary.method": "nppp"}
    runs["no parser"] = {"parsing.source_parser": None}
    tables = {}
    for title, changes in runs.items():
        phrasemill.build(work, "glossary", **memory, encoder=encoder, settings=base | changes)
        tables[title] = pl.read_parquet(work / "glossary")
        phrasemill.export(work, "glossary", work.with_name(f"{work.name} {title}.tsv"))
    if not encoder:
        phrasemill.build(work, "phrases")
        phrases = pl.read_parquet(work / "phrases")
        counts = phrases.group_by(pl.col("source", "target").str.to_lowercase()).agg(
            pl.sum("count")
        )
        tables["phrase table"] = counts.sort(-pl.col("count"), "source", "target")
    return tables


def quality(data: Path, work: Path, encoder: str | None) -> None:
    rows, judged = [], []
    with spark_session(SparkSettings(), small_input=True):
        for name in SETS:
            gold = read_gold(data / "data/terms" / name)
            tables = lists(data, work / (name + "-encoder" * bool(encoder)), name, encoder)
            rows += [[name, title, *figures(table, gold)] for title, table in tables.items()]
            test, table = held_out(gold), tables["default"]
            for (sources, targets), confidence in zip(
                forms_of(table, True), table["confidence"], strict=True
            ):
                if sources[0] in test:
                    judged.append((confidence, not test[sources[0]].isdisjoint(targets)))
    header = ["first translation", "pairs in 3 N rows"]
    print_markdown(["memory", "list", *header, *(f"{h}, any variant" for h in header)], rows)
    print("\nOf all gold terms, and in brackets of the held-out half.\n")
    bands = []
    for low, high in pairwise(BANDS):
        right = [is_gold for confidence, is_gold in judged if low <= confidence < high]
        bands.append([f"{low} to {min(high, 1)}", len(right), f"{sum(right) / len(right):.0%}"])
    print_markdown(["confidence", "rows of held-out terms", "gold"], bands)


def memory_costs(data: Path, work: Path) -> dict[str, Cost]:
    """Time the whole command on GnuCash's memory."""
    memory = data / "data/terms/gnucash-en-de/corpus.tsv.gz"
    command = [*PHRASEMILL, "glossary", memory, "--langs", "en", "de", "-o", work / "terms.xlsx"]
    parsers = (["--no-parser"], ["--source-parser", data / PARSER])
    return {f"GnuCash, {options[0]}": measure([*command, *options]) for options in parsers}


def corpus_costs(data: Path, work: Path) -> dict[str, Cost]:
    """Time it on the first pairs of the German-English corpus."""
    work.mkdir(parents=True, exist_ok=True)
    parser, costs = ["--source-parser", data / PARSER], {}
    for size, options in ((5_000, ["--no-parser"]), (5_000, parser), (50_000, ["--no-parser"])):
        for language in ("en", "de"):
            with gzip.open(data / f"data/de-en/train.{language}.gz") as file:
                (work / f"text.{language}").write_bytes(b"".join(islice(file, size)))
        texts = ["--source", work / "text.en", "--target", work / "text.de"]
        command = [*PHRASEMILL, "glossary", *texts, *options, "-o", work / "terms.xlsx"]
        costs[f"{size:,} pairs, {options[0]}"] = measure(command)
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--encoder", help="Align with this encoder, and skip the baselines.")
    parser.add_argument("--time", action="store_true", help="Measure time instead of quality.")
    options = parser.parse_args()
    if options.time:
        folders = options.data, options.work
        print_costs(memory_costs(*folders) | corpus_costs(*folders))
    else:
        quality(options.data, options.work, options.encoder)


if __name__ == "__main__":
    main()
