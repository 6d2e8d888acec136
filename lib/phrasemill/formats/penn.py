"""Reads Penn Treebank brackets: `(S (NP (DT the) (NN bus)) (VP (VBZ stops)))`.

A tree may be on one line or on several.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from phrasemill.errors import UserError
from phrasemill.formats.encodings import UNDECODABLE

SUFFIXES = (".ptb", ".mrg", ".penn", ".tree", ".trees", ".fid")
_PIECE = re.compile(r"[()]|[^() \t]+")
_ESCAPES = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_ESCAPES |= {r"\/": "/", r"\*": "*"}
_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPES)))
_ROOT_LABELS = ("", "ROOT", "TOP", "S1")
_SKIPPED_PREFIXES = ("<", "#", "*x*")
"""Lines to skip between trees: Chinese Treebank markup, comments, and the Penn Treebank header."""


@dataclass
class Bracket:
    label: str = ""
    start: int = 0
    end: int = 0
    children: list["Bracket"] = field(default_factory=list)
    """A preterminal (a part-of-speech tag) has no children."""


@dataclass
class PennTree:
    """A tree without traces, indexes and the outer `ROOT`.

    A failed parse, `(())`, has no tokens.
    """

    line: int
    tokens: list[str] = field(default_factory=list)
    brackets: list[Bracket] = field(default_factory=list)
    """The brackets in post-order: children come before their parent."""


def read_sentences(lines: Iterable[tuple[int, str]], name: str) -> Iterator[PennTree]:
    def syntax_error(number: int, cause: str) -> UserError:
        return UserError(f"{name}, line {number}: {cause}. Mend the tree.")

    sentence, previous = PennTree(0), ""
    stack: list[Bracket] = []
    word: str | None = None
    for number, line in lines:
        line = line.lstrip("\ufeff")
        if not stack and line.lstrip().startswith(_SKIPPED_PREFIXES):
            continue
        if not line.isascii() and UNDECODABLE.search(line):
            raise syntax_error(number, "some bytes are not in the encoding of the rest")
        for piece in _PIECE.findall(line):
            if piece == "(" and word is None:
                sentence = sentence if stack else PennTree(number)
                stack.append(Bracket(start=len(sentence.tokens)))
            elif not stack:
                raise syntax_error(number, f"'{piece[:20]}' stands outside all brackets")
            elif piece == ")":
                _close_bracket(stack, word, sentence)
                word = None
                if not stack:
                    yield sentence
            elif previous == "(":
                stack[-1].label = piece
            elif word is None and previous != ")":
                word = piece
            else:
                raise syntax_error(
                    number, f"'{piece[:20]}' is not in brackets of the form (TAG word)"
                )
            previous = piece
    if stack:
        raise syntax_error(sentence.line, "the tree that starts here lacks a closing bracket")


def _close_bracket(stack: list[Bracket], word: str | None, sentence: PennTree) -> None:
    bracket = stack.pop()
    if word is not None and bracket.label != "-NONE-":
        sentence.tokens.append(_ESCAPE.sub(lambda match: _ESCAPES[match[0]], word))
    bracket.end = len(sentence.tokens)
    if bracket.start == bracket.end:
        return
    kept = [bracket]
    if word is None and bracket.label in _ROOT_LABELS:
        kept = bracket.children
    else:
        if word is None:
            bracket.label = re.sub(r"[-=][0-9]+", "", bracket.label)
        sentence.brackets.append(bracket)
    if stack:
        stack[-1].children += kept
