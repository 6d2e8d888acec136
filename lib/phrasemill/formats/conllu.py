"""Reads and writes CoNLL-U, the format of Universal Dependencies.

Each word is a line, and a blank line ends a sentence.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from phrasemill.formats.encodings import UNDECODABLE

SUFFIXES = (".conllu", ".conll", ".conllx")
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_SENT_ID = re.compile(r"#\s*sent_id\s*=?\s*(.*?)\s*")


class ConlluWord(NamedTuple):
    """One word line. A field that is unspecified in the file (`_`) is ""."""

    form: str
    lemma: str = ""
    upos: str = ""
    xpos: str = ""
    feats: str = ""
    head: int | None = None
    """The position of the head, counted from 1; 0 is the root."""
    deprel: str = ""


class ConlluSentence(NamedTuple):
    line: int
    sent_id: str
    words: list[ConlluWord]
    """The syntactic words, without empty nodes."""
    tokens: list[tuple[str, int]]
    """Each surface token and its number of words. The multiword token `zum` has two."""
    fault: str | None = None
    """The line and the cause, if the sentence is not valid."""


class _InvalidSentence(Exception):
    pass


def read_sentences(lines: Iterable[tuple[int, str]]) -> Iterator[ConlluSentence]:
    """Yield the sentences of numbered lines, valid or not. A block of only comments is skipped."""
    for nonblank, group in groupby(lines, lambda numbered: bool(numbered[1].strip())):
        block = [(number, line.lstrip("\ufeff")) for number, line in group] if nonblank else []
        rows = [(number, line) for number, line in block if not line.startswith("#")]
        if not rows:
            continue
        names = (_SENT_ID.fullmatch(line) for _, line in block if line.startswith("#"))
        sentence = ConlluSentence(
            block[0][0], next((name[1] for name in names if name), ""), [], []
        )
        try:
            _check_heads(sentence.words, _read_rows(rows, sentence))
        except _InvalidSentence as fault:
            sentence = sentence._replace(fault=str(fault))
        yield sentence


def format_sentence(sent_id: str, words: Iterable[ConlluWord]) -> str:
    lines, forms = [], []
    for number, word in enumerate(words, 1):
        fields = (
            "_" if value in ("", None) else re.sub(r"[\t\r\n]", " ", str(value)) for value in word
        )
        form, *rest = fields
        forms.append(form)
        lines.append("\t".join((str(number), form, *rest, "_", "_")))
    return "\n".join((f"# sent_id = {sent_id}", f"# text = {' '.join(forms)}", *lines, "\n"))


def _read_rows(rows: list[tuple[int, str]], sentence: ConlluSentence) -> list[int]:
    """Add the rows' words and tokens to the sentence, and return the line number of each word."""
    words, covered, lines = sentence.words, 0, []
    for number, row in rows:
        fields = row.strip(" ").split("\t")
        if len(fields) < 10 or any(fields[10:]):
            raise _InvalidSentence(
                f"line {number}: CoNLL-U has 10 fields between tabs, not {len(fields)}"
            )
        if not row.isascii() and UNDECODABLE.search(row):
            raise _InvalidSentence(f"line {number}: some bytes are not in the encoding of the rest")
        match = _ID.fullmatch(fields[0])
        if match and match[2] == ".":
            continue
        if not match or int(match[1]) != len(words) + 1:
            raise _InvalidSentence(
                f"line {number}: word {len(words) + 1} or a blank line should come here, "
                f"not '{fields[0][:20]}'"
            )
        # Tokens are joined by spaces, so a space inside one becomes a no-break space.
        form = fields[1].strip(" ").replace(" ", "\u00a0") or "_"
        last = int(match[3] or match[1])
        if match[2] and (covered > len(words) or last <= len(words)):
            raise _InvalidSentence(
                f"line {number}: the range {fields[0]} is empty or overlaps another"
            )
        if last > covered:
            sentence.tokens.append((form, last - covered))
            covered = last
        if not match[2]:
            lemma, upos, xpos, feats, head, deprel = ("" if f == "_" else f for f in fields[2:8])
            if head and not (head.isdecimal() and len(head) < 10):
                raise _InvalidSentence(
                    f"line {number}: the head '{head[:20]}' is not a word's number"
                )
            words.append(
                ConlluWord(form, lemma, upos, xpos, feats, int(head) if head else None, deprel)
            )
            lines.append(number)
    if covered > len(words) or not words:
        raise _InvalidSentence(
            f"line {rows[-1][0]}: the sentence ends before word {len(words) + 1}"
        )
    return lines


def _check_heads(words: list[ConlluWord], lines: list[int]) -> None:
    """Check that either no word has a head, or every word's chain of heads reaches the root."""
    if all(word.head is None for word in words):
        return
    reached_from = {0: 0}
    for start in range(1, len(words) + 1):
        word = start
        while word not in reached_from:
            reached_from[word] = start
            head = words[word - 1].head
            if head is None or head > len(words):
                raise _InvalidSentence(
                    f"line {lines[word - 1]}: the head is not a word of this sentence"
                )
            if reached_from.get(head) == start:
                raise _InvalidSentence(f"line {lines[word - 1]}: the heads go in a circle")
            word = head
