"""A phrase's rows in the phrase table, from either side."""

import polars as pl

from phrasemill.loaders.text import Side
from phrasemill.query.session import Session
from phrasemill.query.typed_text import Pattern, as_text, other_side
from phrasemill.workspace.tables.phrases import PHRASES
from phrasemill.workspace.tables.training import TRAINING_PAIRS

COLUMNS = (
    "source",
    "target",
    "count",
    "p_target_given_source",
    "p_source_given_target",
    "lex_target_given_source",
    "lex_source_given_target",
)


def translations(session: Session, side: Side, spellings: list[Pattern]) -> pl.DataFrame:
    """Those of the most frequent spelling, the likeliest first."""
    found = [session.find(PHRASES, side, as_text(pattern), COLUMNS) for pattern in spellings]
    rows = max(found, key=lambda rows: rows["count"].sum())
    if rows.is_empty() and side == "source" and session.workspace.has(TRAINING_PAIRS):
        rows = session.find(PHRASES, side, _as_trained(session, spellings[-1]), COLUMNS)
    other = other_side(side)
    scores = f"p_{other}_given_{side}", f"lex_{other}_given_{side}"
    return rows.sort(*scores, other, descending=[True, True, False])


def _as_trained(session: Session, pattern: Pattern) -> str:
    """With compounds split or words reordered, where the phrase table was trained on such text."""
    from phrasemill.translate.source import load_token_preparer

    prepare = session.keep("preparer", PHRASES, lambda: load_token_preparer(session.workspace))
    return " ".join(prepare([as_text(pattern).split(" ")])[0].tokens)
