"""Decoding speed, memory and BLEU beside Moses2, with the same tables, weights and limits.

    python benchmarks/decoding.py WORKSPACE --source test.de --reference test.en --moses FOLDER

WORKSPACE was built with --tokenized. FOLDER holds moses2, CreateProbingPT and build_binary. Moses2
gets only the phrases that occur in the source, in its binary formats; converting is not timed.
Both run with the default weights and, if there are any, the tuned ones.
The workspace's indexes are deleted and built again, to time that too.
"""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from measure import PHRASEMILL, Cost, measure, print_markdown
from sacrebleu import BLEU

import phrasemill
from phrasemill.decoder.decoder import Decoder
from phrasemill.formats.moses_tables import phrase_lines, reordering_lines
from phrasemill.formats.moses_text import escape
from phrasemill.formats.nbest import read_nbest_lists
from phrasemill.formats.text import read_lines
from phrasemill.translate.loading import load_decoder
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.phrases import PHRASES
from phrasemill.workspace.tables.weights import WEIGHTS

Command = Sequence[str | Path]

COLUMNS = {
    "first line, s": ".2f",
    "first line, MB": ".0f",
    "all lines, s": ".1f",
    "CPU s": ".1f",
    "MB": ".0f",
    "words/s after loading": ",.0f",
    "BLEU": ".2f",
}
MOSES_INI = """\
[input-factors]
0
[mapping]
0 T 0
[search-algorithm]
1
[cube-pruning-pop-limit]
{settings.pop_limit}
[distortion-limit]
{settings.distortion_limit}
[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
ProbingPT name=TranslationModel0 num-features=4 path={folder}/table input-factor=0 \
output-factor=0 table-limit={settings.table_limit}
LexicalReordering name=LexicalReordering0 num-features=6 type=wbe-msd-bidirectional-fe-allff \
input-factor=0 output-factor=0 property-index=0
Distortion
KENLM name=LM0 factor=0 path={folder}/lm.binary order={order}
[weight]
{weights}
"""


def write_moses_table(workspace: Workspace, lines: list[str], path: Path) -> None:
    """The phrases of these lines, each with its reordering scores as a property."""
    longest = workspace.settings_of(PHRASES).phrases.max_length
    sentences = [line.split(" ") for line in lines]
    spans = {
        " ".join(tokens[start : start + size])
        for tokens in sentences
        for start in range(len(tokens))
        for size in range(1, longest + 1)
    }
    wanted = pa.array(sorted(spans))
    with path.open("wb") as file:
        for batch in workspace.batches(PHRASES, rows=1 << 20):
            rows = batch.filter(pc.is_in(batch["source"], wanted))
            sides = phrase_lines(rows).splitlines(), reordering_lines(rows).splitlines()
            for line, reordering in zip(*sides, strict=True):
                file.write(b"%s {{LexRO %s}}\n" % (line, reordering.rpartition(b" ||| ")[2]))


def prepare_moses(workspace: Workspace, lines: list[str], tools: Path, folder: Path) -> None:
    write_moses_table(workspace, lines, folder / "table.txt")
    phrasemill.export(workspace.location, "arpa", folder / "lm.arpa")
    table = ["--input-pt", folder / "table.txt", "--output-dir", folder / "table", "--log-prob"]
    for command in (
        [tools / "CreateProbingPT", "--num-scores", "4", "--num-lex-scores", "6", *table],
        [tools / "build_binary", folder / "lm.arpa", folder / "lm.binary"],
    ):
        subprocess.run([str(word) for word in command], check=True, capture_output=True)


def write_configuration(decoder: Decoder, path: Path) -> None:
    """A `moses.ini` with this decoder's weights, from which `translate --weights` reads too."""
    weights = decoder.features.to_dict(decoder.weights)
    del weights["Supplied0"]
    text = "\n".join(f"{name}= {' '.join(map(str, values))}" for name, values in weights.items())
    path.write_text(
        MOSES_INI.format(
            settings=decoder.settings, folder=path.parent, order=decoder.lm.order, weights=text
        )
    )


def run(command: Command, lines: list[str], folder: Path) -> tuple[Cost, list[str]]:
    (folder / "input").write_text("".join(f"{line}\n" for line in lines), "utf-8")
    with (folder / "input").open() as source, (folder / "output").open("w") as output:
        cost = measure(command, stdin=source, stdout=output, stderr=subprocess.DEVNULL)
    return cost, list(read_lines(folder / "output"))


def time_decoder(
    command: Command, lines: list[str], references: list[str], folder: Path
) -> tuple[Cost, Cost, float]:
    """The cost of the first line alone and of all lines, and BLEU."""
    first = run(command, lines[:1], folder)[0]
    whole, output = run(command, lines, folder)
    return first, whole, BLEU(tokenize="none", force=True).corpus_score(output, [references]).score


def compare_scores(decoder: Decoder, peer: Command, lines: list[str], folder: Path) -> str:
    """Which search finds the translation that the model prefers?"""
    run([*peer, "-n-best-list", folder / "best", "1"], list(map(escape, lines)), folder)
    ours = decoder.decode_all([line.split(" ") for line in lines])
    pairs = zip(ours, read_nbest_lists(folder / "best"), strict=True)
    gaps = [found.scores[0] - entries[0].score for found, entries in pairs]
    higher, lower = sum(gap > 0.01 for gap in gaps), sum(gap < -0.01 for gap in gaps)
    return f"model score on {len(lines)} lines higher for {higher}, lower for {lower}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace")
    parser.add_argument("--source", required=True)
    parser.add_argument("--reference", required=True)
    parser.add_argument("--moses", type=Path)
    parser.add_argument("--threads", default="2")
    arguments = parser.parse_args()
    workspace = Workspace.open(arguments.workspace)
    lines, references = list(read_lines(arguments.source)), list(read_lines(arguments.reference))
    escaped = [list(map(escape, side)) for side in (lines, references)]
    words = sum(len(line.split(" ")) for line in lines[1:])
    loaded = load_decoder(workspace)
    loaded.decode(lines[0].split(" "))  # compiles the kernels, if that is still to do
    decoders = {"default": loaded.with_weights({})}
    if workspace.has(WEIGHTS):
        decoders["tuned"] = loaded

    rows, notes = [], []
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        ini = folder / "moses.ini"
        if arguments.moses:
            prepare_moses(workspace, lines, arguments.moses, folder)
        ours = [*PHRASEMILL, "translate", workspace.location, "--threads", arguments.threads]
        shutil.rmtree(workspace.path("_cache"))
        cost = run(ours, lines[:1], folder)[0]
        notes.append(f"First line without indexes: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB")
        cost = run(ours, lines, folder)[0]
        notes.append(f"All lines, indexing what they need of a large table: {cost.seconds:.1f} s")
        for weights, decoder in decoders.items():
            write_configuration(decoder, ini)
            ours_now = [*ours, "--weights", ini]
            results = {"Phrasemill": time_decoder(ours_now, lines, references, folder)}
            if arguments.moses:
                peer = [arguments.moses / "moses2", "-f", ini, "-threads", arguments.threads]
                results["Moses2"] = time_decoder(peer, *escaped, folder)
            speeds = []
            for name, (first, whole, bleu) in results.items():
                speeds.append(words / (whole.seconds - first.seconds))
                figures = (first.seconds, first.megabytes, whole.seconds, whole.cpu_seconds)
                figures += (whole.megabytes, speeds[-1], bleu)
                rows.append([name, weights, *map(format, figures, COLUMNS.values())])
            if arguments.moses:
                overall = results["Moses2"][1].seconds / results["Phrasemill"][1].seconds
                notes.append(
                    f"With {weights} weights: {overall:.1f} times Moses2's speed, "
                    f"{speeds[0] / speeds[1]:.1f} times after loading; "
                    + compare_scores(decoder, peer, lines[:200], folder)
                )
    print_markdown(["decoder", "weights", *COLUMNS], rows)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
