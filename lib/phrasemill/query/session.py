"""The state that queries share: the open tables, and the token and link indexes."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from phrasemill.formats.arrays import load_array
from phrasemill.loaders.text import SIDES, Side
from phrasemill.query.link_index import LinkIndex, build_link_index, open_link_index
from phrasemill.query.token_index import TokenIndex, build_token_index, write_bigram_postings
from phrasemill.workspace.frames import empty_frame, read_frames
from phrasemill.workspace.open_tables import OpenTables
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS

_BATCH_SENTENCES = 8192


class QuerySession(OpenTables):
    def made_from_corpus(self, table: Table) -> bool:
        return self.made_from(table, CORPUS)

    def made_from(self, table: Table, need: Table) -> bool:
        """Whether `table` was built from the current content of `need`."""
        manifest, needed = self.workspace.manifest(table), self.workspace.manifest(need)
        return bool(manifest and needed and manifest.needs.get(need.name) == needed.fingerprint)

    def with_corpus_columns(
        self, rows: pl.DataFrame, table: Table, names: Sequence[str] = ("file", "line")
    ) -> pl.DataFrame:
        """Add columns of `corpus` to rows of this table. They are null if `corpus` has changed."""
        columns, ids = ["id", *names], rows["id"].unique()
        origins = [empty_frame(CORPUS, columns)]
        if self.made_from_corpus(table):
            corpus = self.sorted(CORPUS)
            for group in {group for id_ in ids for group in corpus.groups((id_,), (id_ + 1,))}:
                origins.append(
                    corpus.read(group, columns).filter(pl.col("id").is_in(ids.implode()))
                )
        return rows.join(pl.concat(origins), "id", "left", maintain_order="left")

    def token_index(self, side: Side, table: Table | None = None) -> TokenIndex:
        """The token index of one side of `table`, by default of the corpus.

        If `alignments` has the same sentences as `corpus`, its index is used for both.
        """
        rows = table or (ALIGNMENTS if self.made_from_corpus(ALIGNMENTS) else CORPUS)

        def build(folder: Path) -> None:
            frames = read_frames(self.workspace, rows, ["id", side], _BATCH_SENTENCES)
            build_token_index(frames, side, folder)

        return self.index(f"tokens-{side}", f"by {side} word", rows, build, TokenIndex)

    def bigram_postings(self, side: Side, table: Table) -> np.ndarray:
        """The postings of that token index, sorted within each word by the word that follows."""

        def build(folder: Path) -> None:
            write_bigram_postings(self.token_index(side, table), folder / "postings.npy")

        def load(folder: Path) -> np.ndarray:
            return load_array(folder / "postings.npy")

        return self.index(f"bigrams-{side}", f"by {side} bigram", table, build, load)

    def link_index(self) -> dict[Side, LinkIndex]:
        def build(folder: Path) -> None:
            read = partial(read_frames, self.workspace, ALIGNMENTS, ["links"], _BATCH_SENTENCES)
            total = sum(int(frame["links"].list.len().sum()) for frame in read()) // 2
            indexes = {side: self.token_index(side, ALIGNMENTS) for side in SIDES}
            build_link_index(read(), total, indexes, folder)

        return self.index("links", "by link", ALIGNMENTS, build, open_link_index)
