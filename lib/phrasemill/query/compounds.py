"""Lists a word's splitting options and the chosen one; Koehn (2003), sections 4.1.2 and 4.1.3."""

import polars as pl

from phrasemill.compounds.options import Split, by_frequency, unsplit_option
from phrasemill.errors import UserError
from phrasemill.formats.text import compose
from phrasemill.loaders.compounds import load_splitter
from phrasemill.query.session import QuerySession
from phrasemill.workspace.tables.compounds import COMPOUNDS

_SCHEMA = pl.Schema(
    {
        "parts": pl.String(),
        "chosen": pl.Boolean(),
        "counts": pl.List(pl.Int64),
        "frequency": pl.Float64(),
    }
)


def explain_word(session: QuerySession, word: str) -> pl.DataFrame:
    """The chosen split comes first, then the other options and the whole word by frequency."""
    if len(typed := compose(word).split()) != 1:
        raise UserError(f"'{word}' is not one word. To split a text, use: phrasemill split")
    splitter = session.memoize("splitter", COMPOUNDS, lambda: load_splitter(session.workspace))
    token, counts = typed[0], splitter.vocabulary.counts
    word = token.lower()
    options = sorted(
        [unsplit_option(word, counts.get(word, 0)), *splitter.finder.options(word)],
        key=by_frequency,
    )
    chosen = splitter.split(word)
    frequencies = {Split(option.parts, option.points): option.frequency for option in options}
    rows = [
        (
            " ".join(splitter.parts_to_tokens(token, split)),
            split == chosen,
            [counts.get(part, 0) for part in split.parts],
            frequencies.get(split),
        )
        for split in dict.fromkeys([chosen, *frequencies])
    ]
    return pl.DataFrame(rows, _SCHEMA, orient="row")
