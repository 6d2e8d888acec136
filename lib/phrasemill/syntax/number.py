"""Decides a noun's grammatical number, or abstains.

Taggers often miss the number of a noun that they have not seen, so its tag is checked against the
words that agree with it.
"""

import re

from phrasemill.syntax.tree import NO_HEAD, Tree

SINGULAR, PLURAL = "Sing", "Plur"

_ENGLISH_TAGS = {"NN": SINGULAR, "NNP": SINGULAR, "NNS": PLURAL, "NNPS": PLURAL}
_GERMAN_SINGULAR = re.compile(
    "das|de[ms]|ein(e[mnrs]?)?|(k|m|d|s)ein(e[ms])?|ihr(e[ms])?|unser(e[ms])?|diese[ms]"
    "|jede[mnrs]?|am|im|zu[mr]|vom|beim|ans|ins"
)
"""Determiners that no plural takes. `die`, `der` and `den` stand before both numbers."""
_GERMAN_PLURAL_ENDINGS = ("e", "n", "r", "s", "l")


def tagged_number(tree: Tree, word: int, language: str) -> str:
    """Return the number that the parser gave, or ""."""
    by_tag = _ENGLISH_TAGS.get(tree.tags[word]) if language == "en" else None
    return by_tag or tree.feature(word, "Number")


def noun_number(tree: Tree, noun: int, language: str) -> str:
    """Return `SINGULAR`, `PLURAL`, or "" where the evidence is weak or at odds."""
    tagged = tagged_number(tree, noun, language)
    if language == "en":
        return tagged
    before = [word for word in tree.children[noun] if word < noun]
    if language == "de" and any(
        _GERMAN_SINGULAR.fullmatch(tree.tokens[word].lower()) for word in before
    ):
        return SINGULAR
    determiners = {tree.feature(word, "Number") for word in before if tree.pos[word] == "DET"}
    verb = _verb_number(tree, noun)
    if (determiners | {verb}) - {tagged, ""}:
        return ""
    if language == "de" and not verb:
        may_be_plural = tree.tokens[noun].endswith(_GERMAN_PLURAL_ENDINGS)
        if may_be_plural != (tagged == PLURAL):
            return ""
    return tagged


def _verb_number(tree: Tree, noun: int) -> str:
    """Return the number of the finite verb whose only subject the noun is, or ""."""
    head = tree.heads[noun]
    coordinated = any(tree.roles[word] == "conjunct" for word in tree.children[noun])
    if tree.roles[noun] != "subject" or head == NO_HEAD or coordinated:
        return ""
    verbs = [word for word in tree.children[head] if tree.pos[word] == "AUX"]
    verbs += [head] * (tree.pos[head] in ("VERB", "AUX"))
    return next(filter(None, (tree.feature(verb, "Number") for verb in verbs)), "")
