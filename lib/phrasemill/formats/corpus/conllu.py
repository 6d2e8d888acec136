"""Reads CoNLL-U as one side of a corpus. Its surface tokens are not tokenised again."""

from collections.abc import Iterator

from phrasemill.errors import UserError
from phrasemill.formats.conllu import SUFFIXES, ConlluSentence, read_sentences
from phrasemill.formats.corpus.base import MALFORMED, Segment, SideFormat
from phrasemill.formats.text import numbered_lines


def as_segment(sentence: ConlluSentence) -> Segment:
    """Use `sent_id` as the pairing key, unless it is a bare number: tools count from 0 or 1."""
    text = " ".join(form for form, _ in sentence.tokens)
    key = (sentence.sent_id,) if sentence.sent_id and not sentence.sent_id.isdecimal() else None
    return Segment(sentence.line, text, sentence.fault and MALFORMED, key)


def read_conllu(path: str, encoding: str | None, language: str) -> Iterator[Segment]:
    first_fault, any_valid = None, False
    for sentence in read_sentences(numbered_lines(path, encoding, (language,))):
        first_fault, any_valid = first_fault or sentence.fault, any_valid or not sentence.fault
        yield as_segment(sentence)
    if first_fault and not any_valid:
        raise UserError(
            f"{path}, {first_fault}. No sentence of the file is valid CoNLL-U: mend it, or name "
            "its format with --set input.format=NAME."
        )


FORMAT = SideFormat("conllu", SUFFIXES, read_conllu, tokenized=True)
