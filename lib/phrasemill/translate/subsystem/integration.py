"""Supplying the subsystem's translations to the sentence decoder; Koehn (2003), 5.3 to 5.5."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from phrasemill.decoder import features as known
from phrasemill.decoder.sentence import Supplied
from phrasemill.loaders.nppp import load_detector
from phrasemill.nppp.detection import Detector
from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.lists import CandidateList
from phrasemill.translate.source_sentence import SourceSentence
from phrasemill.translate.subsystem.models import Model, Phrase, load_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.subsystem import SubsystemSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.nppp import NPPP_EXCEPTIONS

SCALING = known.Feature("Subsystem0", (0.5, 0.0))
"""The weight of a passed score, which is the exponent of 5.5.1, and a bonus for each use."""


class Offer(NamedTuple):
    """The translations of one NP/PP, best first."""

    start: int
    end: int
    found: CandidateList
    scores: Reals


@dataclass(frozen=True)
class Subsystem:
    detector: Detector
    model: Model
    settings: SubsystemSettings
    exceptions: frozenset[str] = frozenset()
    """The NP/PPs that are seldom translated as such (3.2.3)."""

    def offers(
        self, sentences: Sequence[SourceSentence], threads: int | None = None
    ) -> list[list[Offer]]:
        """For each sentence, those of its NP/PPs for which the user has supplied nothing."""
        detected = self.detector.spans([sentence.tree for sentence in sentences])
        wanted = [
            (number, Phrase(sentence.original[start:end], sentence.tree, start))
            for number, (sentence, spans) in enumerate(zip(sentences, detected, strict=True))
            for start, end in spans
            if self._takes(sentence, start, end)
        ]
        offers: list[list[Offer]] = [[] for _ in sentences]
        lists = self.model.lists([phrase for _, phrase in wanted], threads)
        for (number, (words, _, start)), found in zip(wanted, lists, strict=True):
            if found is not None:
                scores = self.model.passed_scores(found)
                offers[number].append(Offer(start, start + len(words), found, scores))
        return offers

    def supply(
        self,
        sentence: SourceSentence,
        offers: Sequence[Offer],
        scaling: Sequence[float],
    ) -> SourceSentence:
        """The scaling goes into the probabilities, so what the user supplies keeps its weight."""
        settings = self.settings
        exclusive = settings.integration != "multi_path"
        most = {"best": 1, "distribution": None, "multi_path": settings.offers}[
            settings.integration
        ]
        supplied = []
        for start, end, found, scores in offers:
            passed = scores[:most] - scores[:most].max() if exclusive else scores[:most]
            logs = (scaling[0] * passed + scaling[1]) / known.SUPPLIED.defaults[0]
            probabilities = np.exp(np.minimum(logs, -known.LOG_ZERO)).tolist()
            links, bounds = found.links.values, found.links.offsets[: len(logs) + 1].tolist()
            pairs = list(zip(*links[: bounds[len(logs)]].T.tolist(), strict=True))
            for rank, probability in enumerate(probabilities):
                own = pairs[bounds[rank] : bounds[rank + 1]] or None
                supplied.append(
                    Supplied(start, end, found.tokens(rank), probability, exclusive, own)
                )
        return sentence.supplying(supplied)

    def _takes(self, sentence: SourceSentence, start: int, end: int) -> bool:
        span = sentence.span(start, end)
        return (
            span is not None
            and end - start <= self.settings.max_length
            and " ".join(sentence.original[start:end]) not in self.exceptions
            and not any(each.start < span[1] and span[0] < each.end for each in sentence.supplied)
        )


def load_subsystem(workspace: Workspace, settings: Settings) -> Subsystem:
    exceptions = workspace.read(NPPP_EXCEPTIONS, ["side", "phrase"])
    return Subsystem(
        load_detector(workspace, "source"),
        load_model(workspace, settings),
        settings.subsystem,
        frozenset(exceptions.filter(pc.field("side") == "source")["phrase"].to_pylist()),
    )
