"""How many of some phrases' n-grams have been seen; Koehn (2003), Tables 4.4 and 4.5."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from phrasemill.lm.seen_ngrams import MAX_ORDER, UNSEEN
from phrasemill.loaders.lm import load_seen
from phrasemill.workspace import Workspace
from phrasemill.workspace.frames import read_frames
from phrasemill.workspace.tables.corpus import CORPUS

_SENTENCES_AT_A_TIME = 200_000


class Coverage(NamedTuple):
    unit: str
    """`full` for whole phrases, or `2-gram` and so on."""
    total: int
    in_corpus: int
    in_large: int | None
    """None where the large table has no n-grams of this order."""


def seen_coverage(workspace: Workspace, phrases: Sequence[str]) -> list[Coverage]:
    """Of phrases as space-joined tokens: occurrences in the target side, and in the large table."""
    seen = load_seen(workspace, workspace.settings())
    tally = seen.tally(phrases)
    lowered = pl.Series(phrases, dtype=pl.String).str.to_lowercase().to_list()
    units, large = {"full": lowered}, [int(tally.whole.sum())]
    for order in range(2, MAX_ORDER + 1):
        units[f"{order}-gram"] = [
            " ".join(words[start : start + order])
            for words in (phrase.split(" ") for phrase in lowered)
            for start in range(len(words) - order + 1)
        ]
        large.append(int(tally.counts[:, order - 1, UNSEEN + 1 :].sum()))
    found = _in_corpus(workspace, {text for texts in units.values() for text in texts})
    return [
        Coverage(unit, len(texts), sum(text in found for text in texts), count if known else None)
        for (unit, texts), count, known in zip(
            units.items(), large, [True, *seen.orders[1:]], strict=True
        )
    ]


def _in_corpus(workspace: Workspace, wanted: set[str]) -> set[str]:
    patterns = [f" {text} " for text in sorted(wanted)]
    found: set[str] = set()
    padded = pl.format(" {} ", pl.col("target").str.to_lowercase())
    matches = padded.str.extract_many(patterns, overlapping=True).explode().drop_nulls().unique()
    for frame in read_frames(workspace, CORPUS, ["target"], _SENTENCES_AT_A_TIME):
        found.update(text[1:-1] for text in frame.select(matches).to_series())
    return found
