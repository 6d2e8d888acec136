"""Reads a file of trees for pre-reordering.

Input: Enju XML, Penn brackets or CoNLL-U. Output: every sentence, with its tree if it has one.
"""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple, TypeVar

import regex

from phrasemill.errors import UserError
from phrasemill.formats import conllu, enju, penn
from phrasemill.formats.languages import primary_language
from phrasemill.formats.text import display_name, numbered_lines
from phrasemill.preorder import chinese
from phrasemill.preorder.from_phrases import from_enju
from phrasemill.preorder.methods import convert
from phrasemill.preorder.rules import PreorderRules
from phrasemill.preorder.structure import ReorderingTree
from phrasemill.syntax.heads import from_brackets
from phrasemill.syntax.schemes import Scheme, detect_scheme, detect_tagset
from phrasemill.syntax.tree import Tree
from phrasemill.syntax.treebanks import from_words

log = logging.getLogger(__name__)

T = TypeVar("T")
Lines = Iterable[tuple[int, str]]

UNLABELLED = Scheme("unlabelled", {}, compound="")
_SAMPLE_SIZE = 1000
"""The scheme and the language are detected from this many sentences, so a pipe can be read."""
_HAN = regex.compile(r"\p{Han}")
_BAD_ARCS = ("the heads go in a circle", "the head is not a word of this sentence")


class ParsedSentence(NamedTuple):
    line: int
    tokens: list[str]
    tree: Tree | ReorderingTree | None
    chinese: bool = False
    """Whether the tree is to be converted as a Chinese one."""
    problem: str = ""
    """The line number and the reason, if the sentence has no tree."""

    def structure(self, rules: PreorderRules) -> ReorderingTree | None:
        return convert(self.tree, rules, self.chinese) if isinstance(self.tree, Tree) else self.tree


def read_parsed(
    path: str, language: str | None = None, encoding: str | None = None
) -> Iterator[ParsedSentence]:
    """Detect the format and read the sentences.

    Without a `language`, the text counts as Chinese if over a third of its tokens have Han
    characters.
    """
    lines, seen = numbered_lines(path, encoding, (language,) if language else ()), []
    read: Callable[[Lines, str, str | None], Iterator[ParsedSentence]] = _read_conllu
    for number, line in lines:
        seen.append((number, line))
        start = line.strip("\ufeff \t")[:1]
        if start not in "#<*" or (start == "<" and enju.START.search(line)):
            read = {"<": _read_enju, "(": _read_penn}.get(start, _read_conllu)
            break
    else:
        if any(line.strip("\ufeff \t").startswith("<") for _, line in seen):
            raise UserError(
                f"{display_name(path)} has no <sentence>. Give the output of enju -xml."
            )
    return read(chain(seen, lines), display_name(path), language)


def _sampled(sentences: Iterator[T]) -> tuple[list[T], Iterator[T]]:
    sample = list(islice(sentences, _SAMPLE_SIZE))
    return sample, chain(sample, sentences)


def _is_chinese(language: str | None, tokens: list[str]) -> bool:
    if language:
        return primary_language(language) in chinese.LANGUAGES
    return 3 * sum(bool(_HAN.search(token)) for token in tokens) > len(tokens)


def _read_enju(lines: Lines, name: str, language: str | None) -> Iterator[ParsedSentence]:
    for sentence in enju.read_sentences(lines, name):
        tree = from_enju(sentence) if sentence.nodes else "the parser gave no tree"
        if isinstance(tree, str):
            yield ParsedSentence(
                sentence.line, sentence.tokens, None, problem=f"line {sentence.line}: {tree}"
            )
        else:
            yield ParsedSentence(sentence.line, sentence.tokens, tree)


def _read_penn(lines: Lines, name: str, language: str | None) -> Iterator[ParsedSentence]:
    sample, sentences = _sampled(penn.read_sentences(lines, name))
    labels = Counter(
        b.label.split("-")[0] or b.label for sentence in sample for b in sentence.brackets
    )
    scheme = detect_scheme(labels, name, phrase_structure=True)
    is_chinese = _is_chinese(language, [token for sentence in sample for token in sentence.tokens])
    for sentence in sentences:
        tree = from_brackets(sentence, scheme) if sentence.tokens else None
        problem = "" if tree else f"line {sentence.line}: the parser gave no tree"
        yield ParsedSentence(sentence.line, sentence.tokens, tree, is_chinese, problem)


def _read_conllu(lines: Lines, name: str, language: str | None) -> Iterator[ParsedSentence]:
    sample, sentences = _sampled(conllu.read_sentences(lines))
    words = [word for sentence in sample for word in sentence.words]
    is_chinese = _is_chinese(language, [word.form for word in words])
    scheme = _scheme(Counter(word.deprel for word in words if word.head), name)
    tagset = detect_tagset(word.xpos for word in words)
    for sentence in sentences:
        tokens = [token for token, _ in sentence.tokens]
        if sentence.fault and not sentence.fault.endswith(_BAD_ARCS):
            raise UserError(f"{name}, {sentence.fault}. Give CoNLL-U, Penn brackets or Enju XML.")
        if sentence.fault or sentence.words[0].head is None:
            problem = sentence.fault or f"line {sentence.line}: the words have no heads"
            yield ParsedSentence(sentence.line, tokens, None, is_chinese, problem)
        else:
            yield ParsedSentence(
                sentence.line, tokens, from_words(sentence, scheme, tagset), is_chinese
            )


def _scheme(labels: Counter[str], name: str) -> Scheme:
    """Detect the scheme, or fall back to `UNLABELLED`.

    The methods need no labels if the heads already follow the conventions that they assume.
    """
    for phrase_structure in (False, True):  # `export conllu` labels Penn trees by their categories
        try:
            return detect_scheme(labels, name, phrase_structure)
        except UserError:
            continue
    if set(labels) != {""}:
        log.warning("%s: its labels are of no known scheme, so its heads are not converted.", name)
    return UNLABELLED
