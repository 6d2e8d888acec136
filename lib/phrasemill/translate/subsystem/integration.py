"""Supplies the subsystem's translations to the sentence decoder; Koehn (2003), 5.3 to 5.5."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.sentence import SuppliedOption
from phrasemill.loaders.nppp import load_detector
from phrasemill.nppp.detection import NpppDetector
from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.lists import CandidateList
from phrasemill.translate.source_sentence import SourceSentence
from phrasemill.translate.subsystem.models import SourceNppp, SubsystemModel, load_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.subsystem import SubsystemSettings
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.nppp import NPPP_EXCEPTIONS

SCALING = feature_defs.DecoderFeature("Subsystem0", (1.0, 0.0))
"""The weights are the exponent of 5.5.1, which scales a passed score, and a bonus for each use."""


class Offer(NamedTuple):
    """The translations of one NP/PP, best first, with the scores passed to the sentence decoder."""

    start: int
    end: int
    nbest: CandidateList
    scores: Reals


@dataclass(frozen=True)
class Subsystem:
    detector: NpppDetector
    model: SubsystemModel
    settings: SubsystemSettings
    exceptions: frozenset[str] = frozenset()
    """The source NP/PPs that are seldom translated as NP/PPs (3.2.3)."""

    def offers(
        self, sentences: Sequence[SourceSentence], threads: int | None = None
    ) -> list[list[Offer]]:
        """Translate each sentence's NP/PPs, except those that overlap a user's supplied span."""
        detected = self.detector.spans([sentence.tree for sentence in sentences])
        phrases = [
            (number, SourceNppp(sentence.original[start:end], sentence.tree, start))
            for number, (sentence, spans) in enumerate(zip(sentences, detected, strict=True))
            for start, end in spans
            if self._should_translate(sentence, start, end)
        ]
        offers: list[list[Offer]] = [[] for _ in sentences]
        lists = self.model.lists([phrase for _, phrase in phrases], threads)
        for (number, (words, _, start)), nbest in zip(phrases, lists, strict=True):
            if nbest is not None:
                scores = self.model.passed_scores(nbest)
                offers[number].append(Offer(start, start + len(words), nbest, scores))
        return offers

    def supply(
        self,
        sentence: SourceSentence,
        offers: Sequence[Offer],
        scaling: Sequence[float],
    ) -> SourceSentence:
        """Add the offers to the sentence as supplied translations.

        The scaling is applied to their probabilities, so that the user's own supplied translations
        keep their weight.
        """
        settings = self.settings
        exclusive = settings.integration != "multi_path"
        limit = {"best": 1, "distribution": None, "multi_path": settings.offers}[
            settings.integration
        ]
        supplied = []
        for start, end, nbest, scores in offers:
            passed = scores[:limit] - scores[:limit].max() if exclusive else scores[:limit]
            log_probabilities = (scaling[0] * passed + scaling[1]) / feature_defs.SUPPLIED.defaults[
                0
            ]
            probabilities = np.exp(np.minimum(log_probabilities, -feature_defs.LOG_ZERO)).tolist()
            links, bounds = (
                nbest.links.values,
                nbest.links.offsets[: len(log_probabilities) + 1].tolist(),
            )
            pairs = list(zip(*links[: bounds[len(log_probabilities)]].T.tolist(), strict=True))
            for rank, probability in enumerate(probabilities):
                own_links = pairs[bounds[rank] : bounds[rank + 1]] or None
                supplied.append(
                    SuppliedOption(
                        start, end, nbest.tokens(rank), probability, exclusive, own_links
                    )
                )
        return sentence.with_supplied(supplied)

    def _should_translate(self, sentence: SourceSentence, start: int, end: int) -> bool:
        span = sentence.span(start, end)
        return (
            span is not None
            and not (sentence.masked and sentence.has_protected(start, end))
            and end - start <= self.settings.max_length
            and " ".join(sentence.original[start:end]) not in self.exceptions
            and not any(
                option.start < span[1] and span[0] < option.end for option in sentence.supplied
            )
        )


def load_subsystem(workspace: Workspace, settings: Settings) -> Subsystem:
    exceptions = workspace.read(NPPP_EXCEPTIONS, ["side", "phrase"])
    return Subsystem(
        load_detector(workspace, "source"),
        load_model(workspace, settings),
        settings.subsystem,
        frozenset(exceptions.filter(pc.field("side") == "source")["phrase"].to_pylist()),
    )
