"""Converts between the rows of the `lm` table and those of an ARPA file, and checks an import.

In a file, words carry Moses' escapes, so that they match those of the exported phrase table.
"""

import logging
from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import UserError
from phrasemill.formats import moses_text
from phrasemill.formats.arpa import read_arpa
from phrasemill.lm.markers import BEGIN, END, MARKERS, UNKNOWN, escape_token, unescape_token

logger = logging.getLogger(__name__)

MISSING_UNKNOWN_LOG10 = -100.0
_SEPARATORS = {"\t": "&#9;", "\r": "&#13;", "\n": "&#10;"}


def escape_for_arpa(ngrams: pa.Array) -> pa.Array:
    """Convert n-grams from the table's escapes to those of an ARPA file."""

    def convert(token: str) -> str:
        if token in MARKERS:
            return token
        return moses_text.escape(unescape_token(token)).translate(str.maketrans(_SEPARATORS))

    return _map_words(ngrams, r"[&|<>\[\]\t\r\n]", convert)


def unescape_from_arpa(ngrams: pa.Array, escaped: bool) -> pa.Array:
    """Convert n-grams of an ARPA file to the table's escapes; if `escaped`, undo Moses' first."""

    def convert(token: str) -> str:
        if token in (*MARKERS, "<UNK>"):
            return token.lower()
        if escaped:
            for character, entity in _SEPARATORS.items():
                token = token.replace(entity, character)
            token = moses_text.unescape(token)
        return escape_token(token)

    return _map_words(ngrams, r"&|\\<|<UNK>", convert)


def import_arpa(location: str, escaped: bool = True) -> Iterator[pa.Table]:
    """Yield the file's rows in the form of the `lm` table, as one sorted table for each order."""
    words = None
    for order, batches in groupby(read_arpa(location), lambda batch: batch["order"][0].as_py()):
        rows = pa.Table.from_batches(
            batch.set_column(1, "ngram", unescape_from_arpa(batch["ngram"], escaped))
            for batch in batches
        )
        rows = rows.set_column(1, "ngram", rows["ngram"].cast(pa.large_string()))
        if order == 1:
            rows = _with_markers(rows, location)
            words = rows["ngram"].combine_chunks()
        elif words is not None:
            _require_unigrams(rows, words, location)
        else:
            break
        yield _sorted_distinct(rows, location)
    if words is None:
        raise UserError(f"{location} has no 1-grams. Give a whole model.")


def _map_words(ngrams: pa.Array, pattern: str, convert: Callable[[str], str]) -> pa.Array:
    """Apply `convert` once to each distinct word that matches `pattern`."""
    affected = pc.match_substring_regex(ngrams, pattern)
    if not pc.any(affected).as_py():
        return ngrams
    lists = pc.split_pattern(ngrams.filter(affected), " ")
    words = lists.flatten().dictionary_encode()
    chosen = pc.match_substring_regex(words.dictionary, pattern)
    changed = pa.array([convert(word) for word in words.dictionary.filter(chosen).to_pylist()])
    converted = pc.replace_with_mask(words.dictionary, chosen, changed).take(words.indices)
    joined = pc.binary_join(pa.ListArray.from_arrays(lists.offsets, converted), " ")
    return pc.replace_with_mask(ngrams, affected, joined)


def _with_markers(unigrams: pa.Table, location: str) -> pa.Table:
    """Require `<s>` and `</s>`, and add `<unk>` if it is missing."""
    missing = [marker for marker in MARKERS if pc.index(unigrams["ngram"], marker).as_py() < 0]
    if BEGIN in missing or END in missing:
        raise UserError(
            f"{location} has no 1-gram {missing[0]}. Give a model trained with sentence markers."
        )
    if not missing:
        return unigrams
    logger.warning(
        "%s has no %s; it gets log10 probability %g.", location, UNKNOWN, MISSING_UNKNOWN_LOG10
    )
    added = pa.table([[1], [UNKNOWN], [MISSING_UNKNOWN_LOG10], [0.0]], schema=unigrams.schema)
    return pa.concat_tables([unigrams, added])


def _require_unigrams(rows: pa.Table, words: pa.Array, location: str) -> None:
    """Refuse n-grams with a word that is not among the unigrams."""
    for start in range(0, len(rows), 1_000_000):
        used = pc.unique(
            pc.list_flatten(pc.split_pattern(rows["ngram"].slice(start, 1_000_000), " "))
        )
        if len(unlisted := used.filter(pc.invert(pc.is_in(used, words)))):
            raise UserError(
                f"{location}: '{unlisted[0]}' is in a {rows['order'][0]}-gram but not among the "
                "1-grams. Add it there, or write the model again."
            )


def _sorted_distinct(rows: pa.Table, location: str) -> pa.Table:
    """Sort by n-gram, and keep the most probable entry of a repeated one."""
    rows = rows.sort_by([("ngram", "ascending"), ("log10_probability", "descending")])
    repeated = np.append(False, np.asarray(pc.equal(rows["ngram"][1:], rows["ngram"][:-1]), bool))
    if not repeated.any():
        return rows
    logger.warning(
        "%s lists %d n-gram(s) again, such as '%s'; the most probable entry is kept.",
        location,
        repeated.sum(),
        rows["ngram"][int(repeated.argmax())],
    )
    return rows.filter(~repeated)
