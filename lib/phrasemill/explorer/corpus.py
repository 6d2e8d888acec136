"""One version of the corpus, with the indexes that searching it takes."""

import threading
from collections.abc import Collection, Mapping
from typing import Any

from phrasemill.explorer.errors import require
from phrasemill.explorer.excerpts import Excerpt, SentencePair, excerpt, sentence_pair
from phrasemill.loaders.text import SIDES, Side, load_languages, load_pipeline
from phrasemill.query.occurrences import PhraseFinder
from phrasemill.query.session import QuerySession
from phrasemill.query.spellings import Spellings
from phrasemill.query.typed_text import read_patterns
from phrasemill.workspace import Workspace
from phrasemill.workspace.row_store import RowStore
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.corpus import CORPUS

CORPUS_TABLES = (CORPUS, ALIGNMENTS)

_COLUMNS = ("id", "file", "line", "source_text", "target_text", "source_cased", "target_cased")


class CorpusSide:
    def __init__(self, session: QuerySession, side: Side, table: Table) -> None:
        self.index = session.token_index(side, table)
        self.finder = PhraseFinder(self.index, session.bigram_postings(side, table))
        self.spellings = Spellings(self.index)
        self.pipeline = load_pipeline(session.workspace, side)
        read_patterns("A first, slow query", self.pipeline, wildcards=False)

    def tokens(self, sentence: int) -> list[str]:
        start, end = self.index.starts[sentence : sentence + 2]
        return [self.spellings.words[w] for w in self.index.tokens[start + 1 : end - 1].tolist()]


class Corpus:
    """`links` is None if `alignments` is missing, or is of another version of the corpus."""

    def __init__(self, workspace: Workspace) -> None:
        require(workspace, CORPUS)
        self._session = session = QuerySession(workspace)
        table = ALIGNMENTS if session.made_from_corpus(ALIGNMENTS) else CORPUS
        self.fingerprint = workspace.require(CORPUS).fingerprint
        self.languages = dict(zip(SIDES, load_languages(workspace), strict=True))
        self.sides = {side: CorpusSide(session, side, table) for side in SIDES}
        self.links = session.link_index() if table == ALIGNMENTS else None
        self.ids = self.sides["source"].index.ids
        self.lock = threading.Lock()
        """Held while searching: not every tokeniser may be shared between threads."""
        self._rows = RowStore(workspace, CORPUS, _COLUMNS)

    def is_more_complete(self) -> bool:
        """Whether this version has links, and the workspace's present corpus has none yet."""
        return self.links is not None and not self._session.made_from_corpus(ALIGNMENTS)

    def pair(self, sentence: int, marked: Mapping[Side, Collection[int]]) -> SentencePair:
        """The raw text of a sentence pair, with marks on the tokens at these positions."""
        row = self._rows[sentence]
        source, target = (self._mark(row, sentence, side, marked.get(side, ())) for side in SIDES)
        return sentence_pair(row, source, target)

    def cased_tokens(self, sentence: int, side: Side) -> list[str]:
        cased = self._rows[sentence][f"{side}_cased"]
        return cased.split(" ") if cased else self.sides[side].tokens(sentence)

    def _mark(
        self, row: Mapping[str, Any], sentence: int, side: Side, positions: Collection[int]
    ) -> Excerpt:
        pipeline = self.sides[side].pipeline
        cased = row[f"{side}_cased"] or " ".join(self.sides[side].tokens(sentence))
        raw = row[f"{side}_text"] or cased
        marks: list[tuple[int, int]] = []
        if positions:
            spans = pipeline.locate(cased.split(" ")[: max(positions) + 1], raw)
            for position in sorted(positions):
                start, end = spans[position]
                marks.append((marks.pop()[0] if position - 1 in positions else start, end))
        return excerpt(pipeline.repair(raw), marks)
