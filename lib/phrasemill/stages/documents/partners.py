"""Finds each source document's translation: by name, and for those that are left, by content."""

from typing import NamedTuple

from phrasemill.documents import pairing
from phrasemill.documents.aligner import document_score
from phrasemill.documents.sentences import as_side
from phrasemill.formats.documents.names import pair_by_name
from phrasemill.stages.documents.reading import Document, distribute
from phrasemill.stages.engine.context import StageContext


class Partners(NamedTuple):
    source: Document
    target: Document
    paired_by: str


def find_partners(
    context: StageContext,
    sources: list[Document],
    targets: list[Document],
    languages: tuple[str, str],
) -> list[Partners]:
    """The pairs in the order of the sources. One paired by name may have an unreadable side."""
    if len(sources) == len(targets) == 1:
        return [Partners(sources[0], targets[0], "only")]
    by_path = {target.path: target for target in targets}
    names = pair_by_name([source.path for source in sources], list(by_path), languages)
    pairs = [Partners(s, by_path.pop(names[s.path]), "name") for s in sources if s.path in names]
    sources = [source for source in sources if source.path not in names and source.sentences]
    targets = [target for target in by_path.values() if target.sentences]
    if sources and targets:
        chosen = _pair_by_content(context, sources, targets)
        pairs += [Partners(sources[i], targets[j], "content") for i, j in chosen.items()]
    return sorted(pairs, key=lambda pair: pair.source.path)


def _pair_by_content(
    context: StageContext, sources: list[Document], targets: list[Document]
) -> dict[int, int]:
    signatures = distribute(context, sources + targets).map(_signature).collect()
    proposed = pairing.propose(signatures[: len(sources)], signatures[len(sources) :])
    candidates = distribute(context, [(sources[i], targets[j]) for i, j in proposed])
    scores = candidates.map(_score).collect()
    return pairing.choose((score, i, j) for score, (i, j) in zip(scores, proposed, strict=True))


def _signature(document: Document) -> pairing.Signature:
    return pairing.signature(document.load()["terms"].to_pylist())


def _score(documents: tuple[Document, Document]) -> float:
    return document_score(*(as_side(each.load()[: pairing.SAMPLE_SENTENCES]) for each in documents))
