"""Counts of n-grams: of a pattern, of the most frequent ones, and of the words after a context."""

import polars as pl

from phrasemill.lm.markers import END
from phrasemill.loaders.text import Side
from phrasemill.query.ngram_sources import NO_COUNTS, source_of
from phrasemill.query.session import Session
from phrasemill.query.typed_text import Pattern
from phrasemill.workspace.frames import first_rows


def matching(
    session: Session, side: Side, pattern: Pattern, limit: int | None = None, least: int = 1
) -> pl.DataFrame:
    """The n-grams that match, with their counts, the most frequent first."""
    scanning = pattern[0] is None and any(pattern)
    blocks = source_of(session, side, len(pattern), scanning).blocks(pattern)
    found = [NO_COUNTS]
    for block in sorted(blocks, key=lambda block: -block.ceiling):
        if block.ceiling < least:
            break
        found.append(block.read(least))
        if limit:
            found = [_ranked(found).head(limit)]
            least = found[0]["count"][-1] if len(found[0]) == limit else least
    return first_rows(_ranked(found), limit)


def commonest(session: Session, side: Side, spellings: list[Pattern]) -> Pattern:
    if len(spellings) == 1:
        return spellings[0]
    return max(spellings, key=lambda pattern: matching(session, side, pattern)["count"].sum())


def count(session: Session, side: Side, pattern: Pattern, limit: int | None) -> pl.DataFrame:
    """A phrase without wildcards has a row even if it never occurs."""
    found = matching(session, side, pattern, limit)
    if len(found) or None in pattern:
        return found
    return pl.DataFrame({"ngram": [" ".join(filter(None, pattern))], "count": [0]})


def next_words(session: Session, side: Side, context: Pattern) -> pl.DataFrame:
    """The end of the sentence counts as a word, so the probabilities add up to 1."""
    endings = [] if context[-1] == END else [None, END]
    found = pl.concat([NO_COUNTS, *(matching(session, side, (*context, end)) for end in endings)])
    return (
        found.group_by(word=pl.col("ngram").str.split(" ").list.last())
        .agg(pl.col("count").sum())
        .with_columns(probability=pl.col("count") / pl.col("count").sum())
        .sort("count", "word", descending=[True, False])
    )


def _ranked(found: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(found).sort("count", "ngram", descending=[True, False])
