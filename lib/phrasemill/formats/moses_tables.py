"""Formats Moses' phrase table, reordering table and lexical tables, one batch at a time.

Each function takes rows with the columns of the `phrases` or `lexicon` table, and returns UTF-8
text with one line per row. Numbers have the digits that Moses prints.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.formats.moses_text import escape_column
from phrasemill.formats.printf import format_fixed, format_general
from phrasemill.kernels import ragged

NULL_WORD = "NULL"
PHRASE_COLUMNS = (
    "source",
    "target",
    "p_source_given_target",
    "lex_source_given_target",
    "p_target_given_source",
    "lex_target_given_source",
    "links",
    "target_count",
    "source_count",
    "count",
)
REORDERING_COLUMNS = (
    "source",
    "target",
    "previous_monotone",
    "previous_swap",
    "previous_discontinuous",
    "next_monotone",
    "next_swap",
    "next_discontinuous",
)


def phrase_lines(rows: pa.RecordBatch) -> bytes:
    """source ||| target ||| p(s|t) lex(s|t) p(t|s) lex(t|s) ||| links ||| t, s and pair counts."""
    scores = []
    for name in PHRASE_COLUMNS[2:6]:
        values = rows[name].to_numpy()
        # Moses divides counts in single precision, which shows in the sixth digit.
        is_ratio = name.startswith("p_")
        scores.append(
            _format_repeated(values.astype(np.float32)) if is_ratio else format_general(values)
        )
    counts = [rows[name].cast(pa.string()) for name in PHRASE_COLUMNS[7:]]
    fields = [*_phrases(rows), _join(scores, " "), _links(rows["links"]), _join(counts, " ")]
    return _lines(fields, " ||| ", end=" ||| |||\n")


def reordering_lines(rows: pa.RecordBatch) -> bytes:
    """source ||| target ||| the six probabilities of msd-bidirectional-fe."""
    scores = [_format_repeated(rows[name].to_numpy()) for name in REORDERING_COLUMNS[2:]]
    return _lines([*_phrases(rows), _join(scores, " ")], " ||| ")


def word_lines(rows: pa.RecordBatch, predicted: str, given: str) -> bytes:
    """predicted given p(predicted|given), where each side is "source" or "target"."""
    words = [escape_column(rows[side]).fill_null(NULL_WORD) for side in (predicted, given)]
    probabilities = rows[f"p_{predicted}_given_{given}"].to_numpy()
    return _lines([*words, format_fixed(probabilities, 7)], " ")


def lexicon_lines(rows: pa.RecordBatch) -> bytes:
    """source, target and p(target|source) between tabs, for the rows without the NULL word."""
    rows = rows.filter(pc.and_(rows["source"].is_valid(), rows["target"].is_valid()))
    words = [pc.replace_substring(rows[side], "\t", "&#9;") for side in ("source", "target")]
    return _lines([*words, format_general(rows["p_target_given_source"].to_numpy())], "\t")


def _format_repeated(values: np.ndarray) -> pa.Array:
    """Format each distinct value once. Ratios of small counts have few."""
    encoded = pa.array(values).dictionary_encode()
    return format_general(encoded.dictionary.to_numpy()).take(encoded.indices)


def _phrases(rows: pa.RecordBatch) -> list[pa.Array]:
    return [escape_column(rows["source"]), escape_column(rows["target"])]


def _links(links: pa.Array) -> pa.Array:
    """Format source-target links, sorted by target position as in Moses."""
    positions = links.flatten().to_numpy()
    sizes = pc.list_value_length(links).to_numpy() // 2
    width = int(positions.max(initial=0)) + 1
    firsts = np.repeat(np.arange(len(links)) * width**2, sizes)
    keys = np.sort(firsts + positions[1::2] * width + positions[0::2]) - firsts
    link_texts = pa.array(
        [f"{source}-{target}" for target in range(width) for source in range(width)]
    )
    offsets = pa.array(ragged.offsets_of(sizes), pa.int32())
    return pc.binary_join(pa.ListArray.from_arrays(offsets, link_texts.take(keys)), " ")


def _join(fields: list[pa.Array], separator: str) -> pa.Array:
    return pc.binary_join_element_wise(*fields, separator)


def _lines(fields: list[pa.Array], separator: str, end: str = "\n") -> bytes:
    lines = _join([*fields[:-1], _join([fields[-1], ""], end)], separator)
    return (
        bytes(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()]) if len(lines) else b""
    )
