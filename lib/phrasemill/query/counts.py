"""N-gram count queries: a pattern's counts, the most frequent n-grams and the next words."""

import polars as pl

from phrasemill.lm.markers import END
from phrasemill.loaders.text import Side
from phrasemill.query.ngram_sources import NO_COUNTS, TableCounts, choose_ngram_source
from phrasemill.query.session import QuerySession
from phrasemill.query.typed_text import TokenPattern, masked_pattern
from phrasemill.workspace.frames import first_rows


def matching_ngrams(
    session: QuerySession,
    side: Side,
    pattern: TokenPattern,
    limit: int | None = None,
    min_count: int = 1,
) -> pl.DataFrame:
    """The n-grams that match the pattern, with their counts, the most frequent first."""
    scanning = pattern[0] is None and any(pattern)
    # The corpus has the protected spans themselves, and `ngrams` only their masks.
    masked = masked_pattern(session, side, pattern)
    source = choose_ngram_source(session, side, len(pattern), scanning or masked != pattern)
    blocks = source.blocks(masked if isinstance(source, TableCounts) else pattern)
    frames = [NO_COUNTS]
    for block in sorted(blocks, key=lambda block: -block.max_count):
        if block.max_count < min_count:
            break
        frames.append(block.read(min_count))
        if limit:
            frames = [_ranked(frames).head(limit)]
            min_count = frames[0]["count"][-1] if len(frames[0]) == limit else min_count
    return first_rows(_ranked(frames), limit)


def most_frequent_variant(
    session: QuerySession, side: Side, variants: list[TokenPattern]
) -> TokenPattern:
    if len(variants) == 1:
        return variants[0]
    return max(variants, key=lambda pattern: matching_ngrams(session, side, pattern)["count"].sum())


def count(
    session: QuerySession, side: Side, pattern: TokenPattern, limit: int | None
) -> pl.DataFrame:
    """Like `matching_ngrams`, but a phrase without wildcards gets a row even if it is unseen."""
    rows = matching_ngrams(session, side, pattern, limit)
    if len(rows) or None in pattern:
        return rows
    return pl.DataFrame({"ngram": [" ".join(filter(None, pattern))], "count": [0]})


def next_words(session: QuerySession, side: Side, context: TokenPattern) -> pl.DataFrame:
    """The words after the context. `</s>` counts as a word, so the probabilities sum to 1."""
    endings = [] if context[-1] == END else [None, END]
    rows = pl.concat(
        [NO_COUNTS, *(matching_ngrams(session, side, (*context, end)) for end in endings)]
    )
    return (
        rows.group_by(word=pl.col("ngram").str.split(" ").list.last())
        .agg(pl.col("count").sum())
        .with_columns(probability=pl.col("count") / pl.col("count").sum())
        .sort("count", "word", descending=[True, False])
    )


def _ranked(frames: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(frames).sort("count", "ngram", descending=[True, False])
