"""`phrasemill query` for Python."""

import os

import polars as pl

from phrasemill.errors import UserError
from phrasemill.loaders.text import Side
from phrasemill.query import counts, typed_text
from phrasemill.query.collocations import collocations
from phrasemill.query.concordance import Concordancer
from phrasemill.query.coverage import TextCoverage
from phrasemill.query.session import QuerySession
from phrasemill.query.sides import read_query
from phrasemill.query.sql import run_sql
from phrasemill.query.translations import translations
from phrasemill.query.typed_text import TokenPattern
from phrasemill.workspace import Workspace
from phrasemill.workspace.frames import first_rows
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.phrases import PHRASES


class Query:
    """Queries a workspace. Each method returns a Polars frame. Reuse the object for speed.

    A phrase is tokenised and cased as the corpus was; with `tokenized` it is only split on spaces.
    `side` is `"source"`, `"target"` or a language code, and by default the side on which the
    phrase's words are more frequent. A `limit` of None gives all rows.
    """

    def __init__(self, workspace: str | os.PathLike[str], *, tokenized: bool = False) -> None:
        self._workspace = Workspace.open(workspace)
        self._session, self._tokenized = QuerySession(self._workspace), tokenized

    def count(
        self, phrase: str, *, side: str | None = None, limit: int | None = None
    ) -> pl.DataFrame:
        """Count the phrase. With `*` as a wildcard for any word, count each matching n-gram."""
        _check_positive(limit=limit)
        return counts.count(self._session, *self._pattern(phrase, side), limit)

    def top(self, order: int = 1, *, side: str = "target", limit: int | None = 20) -> pl.DataFrame:
        """The most frequent n-grams of this many words."""
        _check_positive(order=order, limit=limit)
        chosen_side = typed_text.named_side(self._session, side)
        return counts.matching_ngrams(self._session, chosen_side, (None,) * order, limit)

    def next(
        self, context: str, *, side: str | None = None, limit: int | None = None
    ) -> pl.DataFrame:
        """The words that follow the context, with their relative frequencies."""
        _check_positive(limit=limit)
        return first_rows(counts.next_words(self._session, *self._pattern(context, side)), limit)

    def collocations(
        self,
        phrase: str | None = None,
        *,
        side: str | None = None,
        measure: str = "llr",
        min_count: int = 3,
        limit: int | None = 20,
    ) -> pl.DataFrame:
        """Rank the phrase's collocations, or all bigrams, by `llr`, `pmi` or `dice`."""
        _check_positive(min_count=min_count, limit=limit)
        if phrase is None:
            chosen_side, pattern = typed_text.named_side(self._session, side or "target"), None
        else:
            chosen_side, pattern = self._pattern(phrase, side)
        return collocations(self._session, chosen_side, pattern, measure, min_count, limit)

    def translations(
        self, phrase: str, *, side: str | None = None, limit: int | None = None
    ) -> pl.DataFrame:
        """The phrase's pairs in the phrase table, the likeliest translation first."""
        _check_positive(limit=limit)
        self._workspace.require(PHRASES)
        return first_rows(translations(self._session, *self._read(phrase, side)), limit)

    def concordance(
        self,
        phrase: str,
        *,
        side: str | None = None,
        limit: int | None = 10,
        examples: int | None = 3,
    ) -> pl.DataFrame:
        """Find the phrase's `limit` most frequent translations, with `examples` pairs for each."""
        _check_positive(limit=limit, examples=examples)
        self._workspace.require(ALIGNMENTS)
        chosen_side, variants = self._read(phrase, side, wildcards=True)
        if not any(variants[0]):
            raise UserError("a concordance needs at least one word besides the wildcards.")
        concordancer = Concordancer(self._session, chosen_side)
        pattern = max(variants, key=concordancer.count) if len(variants) > 1 else variants[0]
        return concordancer.search(pattern, limit, examples)

    def coverage(
        self,
        file: str | os.PathLike[str],
        *,
        side: str | None = None,
        order: int = 4,
        encoding: str | None = None,
    ) -> pl.DataFrame:
        """One row: the text's unknown words, its n-gram overlap up to `order`, its perplexity."""
        _check_positive(order=order)
        return TextCoverage(
            self._session, os.fspath(file), side, self._tokenized, encoding
        ).coverage(order)

    def unknown_words(
        self, file: str | os.PathLike[str], *, side: str | None = None, encoding: str | None = None
    ) -> pl.DataFrame:
        """The text's words that the training data lacks, the most frequent first."""
        return TextCoverage(
            self._session, os.fspath(file), side, self._tokenized, encoding
        ).unknown_words()

    def sql(self, statement: str, *, limit: int | None = None) -> pl.DataFrame:
        """Run a statement in Polars' SQL dialect. Each table is available under its name."""
        _check_positive(limit=limit)
        return run_sql(self._workspace, statement, limit)

    def compound(self, word: str) -> pl.DataFrame:
        """The word's splitting options with their scores, and the one that is chosen."""
        from phrasemill.query.compounds import explain_word

        return explain_word(self._session, word)

    def nppp(
        self, phrase: str, *, side: str | None = None, limit: int | None = None
    ) -> pl.DataFrame:
        """The NP/PPs that the phrase was paired with, then the words linked to it otherwise."""
        from phrasemill.query.nppp import look_up

        _check_positive(limit=limit)
        return look_up(self._session, *self._read(phrase, side))[:limit]

    def predict(self, sentence: str, *, limit: int | None = 3) -> pl.DataFrame:
        """Each word's `limit` likeliest translations in this sentence, by the word lexicon."""
        from phrasemill.query.sdwl import predict

        _check_positive(limit=limit)
        return predict(self._session, sentence, limit, self._tokenized)

    def _read(
        self, text: str, side: str | None, default_side: Side = "source", wildcards: bool = False
    ) -> tuple[Side, list[TokenPattern]]:
        return read_query(self._session, text, side, default_side, self._tokenized, wildcards)

    def _pattern(self, text: str, side: str | None) -> tuple[Side, TokenPattern]:
        chosen_side, variants = self._read(text, side, "target", wildcards=True)
        return chosen_side, counts.most_frequent_variant(self._session, chosen_side, variants)


def _check_positive(**numbers: int | None) -> None:
    for name, number in numbers.items():
        if number is not None and number < 1:
            raise UserError(f"{name} is {number}. Give 1 or more.")
