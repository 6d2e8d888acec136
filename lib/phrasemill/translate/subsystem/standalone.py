"""Runs the subsystem without the sentence decoder, on lines that are one NP/PP each."""

from collections.abc import Sequence
from typing import NamedTuple

from phrasemill.loaders.syntax import ParseFunction, load_side_parser
from phrasemill.loaders.text import load_pipeline
from phrasemill.rerank.lists import CandidateList
from phrasemill.rerank.reranker import needs_tree
from phrasemill.text.pipeline import TextPipeline
from phrasemill.translate.subsystem.models import SourceNppp, SubsystemModel, load_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings


class NpppTranslator(NamedTuple):
    source: TextPipeline
    model: SubsystemModel
    parse: ParseFunction | None
    threads: int | None

    @classmethod
    def load(
        cls, workspace: Workspace, settings: Settings, threads: int | None
    ) -> "NpppTranslator":
        parses = settings.subsystem.model == "phrases" and needs_tree(settings, settings.subsystem)
        model = load_model(workspace, settings)
        parse = load_side_parser(settings, "source") if parses else None
        return cls(load_pipeline(workspace, "source"), model, parse, threads)

    def lists(self, lines: Sequence[str]) -> Sequence[CandidateList | None]:
        cased = [self.source.tokenize(line) for line in lines]
        trees = self.parse(cased) if self.parse else [None] * len(cased)
        phrases = [
            SourceNppp(self.source.recase(words), tree, 0)
            for words, tree in zip(cased, trees, strict=True)
        ]
        return self.model.lists(phrases, self.threads)
