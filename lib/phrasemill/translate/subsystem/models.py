"""N-best lists of NP/PPs: from a phrase-based model and a reranker, or from memory."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from phrasemill.decoder import features as known
from phrasemill.decoder.decoder import Decoder
from phrasemill.kernels.ragged import Ragged
from phrasemill.loaders.source_steps.base import Rewrite
from phrasemill.loaders.source_steps.compounds import SPLITTING
from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.lists import DECODER_SCORE, CandidateList
from phrasemill.rerank.reranker import Reranker, load_reranker
from phrasemill.syntax.tree import Tree
from phrasemill.text import tokens
from phrasemill.text.origins import Rewritten
from phrasemill.translate.loading import load_decoder
from phrasemill.translate.source_sentence import SourceSentence
from phrasemill.workspace import Workspace
from phrasemill.workspace.open_tables import OpenTables
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.subsystem import (
    SUBSYSTEM_LM,
    SUBSYSTEM_MEMORY,
    SUBSYSTEM_PHRASES,
    SUBSYSTEM_RERANKER,
)

_OF_THE_SENTENCE = (known.LANGUAGE_MODEL, known.WORD_PENALTY)
_UNKNOWN_COST = 30.0
"""Enough to lose against any translation, and little enough to stay above the floor of -100."""


class Phrase(NamedTuple):
    """An NP/PP to be translated."""

    tokens: Sequence[str]
    tree: Tree | None
    """Of its sentence."""
    start: int


class Model(Protocol):
    def lists(
        self, phrases: Sequence[Phrase], threads: int | None = None
    ) -> Sequence[CandidateList | None]:
        """Each phrase's translations, best first; None if it has none."""
        ...

    def passed_scores(self, found: CandidateList) -> Reals:
        """What the sentence decoder is told of each, as a logarithm."""
        ...


@dataclass(frozen=True)
class PhraseModel:
    decoder: Decoder
    nbest: int
    split: Rewrite | None = None
    reranker: Reranker | None = None

    def lists(self, phrases: Sequence[Phrase], threads: int | None = None) -> list[CandidateList]:
        texts = list(dict.fromkeys(" ".join(phrase.tokens) for phrase in phrases))
        sentences = self._sentences(texts)
        found = self.decoder.decode_short(sentences, self.nbest, threads)
        distinct = {
            text: sentence.candidates(each, self.decoder.features)
            for text, sentence, each in zip(texts, sentences, found, strict=True)
        }
        lists = [
            replace(distinct[" ".join(words)], tree=tree, start=start, is_phrase=True)
            for words, tree, start in phrases
        ]
        return self.reranker.rerank(lists, threads) if self.reranker else lists

    def passed_scores(self, found: CandidateList) -> Reals:
        """The score without the language model and the word penalty, which the sentence decoder
        applies in context (5.4.1). Like a phrase pair's, it falls with the length."""
        decoding = self.decoder.features.to_dict(self.decoder.weights)
        reranking = self.reranker.weights if self.reranker else {DECODER_SCORE: [1.0]}
        (trust,) = reranking[DECODER_SCORE]
        listed = sum(
            found.features[name] @ decoding[name] for name in decoding if name in found.features
        )
        base = found.features[DECODER_SCORE][:, 0] if self.reranker else found.scores
        unknown = np.round((base - listed) / known.LOG_ZERO)
        scores: Reals = found.scores - unknown * (trust * known.LOG_ZERO + _UNKNOWN_COST)
        for name in (feature.name for feature in _OF_THE_SENTENCE):
            weight = trust * decoding[name][0] + reranking.get(name, [0.0])[0]
            scores -= weight * found.features[name][:, 0]
        return scores

    def _sentences(self, texts: list[str]) -> list[SourceSentence]:
        source = pa.array(texts, pa.string())
        done = Rewritten.unchanged(source)
        if self.split and texts:
            done = self.split(pa.record_batch({"source": source}))
        origins = tokens.to_lists(done.origins).to_pylist()
        return [
            SourceSentence(_words(new), original=_words(old), cased=_words(old), origins=places)
            for old, new, places in zip(texts, done.source.to_pylist(), origins, strict=True)
        ]


@dataclass(frozen=True)
class MemoryModel:
    """The stored translations of the whole NP/PP, by relative frequency; Koehn (2003), 1.9."""

    tables: OpenTables
    nbest: int

    def lists(
        self, phrases: Sequence[Phrase], threads: int | None = None
    ) -> list[CandidateList | None]:
        return [self._recall(phrase) for phrase in phrases]

    def passed_scores(self, found: CandidateList) -> Reals:
        return found.scores

    def _recall(self, phrase: Phrase) -> CandidateList | None:
        text = " ".join(phrase.tokens)
        rows = self.tables.find(SUBSYSTEM_MEMORY, "source", text, ["target", "count"])
        if rows.is_empty():
            return None
        best = rows.sort("count", descending=True, maintain_order=True).head(self.nbest)
        scores = np.log(best["count"].to_numpy() / rows["count"].sum())
        no_links = Ragged(np.zeros((0, 2), np.int32), np.zeros(len(best) + 1, np.int64))
        features = {"Memory0": scores[:, None]}
        return CandidateList(phrase.tokens, best["target"].to_list(), scores, features, no_links)


def load_base_model(workspace: Workspace, settings: Settings) -> PhraseModel:
    """The phrase-based model with the decoder's default weights, and no reranker."""
    decoder = load_decoder(
        workspace, settings, phrases=SUBSYSTEM_PHRASES, lm=SUBSYSTEM_LM, weights=None
    )
    splits = workspace.settings_of(SUBSYSTEM_PHRASES).subsystem.split_compounds
    return PhraseModel(
        decoder, settings.subsystem.nbest, SPLITTING.load(workspace) if splits else None
    )


def load_model(workspace: Workspace, settings: Settings) -> Model:
    if settings.subsystem.model == "memory":
        workspace.require(SUBSYSTEM_MEMORY)
        return MemoryModel(OpenTables(workspace), settings.subsystem.nbest)
    base = load_base_model(workspace, settings)
    if not settings.tuning.dev_source:
        return base
    reranker = load_reranker(workspace, settings, settings.subsystem, SUBSYSTEM_RERANKER)
    return replace(base, reranker=reranker)


def _words(text: str) -> list[str]:
    return text.split(" ") if text else []
