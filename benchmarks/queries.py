"""Time look-ups in an open session and as commands, beside DuckDB and zgrep.

    python benchmarks/queries.py en-ja-tenth en-ja [--moses-tables tenth.gz whole.gz]

Each workspace needs `ngrams`, `phrases` and `alignments`. All get the same phrases, drawn from the
running text of the first. Phrasemill gets them as a user types them, and must tell their side;
DuckDB and zgrep get the tokens and the side. The queries' indexes are deleted and made again.
"""

import argparse
import json
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from measure import PHRASEMILL, measure, print_markdown

import phrasemill

QUESTIONS = [
    (method, side)
    for method in ("count", "translations", "concordance")
    for side in ("source", "target")
]
SQL = {
    "count target": "SELECT count FROM ngrams WHERE \"order\" = {order} AND ngram = '{phrase}'",
    "translations source": "SELECT {columns} FROM phrases WHERE source = '{phrase}'",
    "translations target": "SELECT {columns} FROM phrases WHERE target = '{phrase}'",
}
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
Phrases = dict[str, list[tuple[str, str]]]
"""For each side, phrases as they are typed and as they are stored."""


def draw_phrases(workspace: Path, count: int) -> Phrases:
    """One to three words from random places, so that frequent words come up as often as in text."""
    from phrasemill.loaders.text import SIDES, load_pipeline
    from phrasemill.workspace import Workspace

    corpus = phrasemill.Query(workspace).sql("SELECT source, target FROM corpus")
    draw, phrases = random.Random(0), {side: [] for side in SIDES}
    for side in SIDES:
        steps = load_pipeline(Workspace(workspace), side)
        while len(phrases[side]) < count:
            tokens = draw.choice(corpus[side]).split(" ")
            first = draw.randrange(len(tokens))
            words = tokens[first : first + draw.randint(1, 3)]
            typed = steps.restore(words)
            if all(map(str.isalnum, words)):
                phrases[side].append((words[0] + typed[len(words[0]) :], " ".join(words)))
    return phrases


def milliseconds(ask: Callable[[str], object], phrases: Sequence[str]) -> list[float]:
    """The first phrase only opens the files."""
    times = []
    for phrase in phrases:
        start = time.perf_counter()
        ask(phrase)
        times.append(1000 * (time.perf_counter() - start))
    return times[1:]


def time_session(workspace: Path, phrases: Phrases) -> dict[str, list[float]]:
    query = phrasemill.Query(workspace)
    return {
        f"{method} {side}": milliseconds(
            getattr(query, method), [each[0] for each in phrases[side]]
        )
        for method, side in QUESTIONS
    }


def time_duckdb(workspace: Path, phrases: Phrases, count: int) -> dict[str, list[float]]:
    import duckdb

    from phrasemill.query.translations import COLUMNS

    database = duckdb.connect()
    database.execute("SET parquet_metadata_cache = true")
    for table in ("ngrams", "phrases"):
        database.read_parquet(f"{workspace}/{table}/*.parquet").create_view(table)

    def times(name: str) -> list[float]:
        def ask(phrase: str) -> object:
            values = {"phrase": phrase, "order": phrase.count(" ") + 1}
            return database.sql(SQL[name].format(columns=", ".join(COLUMNS), **values)).pl()

        return milliseconds(ask, [each[1] for each in phrases[name.split()[1]][: count + 1]])

    return {name: times(name) for name in SQL}


def spread(times: list[float]) -> str:
    return f"{statistics.median(times):,.1f} ms, at most {max(times):,.0f}"


def cost_of(command: Sequence[str | Path], runs: int = 1) -> str:
    costs = [measure(command, **QUIET) for _ in range(runs)]
    seconds = statistics.median(cost.seconds for cost in costs)
    return f"{seconds:.2f} s, {max(cost.megabytes for cost in costs):,.0f} MB"


def ratio(*cells: str) -> str:
    """Of the figures that the two cells start with."""
    figures = [float(cell.split()[0].replace(",", "")) for cell in cells if cell]
    return f"{figures[0] / figures[1]:.1f}" if len(figures) == 2 and figures[1] else ""


def run(workspace: Path, phrases: Phrases, options: argparse.Namespace) -> dict[str, str]:
    def command(*words: str, runs: int = 1) -> str:
        return cost_of([*PHRASEMILL, "query", workspace, *words], runs)

    def rows(table: str) -> str:
        return f"{phrasemill.Query(workspace).sql(f'SELECT COUNT(*) FROM {table}').item():,}"

    found = {f"rows of `{table}`": rows(table) for table in ("corpus", "ngrams", "phrases")}
    for index in workspace.glob("_cache/query-*+*"):
        shutil.rmtree(index)
    typed = {side: next(t for t, stored in each if " " in stored) for side, each in phrases.items()}
    found["first concordance"] = command("concordance", typed["source"])
    found["first translations target"] = command("translations", typed["target"])
    size = sum(file.stat().st_size for file in workspace.glob("_cache/query-*/*"))
    found["indexes on disk"] = f"{size / 1e6:,.0f} MB"

    with tempfile.TemporaryFile("w+") as output:
        child = [sys.executable, __file__, workspace, "--session", json.dumps(phrases)]
        cost = measure(child, stdout=output)
        output.seek(0)
        found |= {f"session: {name}": spread(times) for name, times in json.load(output).items()}
    found["session: peak memory"] = f"{cost.megabytes:,.0f} MB"
    for name, times in time_duckdb(workspace, phrases, options.duckdb_phrases).items():
        found[f"DuckDB session: {name}"] = spread(times)

    for method, side in QUESTIONS:
        found[f"command: {method} {side}"] = command(method, typed[side], runs=options.runs)
    found["command: translations source, with a comma"] = command(
        "translations", f"{typed['source']},", runs=options.runs
    )
    for side in ("source", "target"):
        top = phrasemill.Query(workspace).top(side=side, limit=1)["ngram"][0]
        found[f"command: concordance {side}, commonest token"] = command("concordance", top)
    for side in ("source", "target"):
        statement = f"FROM '{workspace}/phrases/*.parquet' WHERE {side} = '{phrases[side][0][1]}'"
        script = f"import duckdb; duckdb.sql({statement!r}).fetchall()"
        found[f"DuckDB command: translations {side}"] = cost_of([sys.executable, "-c", script])
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workspaces", type=Path, nargs="+", help="the smallest first")
    parser.add_argument("--moses-tables", nargs="*", default=[], help="their exports, gzipped")
    parser.add_argument("--phrases", type=int, default=100, help="for each question of a session")
    parser.add_argument("--duckdb-phrases", type=int, default=5, help="the first of those")
    parser.add_argument("--runs", type=int, default=3, help="of each command")
    parser.add_argument("--session", type=json.loads, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.session:
        print(json.dumps(time_session(options.workspaces[0], options.session)))
        return
    phrases = draw_phrases(options.workspaces[0], options.phrases + 1)
    columns = [run(workspace, phrases, options) for workspace in options.workspaces]
    query = phrasemill.Query(options.workspaces[0])  # zgrep fails where it finds nothing
    stored = next(each for _, each in phrases["source"] if len(query.translations(each)))
    for column, table in zip(columns, options.moses_tables, strict=False):
        column["zgrep: translations source"] = cost_of(["zgrep", f"^{stored} |||", table])
    rows = [[name, *(column.get(name, "") for column in columns)] for name in columns[0]]
    print_markdown(
        ("", *(workspace.name for workspace in options.workspaces), "last over first"),
        [(*row, ratio(row[-1], row[1])) for row in rows],
    )


if __name__ == "__main__":
    main()
