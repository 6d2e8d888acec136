"""Defines and detects the label schemes and tag sets of treebanks. The data is in `data/`."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any

import yaml

from phrasemill.errors import UserError

ROOT = "root"
"""The label and the role of a word without a head, in every scheme."""
UNIVERSAL_TAGS = frozenset(
    (
        *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON"),
        *("PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
    )
)
_MIN_KNOWN_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Scheme:
    """The arc labels of a family of treebanks, mapped to roles that all schemes share."""

    name: str
    roles: Mapping[str, str] = field(repr=False)
    """The role of each listed label."""
    compound: str
    """The label for the non-final parts of a compound."""
    adpositions_head: bool = False
    """Whether a preposition is the head of its noun, rather than its dependent."""
    tagset: str | None = None
    head_rules: Mapping[str, str] = field(default_factory=dict, repr=False)
    """Only phrase-structure schemes have them."""

    @property
    def punctuation(self) -> str:
        """The scheme's first label for punctuation."""
        return next(label for label, role in self.roles.items() if role == "punctuation")

    def role(self, label: str) -> str:
        """Return the scheme-independent role of a label; see `data/schemes.yaml`."""
        return _role(self, label) or "other"

    def __reduce__(self) -> tuple[Any, ...]:
        return scheme_named, (self.name,)


@cache
def _role(scheme: Scheme, label: str) -> str | None:
    if label.lower() == ROOT:
        return ROOT
    category, *functions = label.split("-")
    # The function tag takes priority only for NP and ADJP: NP-SBJ is a subject, but PP-TMP is a PP.
    penn = [*functions, category] if category in ("NP", "ADJP") else [category]
    names = [label, *(penn if scheme.head_rules else [label.partition(":")[0]])]
    return next((scheme.roles[name] for name in names if name in scheme.roles), None)


def _data(name: str) -> dict[str, Any]:
    text = resources.files("phrasemill.syntax").joinpath("data", name).read_text("utf-8")
    return dict(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))


def _inverted(groups: Mapping[str, str]) -> dict[str, str]:
    return {member: name for name, members in groups.items() for member in members.split()}


@cache
def schemes() -> dict[str, Scheme]:
    return {
        name: Scheme(name, **(entry | {"roles": _inverted(entry["roles"])}))
        for name, entry in _data("schemes.yaml").items()
    }


def scheme_named(name: str) -> Scheme:
    return schemes()[name]


@cache
def tagsets() -> dict[str, dict[str, str]]:
    """Return, for each fine-grained tag set, its mapping to universal tags."""
    return {name: _inverted(groups) for name, groups in _data("tagsets.yaml").items()}


def detect_tagset(tags: Iterable[str]) -> str | None:
    """Return the tag set that covers at least 90% of these tags, if there is one."""
    counts = Counter(tags)
    del counts[""]
    known = {name: sum(counts[tag] for tag in tagset) for name, tagset in tagsets().items()}
    best = max(known, key=known.__getitem__)
    return best if counts and known[best] >= 0.9 * counts.total() else None


def universal_tags(tags: list[str], pos: list[str], tagset: str | None) -> list[str]:
    """Return `pos`, with missing or invalid universal tags derived from the fine-grained tags."""
    if UNIVERSAL_TAGS.issuperset(pos):
        return pos
    known = tagsets().get(tagset or "", {})
    return [
        given if given in UNIVERSAL_TAGS else "CCONJ" if given == "CONJ" else known.get(tag, "X")
        for tag, given in zip(tags, pos, strict=True)
    ]


def detect_scheme(counts: Mapping[str, int], origin: str, phrase_structure: bool = False) -> Scheme:
    """Return the scheme that best covers these label counts, or raise `UserError`.

    With `phrase_structure`, the labels are phrase categories and tags.
    """
    counts = {label: count for label, count in counts.items() if label.lower() != ROOT}

    def unknown(scheme: Scheme) -> list[str]:
        tags = tagsets().get(scheme.tagset or "", {})
        return [label for label in counts if not (_role(scheme, label) or label in tags)]

    def mismatch(scheme: Scheme) -> tuple[int, int]:
        unlisted = sum(count for label, count in counts.items() if label not in scheme.roles)
        return sum(counts[label] for label in unknown(scheme)), unlisted

    candidates = [
        scheme for scheme in schemes().values() if bool(scheme.head_rules) == phrase_structure
    ]
    best = min(candidates, key=mismatch)
    if mismatch(best)[0] > (1 - _MIN_KNOWN_SHARE) * sum(counts.values()):
        unknown_labels = sorted(unknown(best), key=lambda label: -counts[label])[:8]
        raise UserError(
            f"{origin}: its labels are of no known scheme. The nearest, {best.name}, lacks "
            f"{', '.join(map(repr, unknown_labels))}. Use a parser or trees with the labels of "
            f"one of: {', '.join(schemes())}."
        )
    return best
