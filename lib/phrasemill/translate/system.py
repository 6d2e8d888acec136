"""The translation system up to reranking: source-side steps, NP/PP subsystem and decoder.

The stage that trains the reranker decodes with this same code.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from phrasemill.decoder.decoder import Decoder
from phrasemill.decoder.sentence import SuppliedOption
from phrasemill.errors import UserError
from phrasemill.kernels.threads import map_in_order
from phrasemill.rerank.lists import CandidateList
from phrasemill.rerank.reranker import Weights, needs_tree, stored_weights
from phrasemill.translate.loading import load_decoder
from phrasemill.translate.source import TokenPreparer, load_token_preparer
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.tables.subsystem import SUBSYSTEM_WEIGHTS

if TYPE_CHECKING:
    from phrasemill.translate.subsystem.integration import Subsystem


class TranslationSystem(NamedTuple):
    prepare: TokenPreparer
    decoder: Decoder
    subsystem: "Subsystem | None" = None
    scaling: Sequence[float] = ()

    def lists(
        self,
        cased: Sequence[list[str]],
        count: int,
        threads: int | None = None,
        supplied: Sequence[Sequence[SuppliedOption]] | None = None,
    ) -> list[CandidateList]:
        """Return up to `count` translations of each sentence, using any that are `supplied`."""
        sentences = self.prepare(cased)
        if supplied:
            sentences = [
                sentence.with_supplied(options)
                for sentence, options in zip(sentences, supplied, strict=True)
            ]
        subsystem = self.subsystem
        offers = subsystem.offers(sentences, threads) if subsystem else []

        def translate(number: int) -> CandidateList:
            """Run in a worker thread, so that this Python overlaps another sentence's search."""
            sentence = sentences[number]
            if subsystem:
                sentence = subsystem.supply(sentence, offers[number], self.scaling)
            return sentence.candidates(self.decoder.decode(sentence, count), self.decoder.features)

        return list(map_in_order(translate, range(len(sentences)), threads))


def load_system(
    workspace: Workspace, settings: Settings, weights: Weights | None = None
) -> TranslationSystem:
    """Load the system. `weights` replace those of some or all of the decoder's features."""
    decoder = load_decoder(workspace, settings)
    tuned = decoder.features.to_dict(decoder.weights)
    if not settings.subsystem.enabled:
        parse = settings.rerank.enabled and needs_tree(settings, settings.rerank)
        prepare = load_token_preparer(workspace, settings, parse)
        return TranslationSystem(prepare, decoder.with_weights({**tuned, **(weights or {})}))

    from phrasemill.translate.subsystem.integration import SCALING, load_subsystem

    stored = stored_weights(workspace, SUBSYSTEM_WEIGHTS)
    applicable = {name: values for name, values in stored.items() if name in (*tuned, SCALING.name)}
    chosen = {**tuned, **applicable, **(weights or {})}
    if len(scaling := chosen.pop(SCALING.name)) != len(SCALING.defaults):
        raise UserError(
            f"The feature {SCALING.name} takes 2 weights, but {len(scaling)} are given."
        )
    prepare = load_token_preparer(workspace, settings, parse=True)
    return TranslationSystem(
        prepare, decoder.with_weights(chosen), load_subsystem(workspace, settings), scaling
    )
