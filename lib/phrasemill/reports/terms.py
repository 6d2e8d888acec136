"""The report's sections on NP/PP pairs, glossary terms and compound splits."""

import logging
from itertools import islice
from typing import Any

import polars as pl

from phrasemill.errors import UserError
from phrasemill.loaders.text import SIDES
from phrasemill.query.session import QuerySession
from phrasemill.workspace.frames import SHUFFLE_KEY, best_rows, read_frames
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.compounds import COMPOUNDS
from phrasemill.workspace.tables.glossary import GLOSSARY
from phrasemill.workspace.tables.nppp import NPPP
from phrasemill.workspace.tables.parses import SIDE_PARSES

log = logging.getLogger(__name__)

_ROWS = 20
_SAMPLE_PAIRS = 8
_RECOUNTED_PAIRS = 5000
"""Each cleaning step's figures need a separate extraction, so only this many pairs are used."""
_UNPAIRED = ("unaligned", "multiple", "with_outside")


def noun_phrases(session: QuerySession) -> dict[str, Any]:
    """Koehn's Table 3.1, the same classes counted over the whole corpus, and sample pairs."""
    workspace = session.workspace
    manifest = workspace.require(NPPP)
    totals = []
    for side in (side for side in SIDES if SIDE_PARSES[side].name in manifest.needs):
        counts = {name: manifest.counters[f"{side}_{name}"] for name in _UNPAIRED}
        counts["aligned"] = manifest.rows
        totals.append({"step": side, **counts, "total": sum(counts.values())})

    def one_per_sentence(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.sort(SHUFFLE_KEY, "source_start").unique(
            "id", keep="first", maintain_order=True
        )

    columns = ["id", "source_start", *SIDES]
    pairs = best_rows(workspace, NPPP, columns, lambda rows: one_per_sentence(rows)[:_SAMPLE_PAIRS])
    if session.made_from(NPPP, ALIGNMENTS):  # or else the ids may be those of another corpus
        pairs = session.with_corpus_columns(pairs, ALIGNMENTS)
    sentences = workspace.require(ALIGNMENTS).rows
    return {
        "classes": ("aligned", *_UNPAIRED),
        "totals": totals,
        "steps": _steps(session),
        "first": _RECOUNTED_PAIRS if sentences > _RECOUNTED_PAIRS else None,
        "pairs": pairs.to_dicts(),
    }


def _steps(session: QuerySession) -> list[dict[str, Any]]:
    from phrasemill.analysis.nppp import cleaning_table

    try:
        return cleaning_table(session.workspace, limit=_RECOUNTED_PAIRS).to_dicts()
    except UserError as error:  # e.g. a rules file is gone; the stored figures are still valid
        log.warning("The report lacks the NP/PP cleaning steps: %s", error)
        return []


def glossary(session: QuerySession) -> dict[str, Any]:
    frames = read_frames(session.workspace, GLOSSARY, rows=_ROWS)
    best = islice((row for frame in frames for row in frame.to_dicts()), _ROWS)
    return {"total": session.workspace.require(GLOSSARY).rows, "rows": list(best)}


def splits(session: QuerySession) -> dict[str, Any]:
    def most_frequent(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.sort("count", "word", descending=[True, False])[:_ROWS]

    workspace = session.workspace
    rows = best_rows(workspace, COMPOUNDS, ["word", "parts", "count"], most_frequent)
    return {"total": workspace.require(COMPOUNDS).rows, "rows": rows.to_dicts()}
