"""phrasemill evaluate"""

import json
from dataclasses import asdict
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from phrasemill.cli._shared import EncodingOption, print_table
from phrasemill.errors import UserError

if TYPE_CHECKING:
    from phrasemill.metrics.evaluation import Score


class Format(StrEnum):
    table = "table"
    json = "json"


def command(
    hypotheses: Annotated[
        list[str],
        Argument(
            metavar="HYP...",
            help="A system's output, or - for standard input. Others are tested against the first.",
        ),
    ],
    reference: Annotated[
        list[str] | None,
        Option("--reference", "-r", metavar="FILE", help="The right translation. Repeatable."),
    ] = None,
    gold_links: Annotated[
        str | None, Option(metavar="FILE", help="Score word links against these, by AER.")
    ] = None,
    metrics: Annotated[
        list[str] | None,
        Option(
            "--metrics",
            "-m",
            metavar="NAME,...",
            help="Of bleu, chrf, ter, ribes, wer, per, accuracy; or all. Default: the first three.",
        ),
    ] = None,
    tokenize: Annotated[
        str, Option(metavar="NAME", help="13a, none, intl, char, zh or ja, as in sacrebleu.")
    ] = "13a",
    lowercase: Annotated[bool, Option("--lowercase", help="Ignore case.")] = False,
    samples: Annotated[
        int, Option(min=0, help="Bootstrap samples for intervals and p-values; 0 for none.")
    ] = 1000,
    seed: Annotated[int, Option(min=0, help="Seed of the bootstrap.")] = 0,
    format: Annotated[Format, Option(help="json has all digits, and details.")] = Format.table,
    encoding: EncodingOption = None,
) -> None:
    """Score translations against references, or word links against gold links."""
    if bool(reference) == bool(gold_links):
        raise UserError("give either --reference for translations or --gold-links for word links.")
    if [*hypotheses, *(reference or ()), gold_links].count("-") > 1:
        raise UserError("standard input (-) can stand for one file only.")
    if gold_links:
        if metrics:
            raise UserError("word links are scored by AER only. Leave out --metrics.")
        _score_links(hypotheses, gold_links, format, encoding)
        return

    from phrasemill.formats.text import read_lines, trim_to_same_length
    from phrasemill.metrics.evaluation import DEFAULT_METRICS, compare
    from phrasemill.metrics.translation import METRICS

    names = ",".join(metrics or ()).lower().replace(",", " ").split()
    paths = [*hypotheses, *(reference or ())]
    texts = trim_to_same_length([list(read_lines(path, encoding)) for path in paths], paths)
    systems = compare(
        texts[: len(hypotheses)],
        texts[len(hypotheses) :],
        metrics=list(METRICS) if "all" in names else names or DEFAULT_METRICS,
        tokenize=tokenize,
        lowercase=lowercase,
        samples=samples,
        seed=seed,
    )
    if format == Format.json:
        _print_json(hypotheses, [{key: asdict(row[key]) for key in row} for row in systems])
    else:
        _print_scores(hypotheses, systems)


def _score_links(paths: list[str], gold: str, format: Format, encoding: str | None) -> None:
    from phrasemill.metrics.aer import score_link_files

    scores = [score_link_files(path, gold, encoding) for path in paths]
    if format == Format.json:
        keys = ("aer", "precision", "recall")
        _print_json(
            paths,
            [{key: {"score": x} for key, x in zip(keys, values, strict=True)} for values in scores],
        )
    else:
        rows = [
            (path, *(f"{x:.2f}" for x in values))
            for path, values in zip(paths, scores, strict=True)
        ]
        print_table(("system", "AER", "precision", "recall"), rows)


def _print_json(paths: list[str], systems: list[dict[str, Any]]) -> None:
    entries = [{"system": path, **scores} for path, scores in zip(paths, systems, strict=True)]
    print(json.dumps(entries, indent=2, ensure_ascii=False))


def _print_scores(paths: list[str], systems: "list[dict[str, Score]]") -> None:
    rows = [
        {"system": path, **_cells(scores[key])}
        for key in systems[0]
        for path, scores in zip(paths, systems, strict=True)
    ]
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    print_table(header, [[row[title] for title in header] for row in rows])
    print()
    for score in systems[0].values():
        print(f"{score.name}|{score.signature}")


def _cells(score: "Score") -> dict[str, str | None]:
    change, ratio = score.difference_interval, score.details.get("length_ratio")
    return {
        "metric": score.name,
        "score": f"{score.score:.2f}",
        "95% interval": f"{score.interval[0]:.2f} to {score.interval[1]:.2f}"
        if score.interval
        else None,
        "difference": None if score.difference is None else f"{score.difference:+.2f}",
        "its interval": f"{change[0]:+.2f} to {change[1]:+.2f}" if change else None,
        "p": None if score.p_value is None else f"{score.p_value:.3f}",
        "length ratio": None if ratio is None else f"{ratio:.3f}",
    }
