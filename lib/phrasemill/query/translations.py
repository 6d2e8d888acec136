"""Looks up a source or target phrase in the phrase table."""

import polars as pl

from phrasemill.loaders.text import Side
from phrasemill.query.session import QuerySession
from phrasemill.query.typed_text import TokenPattern, masked_pattern, other_side, pattern_to_text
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


def translations(session: QuerySession, side: Side, variants: list[TokenPattern]) -> pl.DataFrame:
    """The translations of the most frequent case variant, the likeliest first."""
    variants = [masked_pattern(session, side, pattern) for pattern in variants]
    frames = [
        session.find(PHRASES, side, pattern_to_text(pattern), COLUMNS) for pattern in variants
    ]
    rows = max(frames, key=lambda rows: rows["count"].sum())
    if rows.is_empty() and side == "source" and session.workspace.has(TRAINING_PAIRS):
        rows = session.find(PHRASES, side, _as_trained(session, variants[-1]), COLUMNS)
    other = other_side(side)
    scores = f"p_{other}_given_{side}", f"lex_{other}_given_{side}"
    return rows.sort(*scores, other, descending=[True, True, False])


def _as_trained(session: QuerySession, pattern: TokenPattern) -> str:
    """Apply the compound splitting and pre-reordering that the phrase table was trained with."""
    from phrasemill.translate.source import load_token_preparer

    prepare = session.memoize("preparer", PHRASES, lambda: load_token_preparer(session.workspace))
    return " ".join(prepare([pattern_to_text(pattern).split(" ")])[0].tokens)
