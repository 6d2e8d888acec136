"""How often bare tokens are joined into the line that they came from, in each language.

    python benchmarks/typography.py FOLDER [--dev]

FOLDER has FLORES-200 devtest, a file for each language, named by its code. The model is counted on
the first 700 lines and tried on the others. With --dev it is counted on 500 and tried on the next
200, for choosing defaults. Moses' detokeniser joins its own tokens.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import median

from measure import print_markdown

from phrasemill.formats.text import read_lines
from phrasemill.text.moses.pipeline import MosesPipeline
from phrasemill.text.offsets import gaps_between
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.typography import count_typography


def trained(language: str, lines: list[str]) -> TextPipeline:
    pipeline = TextPipeline(language, casing="keep")
    tokenized = ((line, pipeline.tokenize(line)) for line in lines)
    located = ((line, tokens, pipeline.locate(tokens, line)) for line, tokens in tokenized)
    return replace(pipeline, typography_counts=count_typography(located, pipeline.mask_of))


def shares(pipeline: TextPipeline, lines: list[str]) -> list[float]:
    """The lines with spaces in the right places, and the lines that are exactly right, in %."""
    spaced = exact = 0
    for line in lines:
        tokens = pipeline.tokenize(line)
        joined = pipeline.restore(tokens)
        places = [
            [any(map(str.isspace, gap)) for gap in gaps_between(pipeline.locate(tokens, x), x)]
            for x in (line, joined)
        ]
        spaced += places[0] == places[1]
        exact += joined == line
    return [100 * spaced / len(lines), 100 * exact / len(lines)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--dev", action="store_true")
    arguments = parser.parse_args()
    results = {}
    for path in sorted(arguments.folder.iterdir()):
        language = path.name.partition(".")[0]
        lines = [line.strip() for line in read_lines(path)]
        train, test = (lines[:500], lines[500:700]) if arguments.dev else (lines[:700], lines[700:])
        moses = MosesPipeline(language, casing="keep")
        results[language] = shares(trained(language, train), test) + shares(moses, test)
    results["median"] = [median(column) for column in zip(*results.values(), strict=True)]
    print_markdown(
        ["language", "spaces right, %", "exact, %", "Moses: spaces right", "Moses: exact"],
        [[name, *(f"{share:.1f}" for share in row)] for name, row in results.items()],
    )


if __name__ == "__main__":
    main()
