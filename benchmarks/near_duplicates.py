"""Near-duplicate recall against a comparison of all pairs, and the time on templated lines."""

import argparse
import os
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
from measure import print_markdown
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from scipy import sparse

from phrasemill.formats.text import read_lines
from phrasemill.stages.corpus.filters.near_duplicate import PAIRS_PER_PART, find_near_duplicates
from phrasemill.stages.engine.session import spark_session
from phrasemill.text.minhash import shingle_sets
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.sections.spark import SparkSettings

THRESHOLD = 0.8
SAMPLES = {"de-en/tatoeba": ("de", "en"), "en-ja/train": ("en", "ja")}
COLUMNS = ("source_cased", "target_cased")
LINE = "all rights are reserved by the owner of this page and may not be passed on"
KINDS = ("identical", "another last word", "another word anywhere")


def exact_similarities(pairs: pa.Table) -> np.ndarray:
    """Each pair's highest Jaccard similarity to any earlier one."""
    sets = shingle_sets(*(pairs[name] for name in COLUMNS))
    columns = np.unique(sets.values, return_inverse=True)[1]
    matrix = sparse.csr_array((np.ones(len(columns), np.int32), columns, sets.offsets))
    sizes, best = np.diff(sets.offsets), np.zeros(len(pairs))
    for start in range(0, len(pairs), 500):
        shared = (matrix[start : start + 500] @ matrix[: start + 500].T).tocoo()
        later, earlier = shared.row + start, shared.col
        jaccard = shared.data / (sizes[later] + sizes[earlier] - shared.data)
        close = (earlier < later) & (jaccard >= THRESHOLD)
        np.maximum.at(best, later[close], jaccard[close])
    return best


def near_duplicates(pairs: DataFrame, size: int) -> np.ndarray:
    """The ids of the near duplicates."""
    with find_near_duplicates(pairs, size, max(2, size // PAIRS_PER_PART)) as batches:
        found = pa.Table.from_batches(batches.collect())
    return found["id"].to_numpy()[found["similarity"].to_numpy() >= THRESHOLD]


def recall(spark: SparkSession, data: Path, name: str, size: int) -> list[str]:
    """The sample is a stretch of the corpus in sorted order, where similar pairs are dense."""
    sides = (read_lines(data / f"data/{name}.{code}.gz") for code in SAMPLES[name])
    ordered = sorted(zip(*sides, strict=True))
    sample = ordered[len(ordered) // 2 :][:size]
    np.random.default_rng(1).shuffle(sample)
    pairs = pa.table({"id": np.arange(len(sample))})
    for side, (column, code) in enumerate(zip(COLUMNS, SAMPLES[name], strict=True)):
        tokens = [" ".join(TextPipeline(code).tokenize(pair[side])) for pair in sample]
        pairs = pairs.append_column(column, pa.array(tokens))
    exact = exact_similarities(pairs)
    found = np.zeros(len(pairs), bool)
    found[near_duplicates(spark.createDataFrame(pairs), len(pairs))] = True
    unequal = (exact > 0) & (exact < 1)
    return [
        f"`{name}`",
        f"{np.sum(exact > 0):,}",
        f"{found[exact > 0].mean():.1%}",
        f"{unequal.sum():,}",
        f"{found[unequal].mean():.1%}",
        f"{np.sum(found & (exact == 0))}",
    ]


def flood(spark: SparkSession, size: int, kind: str) -> list[str]:
    line, new = F.lit(LINE), F.concat(F.lit("w"), "id")
    if kind == "identical":
        source = line
    elif kind == "another last word":
        source = F.concat_ws(" ", line, new)
    else:
        place = F.pmod(F.xxhash64("id"), F.lit(len(LINE.split())))
        words = F.transform(F.split(line, " "), lambda w, i: F.when(i == place, new).otherwise(w))
        source = F.array_join(words, " ")
    pairs = spark.range(size).select("id", source.alias(COLUMNS[0]), line.alias(COLUMNS[1]))
    start, cpu = time.perf_counter(), cpu_seconds()
    removed = len(near_duplicates(pairs, size))
    seconds = (time.perf_counter() - start, cpu_seconds() - cpu)
    row = [kind, f"{size:,}", f"{removed:,}", *(f"{value:.0f}" for value in seconds)]
    print(*row, sep="; ", file=sys.stderr)
    return row


def cpu_seconds() -> float:
    """The CPU time so far of this process, the JVM and the Python workers."""
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return sum(sum(process.cpu_times()[:4]) for process in processes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("PHRASEMILL_DATA"))
    parser.add_argument("--sample", type=int, default=20_000, help="Pairs for recall; 0 skips it.")
    parser.add_argument("--lines", type=int, nargs="*", default=[250_000, 1_000_000])
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    options = parser.parse_args()
    with spark_session(SparkSettings(master="local[2]")) as spark:
        if options.sample:
            print_markdown(
                ("sample", "near duplicates", "found", "those below 1", "found", "wrongly found"),
                [recall(spark, options.data, name, options.sample) for name in SAMPLES],
            )
        floods = [flood(spark, size, kind) for kind in options.kinds for size in options.lines]
        print_markdown(("copies of one line", "lines", "removed", "seconds", "CPU seconds"), floods)


if __name__ == "__main__":
    main()
