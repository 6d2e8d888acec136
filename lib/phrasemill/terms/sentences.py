"""One side of a block of sentence pairs, as flat arrays with a value for each token."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from phrasemill.kernels.ragged import row_numbers
from phrasemill.text import tokens
from phrasemill.text.casing import DOTLESS_I

SIDES = ("source", "target")
CLASSES = ("noun", "adjective", "verb", "function")
NOUN, ADJECTIVE, VERB, FUNCTION = range(4)
UNTAGGED = -1

_CLASS_OF_TAG = {"NOUN": NOUN, "PROPN": NOUN, "ADJ": ADJECTIVE, "VERB": VERB, "X": UNTAGGED}
_MODIFIER_LABELS = ["amod", "compound", "nk"]
_WORD = r"^[\pL\pN][\pL\pM\pN'’·・‐‑\-\u200c\u200d]*\.?$"
_SHORTCUT_KEY = r"^(?:[_&](\pL+)|(\p{Lu}\p{Ll}*)[_&](\p{Ll}+))$"
"""A menu marks the letter of a word that selects it: `_Open`, `E&xit`."""
_OPENS_SENTENCE = r"""^([.!?:"'„“‘»«›‹(\[|•*>\-–—]+|<.*>|\\n|[&¿¡])$"""


class Sentences(NamedTuple):
    offsets: np.ndarray
    tokens: pl.DataFrame
    """
    text      the token as it is written, without the mark of a shortcut key
    word      the same in lower case, unless its capitals belong to it, as in `WHO` and `GnuCash`
    is_word   whether it has letters, and is no placeholder, tag or address, or a piece of one
    glued     whether no space stands before it
    opens     whether it may open a sentence
    in_prose  whether it opens none, and its line is not in capitals
    in_heading  whether its line is in title case
    tag       its class by the parser, or UNTAGGED
    lemma     its lemma by the parser, or null
    """

    def __getattr__(self, column: str) -> np.ndarray:
        return self.tokens[column].to_numpy()

    def before(self, values: np.ndarray, default: object = 0) -> np.ndarray:
        """For each token, the value of the token before it in its sentence."""
        shifted = np.roll(values, 1, axis=0)
        shifted[self.offsets[:-1][np.diff(self.offsets) > 0]] = default
        return shifted

    def after(self, values: np.ndarray, default: object = 0) -> np.ndarray:
        shifted = np.roll(values, -1, axis=0)
        shifted[self.offsets[1:][np.diff(self.offsets) > 0] - 1] = default
        return shifted

    def among(self, words: tuple[str, ...]) -> np.ndarray:
        return self.tokens["word"].is_in(list(words)).to_numpy()


class Links(NamedTuple):
    """The word links of a block, by the positions of their tokens in the flat arrays."""

    source: np.ndarray
    target: np.ndarray
    probability: np.ndarray
    offsets: np.ndarray


class Block(NamedTuple):
    first_row: int
    """The number of its first pair among all of the corpus."""
    sides: tuple[Sentences, Sentences]
    links: Links


def read_block(rows: pa.Table, languages: Sequence[str], first_row: int = 0) -> Block:
    """Read rows with the columns of `corpus` and `alignments`, and perhaps those of the trees."""
    source, target = (read_sentences(rows, *side) for side in zip(SIDES, languages, strict=True))
    flat = tokens.from_lists(rows["links"])
    offsets = flat.offsets // 2
    pair = row_numbers(offsets)
    probabilities = np.ones(len(pair))
    if "probabilities" in rows.column_names:
        known = rows["probabilities"].is_valid().to_numpy()[pair]
        probabilities[known] = tokens.contiguous(rows["probabilities"]).flatten()
    links = Links(
        source.offsets[pair] + flat.values[::2],
        target.offsets[pair] + flat.values[1::2],
        probabilities,
        offsets,
    )
    return Block(first_row, (source, target), links)


def read_sentences(rows: pa.Table, side: str, language: str) -> Sentences:
    texts, offsets = tokens.split(rows[f"{side}_cased"])
    frame = pl.DataFrame({"text": texts, "sentence": row_numbers(offsets)})
    frame = frame.with_columns(
        glued=_glued(texts.to_pylist(), offsets, rows[f"{side}_text"].to_pylist()),
        **_parser_columns(rows, side, offsets),
    )
    text, sentence, glued = pl.col("text"), pl.col("sentence"), pl.col("glued")
    frame = frame.with_columns(text.str.replace(_SHORTCUT_KEY, "${1}${2}${3}"))
    first = (sentence != sentence.shift()).fill_null(True)
    opens = first | text.shift().str.contains(_OPENS_SENTENCE).fill_null(True)
    in_markup = (glued & text.shift().is_in(list("%$<{\\@#_="))).fill_null(False)
    in_markup |= (glued & (text.shift() == "&") & (text.shift(-1) == ";")).fill_null(False)
    in_markup |= (glued.shift(-1) & text.shift(-1).is_in(list("_=@>}"))).fill_null(False)
    cut_off = text.str.ends_with("-")  # as in `Soll- und Habenkonto`
    frame = frame.with_columns(
        is_word=text.str.contains(_WORD) & text.str.contains(r"\pL") & ~in_markup & ~cut_off,
        opens=opens,
    )
    long = pl.col("is_word") & ~pl.col("opens") & (text.str.len_chars() > 3)
    capital, lower = text.str.contains(r"^\p{Lu}"), text.str.contains(r"^\p{Ll}")
    heading = 3 * (long & lower).sum().over(sentence) < (long & capital).sum().over(sentence)
    heading &= ~lower.first().over(sentence)
    shouted = ~text.str.contains(r"[\p{Ll}\p{Lo}]").any().over(sentence)
    shouted &= (pl.col("is_word").sum().over(sentence) > 2) | (text.str.len_chars() > 5)
    own_capitals = text.str.contains(r"^\p{Lu}{2}|[^\-]\p{Lu}") & ~shouted
    dotless = text.str.replace_all("I", "\u0131") if language in DOTLESS_I else text
    lowercased = dotless.str.replace_all("\u0130", "i").str.to_lowercase()
    frame = frame.with_columns(
        word=pl.when(own_capitals).then(text).otherwise(lowercased),
        in_prose=~pl.col("opens") & ~shouted,
        in_heading=heading,
    )
    return Sentences(offsets, frame)


def _glued(texts: list[str], offsets: np.ndarray, lines: list[str]) -> np.ndarray:
    glued = np.zeros(len(texts), bool)
    for line, start, stop in zip(lines, offsets[:-1].tolist(), offsets[1:].tolist(), strict=True):
        line, end = line.replace("’", "'"), 0
        for position in range(start, stop):
            text = texts[position]
            if (found := line.find(text, end, end + len(text) + 12)) >= 0:
                glued[position] = found == end and position > start
                end = found + len(text)
    return glued


def _parser_columns(rows: pa.Table, side: str, offsets: np.ndarray) -> dict[str, pl.Series]:
    tags, size = np.full(offsets[-1], UNTAGGED, np.int8), int(offsets[-1])
    lemmas = pl.repeat(None, size, dtype=pl.String, eager=True)
    if f"{side}_pos" in rows.column_names:
        pos, labels, found = (
            pl.Series(tokens.contiguous(rows[f"{side}_{name}"]).flatten())
            for name in ("pos", "labels", "lemmas")
        )
        parsed = np.flatnonzero(rows[f"{side}_pos"].is_valid().to_numpy().repeat(np.diff(offsets)))
        classes = pos.replace_strict(_CLASS_OF_TAG, default=FUNCTION).to_numpy()
        modifies = labels.is_in(_MODIFIER_LABELS).to_numpy()
        tags[parsed] = np.where(modifies & (classes == VERB), ADJECTIVE, classes)
        lemmas = lemmas.scatter(parsed, found.replace("", None))
    return {"tag": pl.Series(tags), "lemma": lemmas}
