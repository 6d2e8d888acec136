"""The public `Translator`.

Input: lines of raw text. Output: cased and detokenised translations.
"""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from phrasemill.errors import UserError
from phrasemill.formats.glossary_file import read_glossary_entries
from phrasemill.formats.text import compose
from phrasemill.kernels import ragged
from phrasemill.kernels.threads import thread_count
from phrasemill.loaders.text import load_pipeline
from phrasemill.loaders.typography import load_output_pipeline
from phrasemill.rerank.lists import CandidateList
from phrasemill.rerank.reranker import load_reranker
from phrasemill.translate.output import OutputWriter
from phrasemill.translate.run_settings import run_settings
from phrasemill.translate.supplied_options import InputLine, SuppliedOptionReader
from phrasemill.translate.system import load_system
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.rerank import RERANK_WEIGHTS

_BATCH_LINES = 500


@dataclass(frozen=True)
class Translation:
    text: str
    tokens: list[str]
    """The target tokens, in the case that the system was trained on."""
    source_tokens: list[str]
    """The input's tokens, before any splitting of compounds or reordering."""
    links: list[tuple[int, int]]
    """Positions in `source_tokens` and `tokens`."""
    score: float
    features: dict[str, list[float]]
    """The feature values. As in Moses, the unknown word penalty of -100 is only in the score."""
    phrase_starts: list[tuple[int, int]] = field(default_factory=list)
    """Where each of the decoder's phrases starts in `source_tokens` and `tokens`. Empty if the
    decoder saw other tokens, as with tags or compound splitting, or saw the line in pieces."""


class Translator:
    """The translation system of a workspace. It starts no JVM, and threads can share it.

    `settings` overrides the decoder's settings by their dotted names, and `weights` the weights of
    some or all of its features. By default it uses every core.

    With `markup`, elements in a line supply translations, as the terms of a `glossary` file do.
    They bar the phrase table from their words, or compete with it if `inclusive`.
    """

    def __init__(
        self,
        workspace: str | os.PathLike[str] | Workspace,
        *,
        threads: int | None = None,
        settings: Mapping[str, Any] | None = None,
        weights: Mapping[str, Sequence[float]] | None = None,
        markup: bool = False,
        glossary: str | os.PathLike[str] | None = None,
        inclusive: bool = False,
    ) -> None:
        opened = Workspace.open(workspace)
        self._threads = thread_count(threads)
        resolved = run_settings(opened, settings or {})
        terms = read_glossary_entries(os.fspath(glossary)) if glossary else ()
        self._system = load_system(opened, resolved, weights)
        source, target = load_pipeline(opened, "source"), load_output_pipeline(opened)
        self._writer = OutputWriter(source, target, self._system.decoder.inventory.vocabulary)
        self._reader = SuppliedOptionReader(
            source,
            target,
            markup=markup,
            terms=terms,
            exclusive=not inclusive,
        )
        self._reranker, self._min_nbest = None, 1
        if resolved.rerank.enabled and not resolved.rerank.dev_nbest:
            self._reranker = load_reranker(opened, resolved, resolved.rerank, RERANK_WEIGHTS)
            self._min_nbest = resolved.rerank.nbest

    def translate(self, lines: Iterable[str]) -> list[str]:
        """Return the best translation of each line."""
        return [self._writer.write(line, best, 0).text for line, best in self._lists(lines, 1)]

    def nbest(self, lines: Iterable[str], count: int) -> list[list[Translation]]:
        """Return up to `count` translations of each line, distinct in their tokens, best first."""
        if count < 1:
            raise UserError(f"An n-best list cannot have {count} entries. Ask for 1 or more.")
        return [
            [self._to_translation(line, nbest, rank) for rank in range(min(count, len(nbest)))]
            for line, nbest in self._lists(lines, count)
        ]

    def _lists(self, lines: Iterable[str], count: int) -> Iterator[tuple[InputLine, CandidateList]]:
        if isinstance(lines, str):
            raise TypeError("Give a list of lines, not one string.")
        read = (
            self._reader.read(compose(line.rstrip("\r\n")), number)
            for number, line in enumerate(lines, 1)
        )
        while batch := list(islice(read, _BATCH_LINES)):
            _, cased, supplied = zip(*batch, strict=True)
            lists = self._system.lists(cased, max(count, self._min_nbest), self._threads, supplied)
            lists = self._reranker.rerank(lists) if self._reranker else lists
            yield from zip(batch, lists, strict=True)

    def _to_translation(self, line: InputLine, nbest: CandidateList, rank: int) -> Translation:
        text, tokens, links = self._writer.write(line, nbest, rank)
        starts = nbest.phrase_starts if len(tokens) == len(nbest.tokens(rank)) else None
        return Translation(
            text=text,
            tokens=tokens,
            source_tokens=list(nbest.source),
            links=links,
            score=float(nbest.scores[rank]),
            features=nbest.values(rank),
            phrase_starts=list(map(tuple, ragged.row(starts, rank).tolist())) if starts else [],
        )
