"""The tuple inventory as a source of options; Durrani, Schmid and Fraser (2011), section 5.

It is a phrase index in which a gap in the source is spelled as a second space. Beside it stand the
hashes of all that comes before a gap, so that a look-up crosses a gap only when that can succeed.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.decoder import features as known
from phrasemill.decoder.features import FeatureSet
from phrasemill.decoder.graph import FULL
from phrasemill.decoder.index import PhraseIndex, Sources, source_slot, spelled
from phrasemill.decoder.index_build import Layout, build_index
from phrasemill.decoder.options import Options
from phrasemill.formats.arrays import load_array
from phrasemill.kernels.compiled import kernel
from phrasemill.kernels.hash_table import HashTable, build_table, value_of
from phrasemill.kernels.hashing import HASH_SEED, mix, mix_bytes
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import NgramLookup
from phrasemill.text import tokens
from phrasemill.workspace.sections.osm import OsmSettings

_LEXICAL = ("lex_source_given_target", "lex_target_given_source")
TUPLE_LAYOUT = Layout(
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
        ("source", np.int64),  # its number in the index, or -1 if it is only a beginning
    ]
)


class _Gappy(NamedTuple):
    sources: Sources
    beginnings: HashTable
    longest_piece: int
    longest_span: int


def build_tuple_index(
    batches: Iterable[pa.RecordBatch], lm: NgramLookup, limit: int, folder: Path
) -> None:
    """From the rows of `tuples`, in their order."""
    beginnings = [np.zeros(0, np.uint64)]

    def with_gaps_spelled() -> Iterator[pa.RecordBatch]:
        for batch in batches:
            sources = _spell_gaps(batch["source"], batch["gaps"])
            digests = np.empty(len(batch["gaps"].flatten()), np.uint64)
            _hash_beginnings(tokens.from_strings(sources), digests)
            beginnings.append(np.unique(digests))
            yield batch.drop_columns("source").append_column("source", sources)

    build_index(with_gaps_spelled(), TUPLE_LAYOUT, lm, limit, folder)
    keys = np.concatenate(beginnings)
    table = build_table(keys, np.ones(len(keys)))
    np.save(folder / "beginning_keys.npy", table.keys)
    np.save(folder / "beginning_values.npy", table.values)


def _spell_gaps(sources: pa.Array, gaps: pa.Array) -> pa.Array:
    words, offsets = tokens.split(sources)
    places = tokens.from_lists(gaps)
    after_gap = np.zeros(len(words), bool)
    after_gap[places.values + offsets[:-1].repeat(np.diff(places.offsets))] = True
    marked = pc.if_else(after_gap, pc.binary_join_element_wise("", words, " "), words)
    return pc.binary_join(pa.ListArray.from_arrays(offsets.astype(np.int32), marked), " ")


class TupleIndex(PhraseIndex):
    def __init__(self, folder: Path, lm: NgramLookup, settings: OsmSettings) -> None:
        super().__init__(folder, lm)
        keys, values = (load_array(folder / f"beginning_{part}.npy") for part in ("keys", "values"))
        self.settings = settings
        self._gappy = _Gappy(
            self.sources, HashTable(keys, values), self.longest_source, settings.max_span
        )

    def options(self, tokens: Sequence[str], features: FeatureSet) -> Options:
        starts, ends, sources = self.find_spans(tokens)
        found = np.stack([starts, ends, sources, np.zeros_like(starts)])
        if self.settings.gappy_tuples != "none":
            gappy = self._find_gappy(tokens)
            columns = [gappy[name] for name in ("start", "end", "source", "holes")]
            found = np.concatenate([found, columns], axis=1)
        starts, ends, sources, holes = found
        options, scores = self.entries(starts, ends, sources, holes, features)
        options.features[:, features.slice(known.LEXICAL_WEIGHTS.name)] = scores
        return options

    def _find_gappy(self, tokens: Sequence[str]) -> np.ndarray:
        matches = np.empty(64 * len(tokens), _MATCH)
        while (count := _match(self._gappy, spelled(tokens), matches)) == FULL:
            matches = np.empty(4 * len(matches), _MATCH)
        matches = matches[:count]
        return matches[(matches["holes"] != 0) & (matches["source"] >= 0)]


@kernel
def _hash_beginnings(sources: Ragged, digests: np.ndarray) -> None:
    """For each gap, the hash of the text up to its first space."""
    found = 0
    for row in range(len(sources.offsets) - 1):
        digest = HASH_SEED
        for position in range(sources.offsets[row], sources.offsets[row + 1] - 1):
            digest = mix(digest, sources.values[position])
            if sources.values[position] == sources.values[position + 1] == _SPACE:
                digests[found] = digest
                found += 1


@kernel
def _match(index: _Gappy, words: Ragged, matches: np.ndarray) -> int:
    """List every choice of words that is a tuple's source or comes before a gap in one."""
    count = length = len(words.offsets) - 1
    for start in range(length):  # the choice of no words, from which each first piece grows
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
            if not value_of(index.beginnings, before, 0):
                continue
            before, pieces = mix(before, _SPACE), range(old.end + 1, limit)
        for piece in pieces:
            digest = before
            for last in range(piece, min(piece + index.longest_piece, limit)):
                digest = mix_bytes(
                    digest, words.values, words.offsets[last], words.offsets[last + 1]
                )
                source = np.int64(index.sources.slots[source_slot(index.sources, digest)]) - 1
                if source >= 0 or value_of(index.beginnings, digest, 0):
                    if count == len(matches):
                        return FULL
                    new = matches[count]
                    new.digest, new.start, new.end, new.source = digest, old.start, last + 1, source
                    new.holes = (
                        old.holes + (1 << (piece - old.start)) - (1 << (old.end - old.start))
                    )
                    count += 1
    return count
