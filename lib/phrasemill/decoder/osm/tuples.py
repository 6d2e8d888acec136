"""Looks up translation options in the tuple inventory; Durrani, Schmid and Fraser (2011), 5.

The inventory is a phrase index in which a source gap is written as a second space. A separate table
holds the hash of every prefix that ends at a gap, so that a look-up crosses a gap only when some
tuple can match.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.graph import FULL
from phrasemill.decoder.index import PhraseIndex, SourcePhrases, encode_tokens, source_slot
from phrasemill.decoder.index_build import IndexLayout, build_index
from phrasemill.decoder.options import TranslationOptions
from phrasemill.formats.arrays import load_array
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.hash_table import HashTable, build_table, value_of
from phrasemill.kernels.hashing import HASH_SEED, mix, mix_bytes
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import NgramLookup
from phrasemill.text import tokens
from phrasemill.workspace.sections.osm import OsmSettings

_LEXICAL = ("lex_source_given_target", "lex_target_given_source")
TUPLE_LAYOUT = IndexLayout(
    scores=_LEXICAL,
    ranking={"p_target_given_source": 1.0, **dict.fromkeys(_LEXICAL, 0.1)},
    lm_weight=0,
    word_bonus=0,
)

_SPACE = ord(" ")
_MATCH = np.dtype(
    [
        ("digest", np.uint64),
        ("holes", np.int64),
        ("start", np.int64),
        ("end", np.int64),
        ("source", np.int64),  # its number in the index, or -1 if it is only a prefix
    ]
)


class _GappyIndex(NamedTuple):
    sources: SourcePhrases
    prefixes: HashTable
    longest_piece: int
    longest_span: int


def build_tuple_index(
    batches: Iterable[pa.RecordBatch], lm: NgramLookup, limit: int, folder: Path
) -> None:
    """Write the index from the rows of `tuples`, which must be in the table's order."""
    prefixes = [np.zeros(0, np.uint64)]

    def with_gaps_marked() -> Iterator[pa.RecordBatch]:
        for batch in batches:
            sources = _mark_gaps(batch["source"], batch["gaps"])
            digests = np.empty(len(batch["gaps"].flatten()), np.uint64)
            _hash_prefixes(tokens.from_strings(sources), digests)
            prefixes.append(np.unique(digests))
            yield batch.drop_columns("source").append_column("source", sources)

    build_index(with_gaps_marked(), TUPLE_LAYOUT, lm, limit, folder)
    keys = np.concatenate(prefixes)
    table = build_table(keys, np.ones(len(keys)))
    np.save(folder / "beginning_keys.npy", table.keys)
    np.save(folder / "beginning_values.npy", table.values)


def _mark_gaps(sources: pa.Array, gaps: pa.Array) -> pa.Array:
    """Mark each gap in a source with a second space."""
    words, offsets = tokens.split(sources)
    gap_positions = tokens.from_lists(gaps)
    after_gap = np.zeros(len(words), bool)
    after_gap[gap_positions.values + offsets[:-1].repeat(np.diff(gap_positions.offsets))] = True
    marked = pc.if_else(after_gap, pc.binary_join_element_wise("", words, " "), words)
    return pc.binary_join(pa.ListArray.from_arrays(offsets.astype(np.int32), marked), " ")


class TupleIndex(PhraseIndex):
    def __init__(self, folder: Path, lm: NgramLookup, settings: OsmSettings) -> None:
        super().__init__(folder, lm)
        keys, values = (load_array(folder / f"beginning_{part}.npy") for part in ("keys", "values"))
        self.settings = settings
        self._gappy = _GappyIndex(
            self.sources, HashTable(keys, values), self.longest_source, settings.max_span
        )

    def options(self, tokens: Sequence[str], features: FeatureSet) -> TranslationOptions:
        starts, ends, sources = self.find_spans(tokens)
        spans = np.stack([starts, ends, sources, np.zeros_like(starts)])
        if self.settings.gappy_tuples != "none":
            gappy = self._find_gappy(tokens)
            columns = [gappy[name] for name in ("start", "end", "source", "holes")]
            spans = np.concatenate([spans, columns], axis=1)
        starts, ends, sources, holes = spans
        options, scores = self.entries(starts, ends, sources, holes, features)
        options.features[:, features.slice(feature_defs.LEXICAL_WEIGHTS.name)] = scores
        return options

    def _find_gappy(self, tokens: Sequence[str]) -> np.ndarray:
        matches = np.empty(64 * len(tokens), _MATCH)
        while (count := _match(self._gappy, encode_tokens(tokens), matches)) == FULL:
            matches = np.empty(4 * len(matches), _MATCH)
        matches = matches[:count]
        return matches[(matches["holes"] != 0) & (matches["source"] >= 0)]


@kernel
def _hash_prefixes(sources: Ragged, digests: np.ndarray) -> None:
    """For each gap, hash the text up to and including the gap's first space."""
    count = 0
    for row in range(len(sources.offsets) - 1):
        digest = HASH_SEED
        for position in range(sources.offsets[row], sources.offsets[row + 1] - 1):
            digest = mix(digest, sources.values[position])
            if sources.values[position] == sources.values[position + 1] == _SPACE:
                digests[count] = digest
                count += 1


@kernel
def _match(index: _GappyIndex, words: Ragged, matches: np.ndarray) -> int:
    """List every subsequence of the words that is a tuple's source, or a prefix before a gap."""
    count = length = len(words.offsets) - 1
    for start in range(length):  # an empty match at each position, which first pieces extend
        empty = matches[start]
        empty.digest, empty.holes, empty.start, empty.end, empty.source = (
            HASH_SEED,
            0,
            start,
            start,
            -1,
        )
    done = 0
    while done < count:
        old = matches[done]
        done += 1
        limit = min(old.start + index.longest_span, length)
        before, pieces = old.digest, range(old.start, old.start + 1)
        if old.end > old.start:
            if not value_of(index.prefixes, before, 0):
                continue
            before, pieces = mix(before, _SPACE), range(old.end + 1, limit)
        for piece in pieces:
            digest = before
            for last in range(piece, min(piece + index.longest_piece, limit)):
                digest = mix_bytes(
                    digest, words.values, words.offsets[last], words.offsets[last + 1]
                )
                source = np.int64(index.sources.slots[source_slot(index.sources, digest)]) - 1
                if source >= 0 or value_of(index.prefixes, digest, 0):
                    if count == len(matches):
                        return FULL
                    new = matches[count]
                    new.digest, new.start, new.end, new.source = digest, old.start, last + 1, source
                    new.holes = (
                        old.holes + (1 << (piece - old.start)) - (1 << (old.end - old.start))
                    )
                    count += 1
    return count
