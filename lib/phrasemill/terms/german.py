"""Puts the adjectives of a German term into the nominative: `des aktuellen Preises` gives
`aktueller Preis`.

A noun's gender is told by the articles before it in the corpus, or before its last part, or else by
its suffix.
"""

import re
from collections.abc import Mapping

import numpy as np

from phrasemill.terms.sentences import Sentences

GENDERS = ("masculine", "feminine", "neuter")
_DETERMINERS = (
    ("den", "einen", "diesen", "jeden", "keinen", "ihren"),
    ("die", "eine", "einer", "zur", "diese", "jede", "keine", "ihre"),
    ("das", "dieses", "jedes", "ins"),
)
"""The determiners that have one gender only, as long as the noun is singular."""
_ENDINGS = ("er", "e", "es")
_SUFFIXES = (
    re.compile("(ismus|ling|or|ist|eur|name|kunde|experte|kollege|stabe|wert|satz|er)$"),
    re.compile("(ung|heit|keit|schaft|ion|tät|ik|ur|enz|anz|ei|zahl|art|zeit|e)$"),
    re.compile("(um|ment|chen|lein|ing|o)$"),
)
PARTICLES = (
    *("ab", "an", "auf", "aus", "bei", "bereit", "dar", "durch", "ein", "fest", "fort", "frei"),
    *("her", "herunter", "hinzu", "hoch", "mit", "nach", "um", "vor", "weiter", "zu", "zurück"),
    "zusammen",
)
_INFLECTED = re.compile("(...+?)e[mnrs]?")


def gender_votes(sentences: Sentences, capitalized: np.ndarray) -> dict[str, np.ndarray]:
    """Mark the nouns that follow a determiner of each gender, perhaps after an adjective."""
    adjective = sentences.tokens["text"].str.contains(r"^\p{Ll}{4,}en?$").to_numpy()
    noun = capitalized & ~sentences.after(capitalized)
    after = (sentences.before(sentences.among(words)) for words in _DETERMINERS)
    return {
        gender: noun & (direct | sentences.before(direct & adjective))
        for gender, direct in zip(GENDERS, after, strict=True)
    }


def adjective_stem(word: str) -> str | None:
    """Return what stands before the ending, if the word could be an inflected adjective."""
    match = _INFLECTED.fullmatch(word)
    return match[1] if match else None


def nominative_ending(noun: str, genders: Mapping[str, int]) -> str | None:
    """The strong ending of an adjective before this singular noun, if its gender is known."""
    noun = noun.lower()
    for start in range(max(1, len(noun) - 3)):
        if (gender := genders.get(noun[start:])) is not None:
            return _ENDINGS[gender]
    return next((e for e, rule in zip(_ENDINGS, _SUFFIXES, strict=True) if rule.search(noun)), None)


def separated_verbs(sentences: Sentences, is_verb: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions of the verbs whose particle ends their clause, and of the particles."""
    ends_clause = sentences.among((*",.;:!?", "und", "oder"))
    particles = np.flatnonzero(sentences.among(PARTICLES) & sentences.after(ends_clause, True))
    clause = np.cumsum(sentences.before(ends_clause, True))
    clauses, first = np.unique(clause[is_verb], return_index=True)
    _, verbs, own = np.intersect1d(clauses, clause[particles], return_indices=True)
    return np.flatnonzero(is_verb)[first[verbs]], particles[own]
