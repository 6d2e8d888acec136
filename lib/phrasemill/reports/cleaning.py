"""The report's section on cleaning: what each step removed, with examples from the whole corpus."""

from typing import Any

import polars as pl

from phrasemill.query.session import QuerySession
from phrasemill.workspace.filters import FILTER_DECLARATIONS
from phrasemill.workspace.frames import SHUFFLE_KEY, best_rows
from phrasemill.workspace.tables.corpus import CORPUS, REJECTS

_EXAMPLES = 5
MEANINGS = {
    "undecodable": "Bytes that are not in the file's encoding.",
    "malformed": "A broken row, entry or unit.",
    "missing_language": "The unit is in other languages.",
    "untranslated": "There is no translation.",
    "fuzzy": "Marked as needing review.",
    "obsolete": "Marked as no longer used.",
    "broken_document": "A document that cannot be read.",
    "scanned_pdf": "A PDF without a text layer.",
    "large_document": "A document over a limit on size.",
    "empty_document": "A document without text.",
    "no_partner": "A sentence of a document that has no translation.",
    "other_language": "The other language's line in bilingual subtitles.",
    "unaligned": "A sentence without a counterpart.",
    "no_words": "A side has no letter.",
    "doubtful_link": "The sentences may not belong together.",
    "empty": "A side has no tokens.",
    "too_long": "A side has too many tokens.",
    "too_short": "A side has too few tokens.",
    "ratio": "One side has many times the tokens of the other.",
    **{declaration.name: declaration.meaning for declaration in FILTER_DECLARATIONS},
    "dev_set": "Held out for tuning.",
    "test_set": "Held out for testing.",
    "split_overlap": "Shares a side with a held-out pair.",
}


def steps(session: QuerySession) -> dict[str, Any]:
    workspace = session.workspace
    rejects, kept = workspace.require(REJECTS), workspace.require(CORPUS).rows
    examples = best_rows(workspace, REJECTS, REJECTS.schema.names, _sample_by_reason).sort("id")
    rows, left = [], kept + rejects.rows
    for reason, removed in rejects.counters.items():
        left -= int(removed)
        rows.append(
            {"reason": reason, "meaning": MEANINGS.get(reason, ""), "removed": removed}
            | {"left": left, "examples": examples.filter(reason=reason).to_dicts()}
        )
    return {"read": kept + rejects.rows, "kept": kept, "steps": rows}


def _sample_by_reason(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(SHUFFLE_KEY.rank("ordinal").over("reason") <= _EXAMPLES)
