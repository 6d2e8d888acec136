"""Makes the adjectives of a Slavic term agree with its noun in the nominative singular:
`тормозной жидкости` gives `тормозная жидкость`.

A noun's gender is told by its ending, or else by the adjective before it. A form is made only if
the dictionary has it.
"""

import re
from typing import NamedTuple

from phrasemill.terms.language import TermLanguage


class _Grammar(NamedTuple):
    adjective: str
    """The ending of an adjective's lemma."""
    genitive: tuple[str, ...]
    """The endings of its masculine genitive, which no noun has."""
    genders: tuple[tuple[str, tuple[str, ...]], ...]
    """Patterns of `adjective noun`, each with the endings that the adjective may take. The
    masculine has none, since it is the lemma."""


GRAMMARS = {
    "ru": _Grammar(
        "(ый|ий|ой)$",
        ("ого", "его"),
        (
            (r"(сть|[^м]я|а)$|(ой|ей|ую|юю|[ая]я) \S+ь$", ("ая", "яя")),
            ("([оеёю]|мя)$", ("ое", "ее")),
            (r"(тель|[^ьиы])$|(го|му|[ыиое]м|[ыи]й) \S+ь$", ()),
        ),
    ),
    "uk": _Grammar(
        "(ий|ій)$",
        ("ого", "ього"),
        (
            (r"(ість|а|(?<!нн|тт)я)$|(ої|ою|ій|у|а) \S+ь$", ("а", "я")),
            ("[оеяю]$", ("е", "є")),
            (r"[^ьиі]$|(го|му|им|ий) \S+ь$", ()),
        ),
    ),
    "pl": _Grammar(
        "[yi]$",
        ("ego", "iego"),
        (("(a|ść|eć)$", ("a", "ia")), ("([oeę]|um)$", ("e", "ie")), ("[^iyćńźś]$", ())),
    ),
    "cs": _Grammar(
        "[ýí]$",
        ("ého", "ího"),
        (("(a|ost|ce|ie)$", ("á", "í")), ("([oí]|um)$", ("é", "í")), ("[^eěyiň]$", ())),
    ),
}


def is_adjective(lemma: str, language: TermLanguage) -> bool:
    forms = _forms(lemma, GRAMMARS[language.code].genitive, language)
    return lemma in map(language.listed_lemma, forms)


def agreeing(adjective: str, noun: str, language: TermLanguage) -> str | None:
    """Return the form of the adjective that goes with this lemma, or None if it is not sure."""
    lemma = language.listed_lemma(adjective.lower())
    if not lemma or is_adjective(noun.lower(), language):
        return None
    for pattern, endings in GRAMMARS[language.code].genders:
        if re.search(pattern, f"{adjective} {noun}".lower()):
            forms = _forms(lemma, endings, language) if endings else [lemma]
            return adjective[0] + forms[0][1:] if forms else None
    return None


def _forms(lemma: str, endings: tuple[str, ...], language: TermLanguage) -> list[str]:
    """The forms of an adjective with these endings that the dictionary has."""
    stem, found = re.subn(GRAMMARS[language.code].adjective, "", lemma)
    return [stem + ending for ending in endings if found and language.listed_lemma(stem + ending)]
