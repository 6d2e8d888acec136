"""Runs a spaCy pipeline on pretokenised sentences."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import spacy
from spacy.tokens import Doc
from thinc.api import NumpyOps, get_current_ops, set_current_ops

from phrasemill.errors import UserError
from phrasemill.syntax.parser_input import parser_words, spaces_after
from phrasemill.syntax.schemes import ROOT, detect_scheme, detect_tagset, universal_tags
from phrasemill.syntax.tree import NO_HEAD, Tree

_UNUSED_COMPONENTS = (
    *("ner", "beam_ner", "entity_ruler", "entity_linker", "span_ruler", "spancat"),
    *("textcat", "textcat_multilabel", "senter", "sentencizer"),
    *("merge_entities", "merge_noun_chunks", "merge_subtokens", "token_splitter"),
)
_SENTENCE_ENDS = frozenset([*".!?。！？", "..."])
_AFTER_END = frozenset("\"')”’」』）")
_MAX_NEW_WORDS = 1_000_000
"""spaCy's vocabulary keeps every word it sees, so the pipeline is reloaded after this many."""


class SpacyBackend:
    def __init__(self, folder: str) -> None:
        self._folder = Path(folder)
        self._nlp = _load(self._folder)
        labels = self._nlp.pipe_labels
        self._scheme = detect_scheme(dict.fromkeys(labels["parser"], 1), folder)
        self._tagset = detect_tagset(labels.get("tagger", ()))
        if not (self._tagset or {"morphologizer", "attribute_ruler"} & {*self._nlp.pipe_names}):
            raise UserError(
                f"the pipeline in {folder} gives no universal tags, and no tags of a known set. "
                "Name one that has a `morphologizer`."
            )
        self._known_words = len(self._nlp.vocab)

    def __call__(self, sentences: Sequence[Sequence[str]], arcs: bool) -> list[Tree]:
        if len(self._nlp.vocab) > self._known_words + _MAX_NEW_WORDS:
            self._nlp = _load(self._folder)
        docs = self._nlp.pipe(
            map(self._doc, sentences), batch_size=len(sentences), disable=[] if arcs else ["parser"]
        )
        rows = np.concatenate(
            [doc.to_array(["TAG", "POS", "LEMMA", "MORPH", "DEP", "HEAD"]) for doc in docs]
        )
        if len(rows) != sum(map(len, sentences)):
            raise ValueError("a component of the pipeline changed the tokens")
        columns = [self._strings(rows[:, column]) for column in range(5)]
        offsets = rows[:, 5].astype(np.int64).tolist()
        trees, start = [], 0
        for tokens in sentences:
            end = start + len(tokens)
            tags, pos, lemmas, features, labels = (column[start:end] for column in columns)
            heads = [at + step if step else NO_HEAD for at, step in enumerate(offsets[start:end])]
            labels = [ROOT if h == NO_HEAD else dep for h, dep in zip(heads, labels, strict=True)]
            pos = universal_tags(tags, pos, self._tagset)
            features = ["" if bundle == "_" else bundle for bundle in features]
            trees.append(
                Tree(list(tokens), tags, pos, lemmas, features, heads, labels, self._scheme)
            )
            start = end
        return trees

    def _doc(self, tokens: Sequence[str]) -> Doc:
        language = self._nlp.lang or ""
        words = parser_words(tokens, language)
        doc = Doc(self._nlp.vocab, words, spaces_after(words, language))
        # Allow a sentence start only after final punctuation. Otherwise the parser also puts
        # boundaries in the middle of a sentence.
        starts, ended = [], False
        for word in words:
            starts.append(0 if ended else -1)
            ended = word in _SENTENCE_ENDS or (ended and word in _AFTER_END)
        starts[0] = 1
        column: Any = np.array(starts).astype(np.uint64)
        return doc.from_array(["SENT_START"], column)

    def _strings(self, keys: np.ndarray) -> list[str]:
        distinct, inverse = np.unique(keys, return_inverse=True)
        strings = self._nlp.vocab.strings
        return list(np.array([strings[key] for key in distinct.tolist()], object)[inverse])


def _load(folder: Path) -> Any:
    """Load the pipeline without its unused components and its tokeniser.

    The tokenisers for Chinese and Japanese would need extra packages.
    """
    config = spacy.util.load_config(folder / "config.cfg")
    config["nlp"]["tokenizer"] = {"@tokenizers": "phrasemill.given_tokens"}
    unused = [
        name
        for name, part in config["components"].items()
        if part.get("factory") in _UNUSED_COMPONENTS
    ]
    before = get_current_ops()
    if before.name == "numpy":
        # The layers keep the ops that they were loaded with. NumPy multiplies matrices much faster
        # than spaCy's own BLIS.
        set_current_ops(NumpyOps(use_blis=False))
    try:
        nlp = spacy.util.load_model_from_config(config, exclude=unused)
        return nlp.from_disk(folder, exclude=["tokenizer"])
    finally:
        set_current_ops(before)


@spacy.registry.tokenizers("phrasemill.given_tokens")
def _no_tokenizer() -> Any:
    return lambda nlp: spacy.tokenizer.Tokenizer(nlp.vocab)
