"""Converts a Chinese tree to Penn Chinese Treebank tags, with matching roles and heads."""

from functools import cache
from importlib import resources
from typing import Any

import yaml

from phrasemill.preorder.structure import CONJUNCT, COORDINATOR, FIXED, PUNCTUATION, SUFFIX
from phrasemill.syntax.tree import NO_HEAD, Tree

LANGUAGES = frozenset(("zh", "cmn", "yue", "lzh"))
SCHEMES = frozenset(("penn_chinese", "spacy_chinese"))

_ROLE_OF_TAG = {
    **{"AS": SUFFIX, "DER": SUFFIX, "ETC": "noun_modifier", "SP": "final", "IJ": "final"},
    **{"DEG": "genitive", "DEC": "linker", "DEV": "linker", "CS": "marker", "PU": PUNCTUATION},
    **{"LB": "auxiliary", "SB": "auxiliary"},
}
_FUNCTIONAL = ("adposition", "marker", "auxiliary", "negation")
_GOVERNING = frozenset(("VV", "VA", "VC", "VE", "P", "CS"))
_NON_PHRASAL_TAGS = ("PU", "AD", "CS", "P")


def treebank_tags(tree: Tree) -> list[str]:
    """Return the Treebank tags. Only UD needs conversion, as the other schemes already use them."""
    if tree.scheme.name != "ud" and all(tree.tags):
        return tree.tags
    heads, pos, words = tree.heads, tree.pos, _listed_words()
    transitive = {head for head, role in zip(heads, tree.roles, strict=True) if role == "object"}
    return [
        _tag(
            token if token in words else "",
            pos[word],
            label,
            NO_HEAD < head < word,
            head != NO_HEAD and (pos[head] == "VERB" or head in transitive),
            word in transitive,
        )
        for word, (token, head, label) in enumerate(
            zip(tree.tokens, heads, tree.labels, strict=True)
        )
    ]


def treebank_roles(tree: Tree, tags: list[str]) -> list[str]:
    roles = [
        _role(tag, role, head < word, tags[head] in _GOVERNING)
        for word, (tag, role, head) in enumerate(zip(tags, tree.roles, tree.heads, strict=True))
    ]
    for word, head in enumerate(tree.heads):
        # In 用 笔 来 写, the purpose clause is a further verb phrase, not a complement.
        purpose = tags[word] == "MSP" and tree.tokens[word] != "所" and word < head
        if purpose and NO_HEAD < tree.heads[head] < word:
            roles[head] = CONJUNCT
    return roles


def corrected_heads(tree: Tree, tags: list[str]) -> list[int]:
    """Reattach 地, the passive marker and the subordinators where they hang on the wrong word."""
    heads = list(tree.heads)
    for word, head in enumerate(tree.heads):
        if tags[word] == "DEV" and 0 < word < head:  # some treebanks attach 地 to the verb
            adverb = word - 1
            while NO_HEAD < heads[adverb] < word:
                adverb = heads[adverb]
            if heads[adverb] not in (word, NO_HEAD):
                heads[word] = adverb
        if tags[word] not in ("LB", "CS", "P") or word > head:
            continue
        grandparent = tree.heads[head]
        if tags[word] == "LB":  # some treebanks attach 被 to the agent instead of the verb
            if tree.roles[word] == "adposition" and grandparent != NO_HEAD:
                heads[word] = grandparent
        elif (
            grandparent == NO_HEAD and tree.pos[head] == "VERB" and tree.roles[word] in _FUNCTIONAL
        ):
            # A main clause has no subordinator, so attach this one to the phrase that follows it.
            siblings = (sibling for sibling in range(word + 1, head) if tree.heads[sibling] == head)
            heads[word] = next(
                (sibling for sibling in siblings if tags[sibling] not in _NON_PHRASAL_TAGS), head
            )
    return heads


@cache
def _role(tag: str, role: str, follows: bool, governed: bool) -> str:
    """Refine a role by the tag, as labels such as `mark` and `case` cover heads and non-heads."""
    if tag in _ROLE_OF_TAG:
        return _ROLE_OF_TAG[tag]
    if role == COORDINATOR or (role == "other" and tag == "CC"):
        return COORDINATOR
    if not follows:
        if role not in _FUNCTIONAL or tag == "P" or (role, tag) == ("auxiliary", "VV"):
            return role
        return "compound" if role == "adposition" else "adverb"
    if tag == "LC" and role in (*_FUNCTIONAL, "noun_clause"):
        return "marker" if governed else "adposition"
    if role in (CONJUNCT, "clause"):
        return CONJUNCT
    if not governed:  # a Chinese noun phrase is already head-final
        return FIXED
    return SUFFIX if role in (*_FUNCTIONAL, "particle") else role


@cache
def _tag(word: str, pos: str, label: str, follows: bool, of_verb: bool, transitive: bool) -> str:
    """Return the tag of the first matching rule in `data/chinese.yaml`."""
    names = {"word": {word}, "pos": {pos}, "label": {label, label.partition(":")[0]}}
    facts = {"follows": follows, "of_verb": of_verb, "transitive": transitive}
    return next(
        rule["tag"]
        for rule in _rules()
        if all(key not in rule or values & set(rule[key].split()) for key, values in names.items())
        and all(rule.get(key, fact) == fact for key, fact in facts.items())
    )


@cache
def _rules() -> list[dict[str, Any]]:
    text = resources.files("phrasemill.preorder").joinpath("data/chinese.yaml").read_text("utf-8")
    return list(yaml.safe_load(text))


@cache
def _listed_words() -> frozenset[str]:
    return frozenset(word for rule in _rules() for word in rule.get("word", "").split())
