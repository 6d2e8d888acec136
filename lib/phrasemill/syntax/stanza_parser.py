"""Runs a Stanza pipeline on pretokenised sentences."""

from collections.abc import Sequence
from typing import Any

import stanza

from phrasemill.formats.conllu import ConlluSentence, ConlluWord
from phrasemill.syntax.parser_input import parser_words
from phrasemill.syntax.schemes import scheme_named
from phrasemill.syntax.tree import Tree
from phrasemill.syntax.treebanks import from_words

_TAGGING = "tokenize,pos,lemma"
_PARSING = f"{_TAGGING},depparse"


class StanzaBackend:
    def __init__(self, folder: str, language: str) -> None:
        self._language = language
        self._pipeline = stanza.Pipeline(
            language,
            dir=folder,
            processors=_PARSING,
            tokenize_pretokenized=True,
            download_method=None,
            logging_level="ERROR",
        )

    def __call__(self, sentences: Sequence[Sequence[str]], arcs: bool) -> list[Tree]:
        words = [parser_words(tokens, self._language) for tokens in sentences]
        document = self._pipeline(words, processors=_PARSING if arcs else _TAGGING)
        return [
            from_stanza(sentence, tokens)
            for sentence, tokens in zip(document.sentences, sentences, strict=True)
        ]


def from_stanza(sentence: Any, tokens: Sequence[str]) -> Tree:
    """Convert a Stanza sentence to a tree over `tokens`, which replace its own tokens."""
    words = [
        ConlluWord(
            w.text, w.lemma or "", w.upos or "", w.xpos or "", w.feats or "", w.head, w.deprel or ""
        )
        for w in sentence.words
    ]
    sizes = [len(token.words) for token in sentence.tokens]
    surface = list(zip(tokens, sizes, strict=True))
    return from_words(ConlluSentence(0, "", words, surface), scheme_named("ud"))
