"""Finds the sentences of a paragraph with sentencex, and mends its usual mistakes."""

from collections.abc import Iterator

import regex
import sentencex

from phrasemill.formats.languages import primary_language

_LETTER = regex.compile(r"\p{L}")
_ABBREVIATION = regex.compile(r"(?<![\w.-])(?:(?![ap]\.m)\p{Ll}\. ?\p{L}|\p{Lu})\.$")
_ORDINAL = regex.compile(rf"{_ABBREVIATION.pattern}| \d\d?\.$")
_DOTTED_ORDINALS = regex.compile("bs|cs|da|de|et|fi|hr|hu|is|lv|nb|nn|no|pl|sk|sl|sr|tr")
_MASKS = (
    # The splitter would keep a long quotation whole.
    (regex.compile(r'(?<![\w.,!?。])["“„«「](?=[^"“”„«»「」]{200})'), "X"),
    (regex.compile(r"(?<=\p{L}{4}[.!?] ?)\xa0(?=\s*\p{Lu})"), " "),
    (regex.compile(r"(?<=(?:[。！？]|\p{L}{5}[.!?] )\s?)\d|(?<=[。！？] ?)\p{Ll}"), "X"),
    (regex.compile(r"(?<=\p{Devanagari} ?)\|"), "।"),
    (regex.compile(r"(?<=\p{Thai})\.|(?<=\w{2})\.(?=\p{Latin}{2})"), "_"),
)
"""The splitter sees these characters replaced, since it misplaces the ends beside them."""
_THAI_OPEN_ENDS = "ว่า|และ|หรือ|คือ|เช่น|ของ"
_THAI_CONTINUATIONS = (
    f"{_THAI_OPEN_ENDS}|ซึ่ง|ที่|เพื่อ|โดย|จึง|ก็|ได้|รวม|กับ|จะ|เป็น|ๆ|แต่|จาก|ให้|ไป|มา|กล่าว|อยู่|"
    "แล้ว|ด้วย|ทำให้|เพราะ|พร้อม"
)
_THAI_CLAUSE = regex.compile(
    rf'.{{20,}}?[\p{{Thai}}\p{{Lao}}"”)](?<!{_THAI_OPEN_ENDS}) (?!{_THAI_CONTINUATIONS})'
    r'(?=[\p{Thai}\p{Lao}\p{Lu}"“].{20})|.+'
)
"""Thai and Lao end a sentence with a space only, so the aligner is given clauses to join."""
_MAX_SPLIT_CHARACTERS = 20_000


def sentence_spans(text: str, start: int, language: str) -> Iterator[tuple[int, int]]:
    """Cut the text after `start`. A part without a letter, such as `1.`, joins the next."""
    position, language = start, primary_language(language)
    unfinished = _ORDINAL if _DOTTED_ORDINALS.fullmatch(language) else _ABBREVIATION
    masked = text
    for pattern, substitute in _MASKS:
        masked = pattern.sub(substitute, masked)
    for sentence in map(str.strip, _segment(masked[start:], language)):
        if (found := masked.find(sentence, position)) < 0:
            continue
        position = found + len(sentence)
        is_whole = _LETTER.search(text, found, position) and not unfinished.search(
            text[max(found, position - 9) : position]
        )
        if is_whole and position < len(text):
            yield start, position
            while text[position].isspace():
                position += 1
            start = position
    if start < len(text):
        yield start, len(text)


def _segment(text: str, language: str) -> Iterator[str]:
    # The splitter is given a bounded stretch at a time; its last sentence may be unfinished.
    start = 0
    while start < len(text):
        stop = start + _MAX_SPLIT_CHARACTERS
        sentences = sentencex.segment(language, text[start:stop])
        if stop < len(text) and len(sentences) > 1:
            stop -= len(sentences.pop())
        for sentence in sentences:
            yield from _THAI_CLAUSE.findall(sentence) if language in ("th", "lo") else [sentence]
        start = stop
