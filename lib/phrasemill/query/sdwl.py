"""Each word's likely translations in its sentence, by the word lexicon."""

import logging
from collections.abc import Sequence

import numpy as np
import polars as pl

from phrasemill.errors import UserError
from phrasemill.formats.text import compose
from phrasemill.loaders.sdwl import load_lexicon
from phrasemill.loaders.syntax import can_parse, load_side_parser
from phrasemill.loaders.text import load_pipeline
from phrasemill.query.session import Session
from phrasemill.sdwl.classes import NONE
from phrasemill.sdwl.sentences import Sentences
from phrasemill.syntax.tree import Tree
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.sdwl import SDWL

log = logging.getLogger(__name__)

_SCHEMA = pl.Schema(
    {
        "position": pl.Int64(),
        "word": pl.String(),
        "translation": pl.String(),
        "probability": pl.Float64(),
        "prior": pl.Float64(),
    }
)


def source_trees(
    settings: Settings, cased: Sequence[Sequence[str]], needed: bool
) -> list[Tree | None]:
    """All None without a parser model: the trees of the corpus may have come from a file."""
    if can_parse(settings, "source"):
        return load_side_parser(settings, "source")(cased)
    if needed:
        log.warning(
            "The workspace has no parser model for new source text, so the predictions go "
            "without the dependency features."
        )
    return [None] * len(cased)


def predict(session: Session, sentence: str, limit: int | None, tokenized: bool) -> pl.DataFrame:
    """A word without classifiers has one row, of nulls."""
    workspace = session.workspace
    lexicon = session.keep("lexicon", SDWL, lambda: load_lexicon(workspace))
    pipeline = session.keep("pipeline", SDWL, lambda: load_pipeline(workspace, "source"))
    typed = " ".join(compose(sentence).split())
    cased = typed.split() if tokenized else pipeline.tokenize(typed)
    if not cased:
        raise UserError("there is no word to translate. Give a sentence of the source language.")
    words = cased if tokenized else pipeline.recase(cased)
    trees: list[Tree | None] = [None]
    if lexicon.features.needs_tree:
        trees = source_trees(workspace.settings_of(SDWL), [cased], needed=True)
    found, classes = lexicon.predict(Sentences.from_lists([words], trees)), lexicon.classes

    rows: list[tuple[object, ...]] = []
    for position, (word, number) in enumerate(zip(words, found.words, strict=True)):
        start, end = found.offsets[position : position + 2]
        if number == NONE:
            rows.append((position, word, None, None, None))
        for label in np.argsort(found.ranks[start:end])[:limit]:
            place = classes.offsets[number] + label
            prior = classes.counts[place] / classes.totals[number]
            translation = classes.translations[place].as_py()
            rows.append((position, word, translation, found.probabilities[start + label], prior))
    return pl.DataFrame(rows, _SCHEMA, orient="row")
