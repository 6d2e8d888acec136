"""Makes n-best lists for NP/PPs, from a phrase-based model and a reranker or from memory."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from phrasemill.decoder import features as feature_defs
from phrasemill.decoder.decoder import Decoder
from phrasemill.kernels.ragged import Ragged
from phrasemill.loaders.source_steps.base import Rewrite
from phrasemill.loaders.source_steps.compounds import SPLITTING
from phrasemill.rerank.bleu import Reals
from phrasemill.rerank.lists import DECODER_SCORE, CandidateList
from phrasemill.rerank.reranker import Reranker, load_reranker
from phrasemill.syntax.tree import Tree
from phrasemill.text import tokens
from phrasemill.text.origins import RewrittenBatch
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

_SCORED_IN_CONTEXT = (feature_defs.LANGUAGE_MODEL, feature_defs.WORD_PENALTY)
_UNKNOWN_COST = 30.0
"""An unknown word's cost. It loses to any translation, yet stays above the floor of -100."""


class SourceNppp(NamedTuple):
    """An NP/PP to be translated."""

    tokens: Sequence[str]
    tree: Tree | None
    """The tree of its whole sentence."""
    start: int


class SubsystemModel(Protocol):
    def lists(
        self, phrases: Sequence[SourceNppp], threads: int | None = None
    ) -> Sequence[CandidateList | None]:
        """Return each phrase's translations, best first, or None for a phrase that has none."""
        ...

    def passed_scores(self, nbest: CandidateList) -> Reals:
        """Return each candidate's log score as it is passed to the sentence decoder."""
        ...


@dataclass(frozen=True)
class PhraseModel:
    decoder: Decoder
    nbest: int
    split: Rewrite | None = None
    reranker: Reranker | None = None

    def lists(
        self, phrases: Sequence[SourceNppp], threads: int | None = None
    ) -> list[CandidateList]:
        texts = list(dict.fromkeys(" ".join(phrase.tokens) for phrase in phrases))
        sentences = self._sentences(texts)
        decoded = self.decoder.decode_short(sentences, self.nbest, threads)
        distinct = {
            text: sentence.candidates(nbest, self.decoder.features)
            for text, sentence, nbest in zip(texts, sentences, decoded, strict=True)
        }
        lists = [
            replace(distinct[" ".join(words)], tree=tree, start=start, is_phrase=True)
            for words, tree, start in phrases
        ]
        return self.reranker.rerank(lists, threads) if self.reranker else lists

    def passed_scores(self, nbest: CandidateList) -> Reals:
        """Return the scores without the language model and the word penalty.

        The sentence decoder applies those two in context (5.4.1). Like a phrase pair's score, the
        result falls with the length.
        """
        decoding = self.decoder.features.to_dict(self.decoder.weights)
        reranking = self.reranker.weights if self.reranker else {DECODER_SCORE: [1.0]}
        (decoder_weight,) = reranking[DECODER_SCORE]
        listed = sum(
            nbest.features[name] @ decoding[name] for name in decoding if name in nbest.features
        )
        base = nbest.features[DECODER_SCORE][:, 0] if self.reranker else nbest.scores
        unknown_words = np.round((base - listed) / feature_defs.LOG_ZERO)
        scores: Reals = nbest.scores - unknown_words * (
            decoder_weight * feature_defs.LOG_ZERO + _UNKNOWN_COST
        )
        for name in (feature.name for feature in _SCORED_IN_CONTEXT):
            weight = decoder_weight * decoding[name][0] + reranking.get(name, [0.0])[0]
            scores -= weight * nbest.features[name][:, 0]
        return scores

    def _sentences(self, texts: list[str]) -> list[SourceSentence]:
        source = pa.array(texts, pa.string())
        rewritten = RewrittenBatch.unchanged(source)
        if self.split and texts:
            rewritten = self.split(pa.record_batch({"source": source}))
        origins = tokens.to_lists(rewritten.origins).to_pylist()
        return [
            SourceSentence(_words(new), original=_words(old), cased=_words(old), origins=positions)
            for old, new, positions in zip(
                texts, rewritten.source.to_pylist(), origins, strict=True
            )
        ]


@dataclass(frozen=True)
class MemoryModel:
    """Ranks the stored translations of a whole NP/PP by relative frequency; Koehn (2003), 1.9."""

    tables: OpenTables
    nbest: int

    def lists(
        self, phrases: Sequence[SourceNppp], threads: int | None = None
    ) -> list[CandidateList | None]:
        return [self._look_up(phrase) for phrase in phrases]

    def passed_scores(self, nbest: CandidateList) -> Reals:
        return nbest.scores

    def _look_up(self, phrase: SourceNppp) -> CandidateList | None:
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
    """Load the phrase-based model with the decoder's default weights and no reranker."""
    decoder = load_decoder(
        workspace, settings, phrases=SUBSYSTEM_PHRASES, lm=SUBSYSTEM_LM, weights=None
    )
    splits = workspace.settings_of(SUBSYSTEM_PHRASES).subsystem.split_compounds
    return PhraseModel(
        decoder, settings.subsystem.nbest, SPLITTING.load(workspace) if splits else None
    )


def load_model(workspace: Workspace, settings: Settings) -> SubsystemModel:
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
