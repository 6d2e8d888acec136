"""Writes operations as the tokens of an n-gram model, and reads tuples back from them.

    G(hat_gelesen,read)  Generate                 GAP   Insert Gap
    C                    Continue Source Cept     B(2)  Jump Back
    S(doch)              Generate Source Only     F     Jump Forward
    I                    Generate Identical

Within a word, `%`, `_` and `,` are written `%25`, `%5F` and `%2C`, so that different operations
never share a token.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.kernels.hashing import HASH_SEED
from phrasemill.osm.counts import SOURCE, TARGET, extend_keys, hash_sentences
from phrasemill.osm.steps import KINDS

_PREFIXES = ("G(", "C", "S(", "I", "GAP", "B(", "F")
_ESCAPES = (("%", "%25"), ("_", "%5F"), (",", "%2C"), (" ", "_"))
_TUPLE = r"(?s)^[GS]\((?P<source>[^,]*),?(?P<target>[^,]*)\)$"


def plain_token(kind: int) -> str:
    """Return the token of an operation that takes no argument."""
    return _PREFIXES[kind]


def jump_token(gap: int) -> str:
    return f"B({gap})"


def operations_to_text(sequences: pa.Array) -> pa.Array:
    """Convert each list of operations to its tokens, joined by spaces."""
    kinds, sources, targets, gaps = sequences.flatten().flatten()
    prefixes = pa.array(_PREFIXES).take(pc.index_in(kinds, pa.array(KINDS)))
    arguments = pc.coalesce(
        pc.binary_join_element_wise(_escaped(sources), _escaped(targets), ","),
        _escaped(sources),
        gaps.cast(pa.string()),
    )
    with_arguments = pc.binary_join_element_wise(prefixes, arguments, ")", "")
    texts = pc.if_else(pc.ends_with(prefixes, "("), with_arguments, prefixes)
    offsets = pc.subtract(sequences.offsets, sequences.offsets[0])
    return pc.binary_join(pa.ListArray.from_arrays(offsets, texts), " ")


class TupleTokens(NamedTuple):
    numbers: np.ndarray  # the ids of the tokens that generate a tuple
    keys: np.ndarray  # their tuples' hashes, as in `steps.STEP`
    target_lengths: np.ndarray


def read_tuples(vocabulary: pa.Array) -> TupleTokens:
    """Find the Generate and Generate Source Only operations among a model's tokens."""
    parts = pc.extract_regex(vocabulary, _TUPLE)
    numbers = np.flatnonzero(parts.is_valid())
    source, target = (hash_sentences(_unescaped(side)) for side in parts.take(numbers).flatten())
    keys = np.full(len(numbers), HASH_SEED)
    extend_keys(keys, source, SOURCE)
    extend_keys(keys, target, TARGET)
    return TupleTokens(numbers, keys, np.diff(target.offsets))


def _escaped(column: pa.Array) -> pa.Array:
    for plain, escape in _ESCAPES:
        column = pc.replace_substring(column, plain, escape)
    return column


def _unescaped(column: pa.Array) -> pa.Array:
    for plain, escape in reversed(_ESCAPES):
        column = pc.replace_substring(column, escape, plain)
    return column
