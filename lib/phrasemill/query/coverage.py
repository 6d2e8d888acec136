"""Measures how well the training data covers a text: OOV words, n-gram overlap and perplexity.

The text is held in memory with one row for each token. The tables are streamed.
"""

from collections.abc import Sequence
from typing import Any

import polars as pl

from phrasemill.errors import UserError
from phrasemill.formats.corpus.names import language_in_name
from phrasemill.formats.languages import pick_language
from phrasemill.formats.text import display_name, read_lines
from phrasemill.lm.markers import BEGIN, END, UNKNOWN, escape_token, unescape_token
from phrasemill.loaders.text import SIDES, Side, load_languages
from phrasemill.query import typed_text
from phrasemill.query.ngram_sources import choose_ngram_source, select_ngrams
from phrasemill.query.session import QuerySession
from phrasemill.query.sides import likelier_side
from phrasemill.text.pipeline import TextPipeline
from phrasemill.workspace.tables.corpus import CORPUS, LANGUAGES
from phrasemill.workspace.tables.lm import LM

_SIDE_DETECTION_LINES = 100
_LOG10_OOV = -100.0
"""The log10 probability of an unknown word if the model has no `<unk>`, as in KenLM."""


class TextCoverage:
    """A text file, tokenised and cased like its side of the corpus, and its coverage."""

    def __init__(
        self,
        session: QuerySession,
        path: str,
        side: str | None,
        tokenized: bool,
        encoding: str | None,
    ) -> None:
        self._session, self._tokenized, self.name = session, tokenized, display_name(path)
        named = typed_text.named_side(session, side) if side else self._side_in_name(path)
        known = named and session.workspace.has(LANGUAGES)
        language = load_languages(session.workspace)[named == "target"] if known else None
        lines = [line for line in read_lines(path, encoding, language) if line.strip()]
        self.side = named or self._guess_side(lines)
        self.tokens = self._tokenize(lines, self.side)
        """The columns `line` and `word`. Words are escaped as in `ngrams`, with the markers."""
        self.lines = len(lines)
        self.words = len(self.tokens) - 2 * len(lines)
        if not self.words:
            raise UserError(f"{self.name} has no words. Give a text with one sentence a line.")

    def unknown_words(self) -> pl.DataFrame:
        unknown = self._unseen(1).select(word=pl.col("ngram"), count=pl.col("count"))
        words = pl.Series([unescape_token(word) for word in unknown["word"]], dtype=pl.String)
        return unknown.with_columns(word=words).sort("count", "word", descending=[True, False])

    def coverage(self, order: int) -> pl.DataFrame:
        """The statistics as one row. An order's overlap is null if no line has that many words."""
        unknown = self._unseen(1)
        unknown_words = int(unknown["count"].sum())
        row: dict[str, Any] = {
            "file": self.name,
            "side": self.side,
            "lines": self.lines,
            "words": self.words,
            "distinct_words": len(self._ngrams(1)),
            "unknown_words": unknown_words,
            "distinct_unknown_words": len(unknown),
        }
        shares: dict[str, float | None] = {"unknown_rate": unknown_words / self.words}
        for size in range(1, order + 1):
            total = int(self._ngrams(size)["count"].sum())
            unseen = int((unknown if size == 1 else self._unseen(size))["count"].sum())
            shares[f"overlap_{size}"] = 1 - unseen / total if total else None
        modelled = self.side == "target" and self._session.workspace.has(LM)
        perplexities = self._perplexities() if modelled else (None, None)
        shares |= zip(("perplexity", "perplexity_of_known"), perplexities, strict=True)
        return pl.DataFrame([row | shares], schema_overrides=dict.fromkeys(shares, pl.Float64))

    def _ngrams(self, order: int) -> pl.DataFrame:
        words = self.tokens.filter(~pl.col("word").is_in([BEGIN, END]))
        return (
            words.group_by(ngram=_ngram_ending_here(order))
            .agg(count=pl.len().cast(int))
            .drop_nulls()
        )

    def _unseen(self, order: int) -> pl.DataFrame:
        ngrams = self._ngrams(order)
        seen = choose_ngram_source(self._session, self.side, order).seen(ngrams["ngram"], order)
        return ngrams.filter(~pl.col("ngram").is_in(seen.implode()))

    def _perplexities(self) -> tuple[float, float]:
        """The perplexity with and without the unknown words. `</s>` counts as a word."""
        model, values = self._session.sorted(LM, 2), ["log10_probability", "log10_backoff"]
        no_rows = pl.DataFrame(schema={"ngram": pl.String} | dict.fromkeys(values, pl.Float32))

        def look_up(ngrams: pl.Series, order: int) -> pl.DataFrame:
            matches = select_ngrams(model, ngrams.drop_nulls().unique(), order, values)
            rows = ngrams.to_frame("ngram")
            rows = rows.join(pl.concat([no_rows, *matches]), "ngram", "left", maintain_order="left")
            return rows.cast(dict.fromkeys(values, pl.Float64))

        known = look_up(self.tokens["word"], 1)["log10_probability"].is_not_null()
        scored = self.tokens["word"] != BEGIN
        words = self.tokens.with_columns(
            word=pl.when(known).then("word").otherwise(pl.lit(UNKNOWN))
        )
        scores, order = pl.repeat(_LOG10_OOV, len(words), eager=True), 1
        # Backoff: an n-gram that is not listed gets the probability of the next shorter one,
        # times the backoff weight of its context.
        while True:
            rows = look_up(words.select(_ngram_ending_here(order)).to_series(), order)
            if rows["log10_probability"].is_null().all():
                break
            scores = rows["log10_probability"].fill_null(scores)
            scores += rows["log10_backoff"].shift(1).fill_null(0.0)
            order += 1
        means = (scores.filter(scored).to_numpy(), scores.filter(scored & known).to_numpy())
        return float(10 ** -means[0].mean()), float(10 ** -means[1].mean())

    def _tokenize(self, lines: Sequence[str], side: Side) -> pl.DataFrame:
        split_only = TextPipeline("und", tokenized=True)
        pipeline = split_only if self._tokenized else typed_text.pipeline(self._session, side)
        prepared = map(pipeline.prepare, lines)
        # The target side is compared with `ngrams` and `lm`, which have masks.
        prepared = map(pipeline.mask, prepared) if side == "target" else prepared
        marked = (" ".join([BEGIN, *map(escape_token, tokens), END]) for tokens in prepared)
        sentences = pl.Series("word", marked, pl.String).str.split(" ")
        return sentences.to_frame().with_row_index("line").explode("word")

    def _side_in_name(self, path: str) -> Side | None:
        """The side whose language code is in the file's name, if any."""
        workspace = self._session.workspace
        if not workspace.has(CORPUS):
            return "target"
        languages = load_languages(workspace)
        named = pick_language(language_in_name(path) or "?", languages)
        return SIDES[languages.index(named)] if named and languages[0] != languages[1] else None

    def _guess_side(self, lines: list[str]) -> Side:
        frequent: dict[Side, Sequence[str]] = {}
        for side in SIDES:
            words = self._tokenize(lines[:_SIDE_DETECTION_LINES], side)
            counts = words.filter(pl.col("word").str.contains(r"^\pL+$")).group_by("word").len()
            frequent[side] = counts.sort("len", "word", descending=True)["word"].to_list()
        return likelier_side(self._session, frequent, "source")


def _ngram_ending_here(order: int) -> pl.Expr:
    """The n-gram that ends at each token; null where it would reach into the line before."""
    words = (pl.col("word").shift(back) for back in reversed(range(order)))
    same_line = pl.col("line").shift(order - 1) == pl.col("line")
    return pl.when(same_line).then(pl.concat_str(words, separator=" "))
