"""Reads Enju's XML: `<sentence>` elements with nested `<cons>` phrases over `<tok>` words."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from phrasemill.errors import UserError
from phrasemill.formats.encodings import UNDECODABLE

START = re.compile(r"<sentence[\s>/]")
_END = re.compile(r"</sentence\s*>|<sentence(?:\s[^<>]*)?/>")


@dataclass(eq=False)
class EnjuNode:
    attributes: dict[str, str]
    word: int | None = None
    """The position of a `<tok>`; None for a phrase."""
    children: list["EnjuNode"] = field(default_factory=list)


@dataclass
class EnjuSentence:
    """A parsed sentence.

    Text outside every `<tok>` is split at spaces, and its tokens have no node. This applies to the
    final full stop, and to the whole of a sentence that Enju could not parse.
    """

    line: int
    tokens: list[str] = field(default_factory=list)
    nodes: list[EnjuNode] = field(default_factory=list)
    """The nodes in post-order: children come before their parent."""


def read_sentences(lines: Iterable[tuple[int, str]], name: str) -> Iterator[EnjuSentence]:
    """Parse each sentence as a separate XML document, since Enju writes no root element."""
    first, buffered = 0, list[str]()
    for number, line in lines:
        if not line.isascii() and UNDECODABLE.search(line):
            raise UserError(
                f"{name}, line {number}: some bytes are not in the encoding of the rest. "
                "Mend the line, or give --encoding."
            )
        while buffered or (start := START.search(line)):
            if not buffered and start:
                first, line = number, line[start.start() :]
            end = _END.search(line)
            buffered.append(line[: end.end()] if end else line)
            if not end:
                break
            yield _parse("\n".join(buffered), first, name)
            buffered, line = [], line[end.end() :]
    if buffered:
        raise UserError(f"{name}, line {first}: this <sentence> is never closed. Mend the file.")


def _parse(text: str, line: int, name: str) -> EnjuSentence:
    sentence, stack, pieces = EnjuSentence(line), list[EnjuNode](), list[str]()

    def flush_words() -> list[str]:
        tokens = "".join(pieces).split()
        pieces.clear()
        return tokens

    def start(tag: str, attributes: dict[str, str]) -> None:
        sentence.tokens += flush_words()
        stack.append(EnjuNode(attributes))

    def end(tag: str) -> None:
        node, tokens = stack.pop(), flush_words()
        if tag == "tok" and tokens:
            node.word, node.children = len(sentence.tokens), []
            # Tokens are joined by spaces, so a space inside one becomes a no-break space.
            tokens = ["\u00a0".join(tokens)]
        sentence.tokens += tokens
        if stack and (node.children or node.word is not None):
            stack[-1].children.append(node)
            sentence.nodes.append(node)

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise UserError(
            f"{name}, line {line + error.lineno - 1}: {expat.ErrorString(error.code)}. "
            "Give well-formed XML, as `enju -xml` writes it."
        ) from None
    return sentence
