"""What queries keep open between look-ups: tables, and the token and link indexes."""

from functools import partial
from pathlib import Path

import polars as pl

from phrasemill.loaders.text import SIDES, Side
from phrasemill.query.link_index import Links, build_link_index, open_link_index
from phrasemill.query.token_index import TokenIndex, build_token_index
from phrasemill.workspace.frames import empty_frame, read_frames
from phrasemill.workspace.open_tables import OpenTables
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS

_SENTENCES_AT_A_TIME = 8192


class Session(OpenTables):
    def made_from_corpus(self, table: Table) -> bool:
        return self.made_from(table, CORPUS)

    def made_from(self, table: Table, need: Table) -> bool:
        """Whether the table was made from the other as that is now."""
        manifest, needed = self.workspace.manifest(table), self.workspace.manifest(need)
        return bool(manifest and needed and manifest.needs.get(need.name) == needed.fingerprint)

    def with_origins(self, rows: pl.DataFrame, table: Table) -> pl.DataFrame:
        """Add `file` and `line` to rows of this table; null if `corpus` has since been rebuilt."""
        columns, ids = ["id", "file", "line"], rows["id"].unique()
        found = [empty_frame(CORPUS, columns)]
        if self.made_from_corpus(table):
            corpus = self.sorted(CORPUS)
            for group in {group for each in ids for group in corpus.groups((each,), (each + 1,))}:
                found.append(corpus.read(group, columns).filter(pl.col("id").is_in(ids.implode())))
        return rows.join(pl.concat(found), "id", "left", maintain_order="left")

    def tokens(self, side: Side, table: Table | None = None) -> TokenIndex:
        """The index of `corpus`; that of `alignments` serves where it has the same sentences."""
        rows = table or (ALIGNMENTS if self.made_from_corpus(ALIGNMENTS) else CORPUS)

        def build(folder: Path) -> None:
            frames = read_frames(self.workspace, rows, ["id", side], _SENTENCES_AT_A_TIME)
            build_token_index(frames, side, folder)

        return self.index(f"tokens-{side}", f"by {side} word", rows, build, TokenIndex)

    def links(self) -> dict[Side, Links]:
        def build(folder: Path) -> None:
            read = partial(read_frames, self.workspace, ALIGNMENTS, ["links"], _SENTENCES_AT_A_TIME)
            total = sum(int(frame["links"].list.len().sum()) for frame in read()) // 2
            indexes = {side: self.tokens(side, ALIGNMENTS) for side in SIDES}
            build_link_index(read(), total, indexes, folder)

        return self.index("links", "by link", ALIGNMENTS, build, open_link_index)
