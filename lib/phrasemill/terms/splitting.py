"""Splits a compound into its modifier and its head, in dictionary form: `Tabelle`, `Ansicht`.

The split is that of Koehn and Knight (2003), equation 1, on the frequencies of general text, since
a memory is too small to hold the parts. Both parts must be in the dictionary.
"""

from collections.abc import Iterator, Mapping

from phrasemill.terms.language import TermLanguage

_MIN_MODIFIER = 4
_MIN_HEAD = 3
_MAX_WORD = 60
_MIN_FREQUENCY = 3e-7


def split_compound(
    lemma: str, language: TermLanguage, frequencies: Mapping[str, float]
) -> tuple[str, str] | None:
    if not language.fillers or len(lemma) > _MAX_WORD:
        return None
    before, _, last = lemma.rpartition("-")
    if len(before) > 1 and last.isalpha():
        return max(_modifiers(before, language, frequencies), default=(0, before))[1], last
    best, parts = frequencies.get(lemma.casefold(), 0) ** 2, None
    for point in range(_MIN_MODIFIER, len(lemma) - _MIN_HEAD + 1):
        frequency = frequencies.get(lemma[point:].casefold(), 0)
        if frequency > _MIN_FREQUENCY and (head := _part(lemma[point:], language)):
            for other, modifier in _modifiers(lemma[:point], language, frequencies):
                # Short words are frequent, and often match by chance.
                score = frequency * other * (0.1 if len(head) == _MIN_HEAD else 1)
                if score > best and head.lower() == lemma[point:]:
                    best, parts = score, (modifier, head)
    return parts


def _modifiers(
    text: str, language: TermLanguage, frequencies: Mapping[str, float]
) -> Iterator[tuple[float, str]]:
    stems = {text, text + "e", *(text.removesuffix(filler) for filler in language.fillers)}
    for stem in stems:
        if len(stem) >= _MIN_MODIFIER and (lemma := _part(stem, language)):
            yield frequencies.get(lemma.casefold(), _MIN_FREQUENCY / 10), lemma


def _part(text: str, language: TermLanguage) -> str | None:
    if text.lower() in language.stop_words() and not language.capitalizes_nouns:
        return None
    lemma = language.listed_lemma(text.capitalize() if language.capitalizes_nouns else text.lower())
    return lemma if lemma and (lemma[0].isupper() or not language.capitalizes_nouns) else None
