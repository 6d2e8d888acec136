"""Finds the words of a Chinese sentence that must stay together when it is reordered.

These are a verb with its complements, and code, formulas and names in other scripts.
"""

import regex

from phrasemill.preorder.punctuation import PAUSES, paired_marks
from phrasemill.preorder.structure import SUFFIX, ReorderingTree

_PREDICATES = frozenset(("VV", "VA", "VC", "VE"))
POTENTIAL = frozenset("不得")
"""These stand between a verb and its complement, to say whether the result can be reached."""
_DIRECTIONAL = regex.compile("[上下进進出回过過起]?[来來去]|[上下进進出回起到住掉完]")
_CHINESE = regex.compile(r"[\p{Han}\u3000-\u303f\uff00-\uffef\u2014\u2018-\u201d\u2026]")


def verb_complements(structure: ReorderingTree, verb: int) -> range:
    """Return the suffixes and the resultative, directional and potential complements of a verb.

    They follow it at once and govern nothing else, as in 成 为, 反应 出来 and 检测 不 到.
    """
    tokens, heads, end = structure.tokens, structure.heads, verb + 1
    if structure.tags[verb] in _PREDICATES:
        for word in range(verb + 1, len(tokens)):
            if (
                heads[word] not in (verb, word + 1)
                or max(structure.attached[word], default=0) > word
            ):
                break
            is_complement = structure.roles[word] == SUFFIX or _DIRECTIONAL.fullmatch(tokens[word])
            if heads[word] == verb and is_complement:
                end = word + 1
            elif tokens[word] not in POTENTIAL:
                break
    return range(verb + 1, end)


def foreign_runs(tokens: list[str]) -> list[range]:
    """Return the runs of several tokens without Chinese characters, such as `shape [ n ] > 0`.

    A run ends at a pause outside brackets, and at a bracket whose partner is outside it.
    """
    inside = [not _CHINESE.search(token) for token in tokens]
    enclosed: set[int] = set()
    for start, end in paired_marks(tokens):
        if all(inside[start : end + 1]):
            enclosed.update(range(start, end))
        else:
            inside[start] = inside[end] = False
    runs, start = [], 0
    for word in range(len(tokens) + 1):
        if word == len(tokens) or not inside[word] or _is_pause(tokens, inside, word, enclosed):
            if word - start > 1:
                runs.append(range(start, word))
            start = word + 1
    return runs


def _is_pause(tokens: list[str], inside: list[bool], word: int, enclosed: set[int]) -> bool:
    """A full stop or a colon between two foreign tokens is part of a name, as in `os . path`."""
    if word in enclosed or tokens[word] not in PAUSES:
        return False
    between = 0 < word < len(tokens) - 1 and inside[word - 1] and inside[word + 1]
    return not (between and tokens[word] in ".:")


def rejoin_runs(structure: ReorderingTree, order: list[int]) -> list[int]:
    """Put each foreign run, in its old order, where its highest word has gone."""
    if not structure.foreign_runs:
        return order
    rank = {word: number for number, word in enumerate(structure.top_down())}
    replaced: dict[int, range] = {}
    for run in structure.foreign_runs:
        replaced |= dict.fromkeys(run, range(0))
        replaced[min(run, key=rank.__getitem__)] = run
    return [word for old in order for word in replaced.get(old, (old,))]
