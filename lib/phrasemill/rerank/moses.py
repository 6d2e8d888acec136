"""Reads and writes candidate lists as Moses n-best files."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from phrasemill.errors import UserError
from phrasemill.formats.nbest import NbestEntry, format_nbest_entry, read_nbest_lists
from phrasemill.formats.text import display_name
from phrasemill.kernels import ragged
from phrasemill.rerank.lists import CandidateList

_LINKS = np.zeros((0, 2), np.int32)


def read_candidates(
    path: str, sources: Iterable[Sequence[str] | None] | None = None, encoding: str | None = None
) -> Iterator[tuple[int, CandidateList]]:
    """Yield the number and distinct candidates of each listed sentence; Koehn (2003), 3.5.4.

    If `sources` gives the tokens of every input line, the entries must have links into them. A line
    that is given as None is skipped.
    """
    lines, last = enumerate(sources or ()), -1
    widths: dict[str, int] = {}
    for entries in read_nbest_lists(path, encoding):
        number = entries[0].sentence
        where = f"{display_name(path)}, sentence {number}"
        distinct: dict[str, NbestEntry] = {}
        for entry in sorted(entries, key=lambda entry: -entry.score):
            distinct.setdefault(" ".join(entry.tokens), entry)
        kept = list(distinct.values())
        source: Sequence[str] = ()
        if sources is not None:
            matching = [tokens for line, tokens in islice(lines, number - last) if line == number]
            last = number
            if matching == [None]:
                continue
            source = _checked_source(matching[0] if matching else None, kept, where)
        yield (
            number,
            CandidateList(
                source,
                list(distinct),
                np.array([entry.score for entry in kept]),
                _features(kept, widths, where),
                ragged.from_rows([sorted(set(entry.links or ())) for entry in kept], _LINKS),
            ),
        )


def entry_lines(number: int, nbest: CandidateList, count: int) -> Iterator[str]:
    """Format the first `count` candidates as the entries of sentence `number`."""
    for rank, score in enumerate(nbest.scores[:count].tolist()):
        links = nbest.word_links(rank) if len(nbest.links.values) else None
        yield format_nbest_entry(
            NbestEntry(number, nbest.tokens(rank), nbest.values(rank), score, links)
        )


def _features(
    entries: list[NbestEntry], widths: dict[str, int], where: str
) -> dict[str, np.ndarray]:
    """Collect the entries' feature values. Moses omits a sparse feature where it is zero."""
    features: dict[str, np.ndarray] = {}
    for row, entry in enumerate(entries):
        for name, values in entry.features.items():
            if widths.setdefault(name, len(values)) != len(values):
                raise UserError(
                    f"{where}: the feature {name} has {len(values)} values here and "
                    f"{widths[name]} before. Give the lists of one system."
                )
            if name not in features:
                features[name] = np.zeros((len(entries), len(values)))
            features[name][row] = values
    return features


def _checked_source(
    source: Sequence[str] | None, entries: list[NbestEntry], where: str
) -> Sequence[str]:
    if source is None:
        raise UserError(
            f"{where}: the source text has no line {entries[0].sentence + 1}. The reranker's "
            "features need the text that these lists were translated from."
        )
    for entry in entries:
        if entry.links is None:
            raise UserError(
                f"{where}: the reranker's features need word links, and an entry has none. "
                "Run Moses with -print-alignment-info-in-n-best."
            )
        for first, second in entry.links:
            if first >= len(source) or second >= len(entry.tokens):
                raise UserError(
                    f"{where}: the link {first}-{second} is outside the {len(source)} source and "
                    f"{len(entry.tokens)} target tokens. Give the source text of these lists, "
                    "tokenised as this workspace does."
                )
    return source
