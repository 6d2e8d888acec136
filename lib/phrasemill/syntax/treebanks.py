"""Reads trees from CoNLL-U or Penn bracket files, and converts trees to CoNLL-U words."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import dropwhile
from typing import NamedTuple

from phrasemill.errors import UserError
from phrasemill.formats import conllu, penn
from phrasemill.formats.text import compose, numbered_lines
from phrasemill.syntax.heads import from_brackets
from phrasemill.syntax.retokenize import merge_tree
from phrasemill.syntax.schemes import (
    ROOT,
    UNIVERSAL_TAGS,
    Scheme,
    detect_scheme,
    detect_tagset,
    universal_tags,
)
from phrasemill.syntax.tree import NO_HEAD, Tree

LineReader = Callable[[], Iterable[tuple[int, str]]]


class TreebankEntry(NamedTuple):
    line: int
    sent_id: str
    tree: Tree | None
    """None where the file has a sentence without a parse."""


class Treebank:
    """A file of trees. It is read once to validate it and detect its scheme, and again to iterate.

    With `lenient`, a malformed CoNLL-U sentence gets no tree instead of raising an error.
    """

    def __init__(self, lines: LineReader, name: str, lenient: bool = False) -> None:
        self._lines, self.name, self._lenient = lines, name, lenient
        content = dropwhile(lambda row: row[1].strip("\ufeff \t")[:1] in "#<*", lines())
        self._bracketed = next(content, (0, ""))[1].lstrip("\ufeff \t").startswith("(")
        self.size = untagged = 0
        labels: Counter[str] = Counter()
        tags: Counter[str] = Counter()
        if self._bracketed:
            for brackets in penn.read_sentences(lines(), name):
                self.size += 1
                labels.update(node.label.split("-")[0] or node.label for node in brackets.brackets)
        else:
            for sentence in self._sentences():
                self.size += 1
                labels.update(word.deprel for word in sentence.words if word.head)
                tags.update(word.xpos for word in sentence.words)
                untagged += sum(word.upos not in UNIVERSAL_TAGS for word in sentence.words)
        self.scheme = self._detect(labels)
        self._tagset = detect_tagset(tags)
        if labels and self._tagset is None and untagged > tags.total() / 2:
            raise UserError(
                f"{name}: most words have no universal tag (UPOS), and their XPOS is of no known "
                "tag set. Fill the UPOS column: without it no noun or verb can be told."
            )

    @classmethod
    def open(cls, path: str, encoding: str | None = None, lenient: bool = False) -> "Treebank":
        return cls(lambda: numbered_lines(path, encoding), path, lenient)

    def __iter__(self) -> Iterator[TreebankEntry]:
        if self._bracketed:
            for bracketed in penn.read_sentences(self._lines(), self.name):
                yield TreebankEntry(
                    bracketed.line,
                    "",
                    from_brackets(bracketed, self.scheme) if bracketed.tokens else None,
                )
            return
        for sentence in self._sentences():
            parsed = not sentence.fault and sentence.words[0].head is not None
            tree = from_words(sentence, self.scheme, self._tagset) if parsed else None
            yield TreebankEntry(sentence.line, sentence.sent_id, tree)

    def _sentences(self) -> Iterator[conllu.ConlluSentence]:
        for sentence in conllu.read_sentences(self._lines()):
            if sentence.fault and not self._lenient:
                raise UserError(
                    f"{self.name}, {sentence.fault}. Give valid CoNLL-U or Penn brackets."
                )
            yield sentence

    def _detect(self, labels: Counter[str]) -> Scheme:
        try:
            return detect_scheme(labels, self.name, self._bracketed)
        except UserError:
            if self._bracketed:
                raise
            # `export conllu` labels the arcs of Penn trees with their phrase categories.
            try:
                return detect_scheme(labels, self.name, phrase_structure=True)
            except UserError:
                return detect_scheme(labels, self.name)


def read_tree_file(path: str) -> Iterator[Tree]:
    """Return the trees of a file, skipping the sentences that have none."""
    return (entry.tree for entry in Treebank.open(str(path)) if entry.tree)


def trees_from_text(text: str) -> list[Tree]:
    lines = list(enumerate(compose(text).split("\n"), 1))
    return [entry.tree for entry in Treebank(lambda: lines, "the text") if entry.tree]


def from_words(sentence: conllu.ConlluSentence, scheme: Scheme, tagset: str | None = None) -> Tree:
    """Build the tree over the surface tokens, merging the words of each multi-word token."""
    forms, lemmas, pos, tags, features, numbers, labels = map(
        list, zip(*sentence.words, strict=True)
    )
    heads = [(number or 0) - 1 for number in numbers]
    labels = [ROOT if head == NO_HEAD else label for head, label in zip(heads, labels, strict=True)]
    pos = universal_tags(tags, pos, tagset)
    tree = Tree(forms, tags, pos, lemmas, features, heads, labels, scheme)
    return merge_tree(tree, *zip(*sentence.tokens, strict=True))


def to_words(tree: Tree) -> Iterator[conllu.ConlluWord]:
    heads = (head + 1 for head in tree.heads)
    columns = tree.tokens, tree.lemmas, tree.pos, tree.tags, tree.morphology, heads, tree.labels
    return map(conllu.ConlluWord, *columns)
