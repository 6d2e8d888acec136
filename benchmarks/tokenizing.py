"""The time to tokenise a file, beside Moses' rules as `text.tokenizer=moses` applies them.

    python benchmarks/tokenizing.py FILE LANGUAGE [--lines N]

Each tokeniser starts in a new process with an empty cache. Its imports are in the time. The two
run in turn, and the best of each one's runs counts.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

from measure import print_markdown

from phrasemill.formats.text import read_lines
from phrasemill.text.moses.pipeline import MosesPipeline
from phrasemill.text.pipeline import TextPipeline

RUNS = 3


def cpu_seconds(pipeline: TextPipeline, lines: list[str]) -> float:
    start = time.process_time()
    for line in lines:
        " ".join(pipeline.tokenize(line))
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file")
    parser.add_argument("language")
    parser.add_argument("--lines", type=int)
    arguments = parser.parse_args()
    lines = list(islice(read_lines(arguments.file), arguments.lines))
    seconds: dict[str, float] = {}
    for name, kind in [("unicode", TextPipeline), ("moses", MosesPipeline)] * RUNS:
        with ProcessPoolExecutor(1) as process:
            taken = process.submit(cpu_seconds, kind(arguments.language), lines).result()
        seconds[name] = min(taken, seconds.get(name, taken))
    print_markdown(
        ["tokeniser", "CPU seconds", "over moses"],
        [[name, f"{each:.2f}", f"{each / seconds['moses']:.2f}"] for name, each in seconds.items()],
    )


if __name__ == "__main__":
    main()
