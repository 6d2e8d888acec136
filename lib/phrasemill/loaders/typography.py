"""The target side's typography: counted on a sample of the corpus, or read from its table."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from phrasemill.loaders.text import SIDES, load_pipeline
from phrasemill.text.casing import CaseRules
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.typography import HEADING, Count, count_typography
from phrasemill.workspace import Workspace
from phrasemill.workspace.row_ranges import RowRanges
from phrasemill.workspace.tables.corpus import CORPUS
from phrasemill.workspace.tables.typography import TYPOGRAPHY

SAMPLE_LINES = 10_000
_WINDOWS = 10
_WINDOW_ROWS = 30_000
"""The sample comes from a few windows of the corpus, so that a large one is not read in full."""


def load_output_pipeline(workspace: Workspace) -> TextPipeline:
    """The target side's pipeline, which joins tokens as the corpus does."""
    pipeline = load_pipeline(workspace, "target")
    if pipeline.protected is None:
        return pipeline
    if workspace.has(TYPOGRAPHY):
        counts = list(map(Count, *workspace.read(TYPOGRAPHY).to_pydict().values()))
    else:  # the user named the tables to build, and not this one
        counts = sample_typography(workspace)
    return replace(pipeline, typography_counts=counts)


def sample_typography(workspace: Workspace) -> list[Count]:
    source, target = (load_pipeline(workspace, side) for side in SIDES)
    lines = []
    headings: Counter[str | None] = Counter()
    for source_tokens, target_tokens, raw in _sample(workspace):
        tokens = target_tokens.split(" ")
        lines.append((target.repair(raw), tokens, target.locate(tokens, raw)))
        if source.case_rules.heading(source_tokens.split(" ")) == "title":
            headings[_heading_style(tokens, target.case_rules)] += 1
    styles = [Count(HEADING, "title", "", style, n) for style, n in headings.items() if style]
    return sorted([*count_typography(lines, target.mask_of), *styles])


def _heading_style(tokens: list[str], rules: CaseRules) -> str | None:
    """None if the words would look the same in either style."""
    if rules.heading(tokens) == "title":
        return "title"
    return "plain" if any(map(rules.lacks_title_capital, tokens[1:])) else None


def _sample(workspace: Workspace) -> Iterator[tuple[str, str, str]]:
    columns = ["source_cased", "target_cased", "target_text"]
    corpus = RowRanges.of(workspace, CORPUS)
    windows = _WINDOWS if corpus.size > _WINDOWS * _WINDOW_ROWS else 1
    length = _WINDOW_ROWS if windows > 1 else corpus.size
    step = max(-(-windows * length // SAMPLE_LINES), 1)
    for start in range(0, corpus.size, max(-(-corpus.size // windows), 1)):
        rows = corpus.read(start, start + length, columns)
        sample = rows.take(list(range(0, len(rows), step)))
        yield from zip(*sample.to_pydict().values(), strict=True)
