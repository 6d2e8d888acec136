"""Measures how many n-grams of some phrases have been seen; Koehn (2003), Tables 4.4 and 4.5."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from phrasemill.lm.seen_ngrams import MAX_ORDER, UNSEEN
from phrasemill.loaders.lm import load_seen_ngrams
from phrasemill.workspace import Workspace
from phrasemill.workspace.frames import read_frames
from phrasemill.workspace.tables.corpus import CORPUS

_SENTENCES_PER_BATCH = 200_000


class NgramCoverage(NamedTuple):
    unit: str
    """`full` for whole phrases, or `2-gram` and so on."""
    total: int
    in_corpus: int
    in_large: int | None
    """None where the large table has no n-grams of this order."""


def seen_coverage(workspace: Workspace, phrases: Sequence[str]) -> list[NgramCoverage]:
    """Count the phrases and their n-grams that occur in the target side, and in the large table.

    Each phrase is given as space-joined tokens.
    """
    seen = load_seen_ngrams(workspace, workspace.settings())
    matches = seen.match_ngrams(phrases)
    lowered = pl.Series(phrases, dtype=pl.String).str.to_lowercase().to_list()
    units, in_large = {"full": lowered}, [int(matches.whole.sum())]
    for order in range(2, MAX_ORDER + 1):
        units[f"{order}-gram"] = [
            " ".join(words[start : start + order])
            for words in (phrase.split(" ") for phrase in lowered)
            for start in range(len(words) - order + 1)
        ]
        in_large.append(int(matches.counts[:, order - 1, UNSEEN + 1 :].sum()))
    in_corpus = _in_corpus(workspace, {text for texts in units.values() for text in texts})
    return [
        NgramCoverage(
            unit, len(texts), sum(text in in_corpus for text in texts), count if has_order else None
        )
        for (unit, texts), count, has_order in zip(
            units.items(), in_large, [True, *seen.orders[1:]], strict=True
        )
    ]


def _in_corpus(workspace: Workspace, wanted: set[str]) -> set[str]:
    """Return the texts of `wanted` that occur in the corpus's lowercased target side."""
    patterns = [f" {text} " for text in sorted(wanted)]
    seen: set[str] = set()
    padded = pl.format(" {} ", pl.col("target").str.to_lowercase())
    matches = padded.str.extract_many(patterns, overlapping=True).explode().drop_nulls().unique()
    for frame in read_frames(workspace, CORPUS, ["target"], _SENTENCES_PER_BATCH):
        seen.update(text[1:-1] for text in frame.select(matches).to_series())
    return seen
