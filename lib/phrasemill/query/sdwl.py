"""Predicts each word's translations in its sentence, with the discriminative word lexicon."""

import logging
from collections.abc import Sequence

import numpy as np
import polars as pl

from phrasemill.errors import UserError
from phrasemill.formats.text import compose
from phrasemill.loaders.sdwl import load_lexicon
from phrasemill.loaders.syntax import can_parse, load_side_parser
from phrasemill.loaders.text import load_pipeline
from phrasemill.query.session import QuerySession
from phrasemill.sdwl.classes import NONE
from phrasemill.sdwl.sentences import SourceSentenceBatch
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
    """Parse the sentences, or return None for each if the workspace has no parser model.

    A workspace has none if the trees of its corpus came from a file.
    """
    if can_parse(settings, "source"):
        return load_side_parser(settings, "source")(cased)
    if needed:
        log.warning(
            "The workspace has no parser model for new source text, so the predictions go "
            "without the dependency features."
        )
    return [None] * len(cased)


def predict(
    session: QuerySession, sentence: str, limit: int | None, tokenized: bool
) -> pl.DataFrame:
    """Rank each word's translations. A word without classifiers gets one row, of nulls."""
    workspace = session.workspace
    lexicon = session.memoize("lexicon", SDWL, lambda: load_lexicon(workspace))
    pipeline = session.memoize("pipeline", SDWL, lambda: load_pipeline(workspace, "source"))
    typed = " ".join(compose(sentence).split())
    cased = typed.split() if tokenized else pipeline.tokenize(typed)
    if not cased:
        raise UserError("there is no word to translate. Give a sentence of the source language.")
    words = cased if tokenized else pipeline.recase(cased)
    trees: list[Tree | None] = [None]
    if lexicon.features.needs_tree:
        trees = source_trees(workspace.settings_of(SDWL), [cased], needed=True)
    predictions, classes = (
        lexicon.predict(SourceSentenceBatch.from_lists([words], trees)),
        lexicon.classes,
    )

    rows: list[tuple[object, ...]] = []
    for position, (word, number) in enumerate(zip(words, predictions.words, strict=True)):
        start, end = predictions.offsets[position : position + 2]
        if number == NONE:
            rows.append((position, word, None, None, None))
        for label in np.argsort(predictions.ranks[start:end])[:limit]:
            class_index = classes.offsets[number] + label
            prior = classes.counts[class_index] / classes.totals[number]
            translation = classes.translations[class_index].as_py()
            rows.append(
                (position, word, translation, predictions.probabilities[start + label], prior)
            )
    return pl.DataFrame(rows, _SCHEMA, orient="row")
