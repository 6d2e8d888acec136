"""Spacing and typography, learned from raw text: what stands between two tokens, and how a token
with a quote, an apostrophe or an ellipsis is written.

The gap between two tokens is predicted from counts at four levels, each smoothed towards the one
below: the two tokens; one token and the other's class; the two classes; each mark of punctuation
alone. Under them lies a default from Unicode's categories. A word's class is the script of its
nearest character. A mark of punctuation is a class of its own, and a quote has one for opening and
one for closing.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import regex

from phrasemill.text.offsets import Span, gaps_between
from phrasemill.text.scripts import HAN_AND_KANA, SOUTHEAST_ASIAN, SPACE, UNSPACED

GAP, FORM, CHARACTER, HEADING = "gap", "form", "character", "heading"

# A space never stands in a token, so these cannot be mistaken for one.
_ANY, _EDGE = "", "line edge"
_OPENING, _CLOSING = " opening", " closing"
_CLASS = "class "

_SMOOTHING = 3.0
_PAIR_SMOOTHING = 0.5
_WELL_ATTESTED = 100
"""Until two classes have been seen this often, a pair of tokens is written as it was the one time
that it was seen. After that, one exception is more likely a typing error."""
_SETTLED_SHARE = 0.995
_OWN_FORM_SHARE = 0.9

_QUOTES = frozenset("\"'")
_BEFORE_OPENING, _AFTER_CLOSING = frozenset([*":([", _EDGE]), frozenset([*",.;:)]!?", _EDGE])
_VARIABLE = regex.compile(r"\.\.\.|['\"-]")
_INVISIBLE = regex.compile(r"\p{Cf}")
_PLAIN_SPACES = regex.compile(r"[\x00-\x20\x7f-\x9f\u2028\u2029]+")
_ISOLATES = regex.compile("[\u2066-\u2069\u202a-\u202e]")
_SCRIPTS = regex.compile(
    rf"(?P<Han>[{HAN_AND_KANA}])|(?P<Thai>{SOUTHEAST_ASIAN})|(?P<Hangul>\p{{Hangul}})"
    r"|(?P<digit>\p{N})|(?P<Latin>\p{Latin})|(?P<letter>[\p{L}\p{M}])",
    regex.V1,
)
_NO_SPACE_AROUND = regex.compile(
    rf"{UNSPACED}|[\u3000-\u303f\uff00-\uff65{SPACE}/\u0f0b]", regex.V1
)
_NO_SPACE_BEFORE = regex.compile(
    r"[\p{Pe}\p{Pf}\p{Terminal_Punctuation}%\u2030\u066a\u2026\u00b0\u00ae\u2122]"
)
_NO_SPACE_AFTER = regex.compile(r"[\p{Ps}\p{Pi}\u00bf\u00a1#$\u00a3]")


class Count(NamedTuple):
    """A row of the table `typography`."""

    kind: str
    left: str
    right: str
    text: str
    count: int  # type: ignore[assignment]


class Typography:
    """`mask` gives the token that stands for a protected one, and any other token as it is."""

    def __init__(self, counts: Iterable[Count], mask: Callable[[str], str]) -> None:
        self._mask = mask
        self._counts: dict[tuple[str, str, str], dict[str, int]] = defaultdict(dict)
        for kind, left, right, text, count in counts:
            self._counts[kind, left, right][text] = count
        self._gap = lru_cache(1 << 16)(self._likeliest_gap)

    @property
    def keeps_title_case(self) -> bool:
        """Whether a heading in title case is translated by one. Without evidence it is."""
        return self._commonest(HEADING, "title") != "plain"

    def join(self, tokens: Sequence[str]) -> str:
        forms, gaps = self.typeset(tokens)
        return "".join(gap + form for gap, form in zip(gaps, [*forms, ""], strict=True))

    def typeset(self, tokens: Sequence[str]) -> tuple[list[str], list[str]]:
        """Each token as it is written; and the gap before each, and after the last."""
        if not tokens:
            return [], [""]
        keys = _keys(tokens, self._mask)
        gaps = [self._gap(*pair) for pair in pairwise([_EDGE, *keys, _EDGE])]
        if not _isolates_are_closed("".join(gaps)):
            gaps = [_ISOLATES.sub("", gap) for gap in gaps]
        return [self._form(*each) for each in zip(tokens, keys, strict=True)], gaps

    def _form(self, token: str, key: str) -> str:
        if self._mask(token) != token or not _VARIABLE.search(token):
            return token.replace(SPACE, " ")
        if token in _QUOTES:
            return self._commonest(FORM, key) or token
        own = self._commonest(FORM, key)
        if own and len(own) == len(token):  # the key is in lower case
            return "".join(
                new if old in "'\"-" else old for old, new in zip(token, own, strict=True)
            )
        return _VARIABLE.sub(lambda mark: self._commonest(CHARACTER, mark[0]) or mark[0], token)

    def _commonest(self, kind: str, key: str) -> str | None:
        counts = self._counts.get((kind, key, _ANY))
        return max(sorted(counts), key=counts.__getitem__) if counts else None

    def _likeliest_gap(self, left: str, right: str) -> str:
        classes = _class_of(left, -1), _class_of(right, 0)
        by_classes = self._smoothed(self._by_sides(left, right), [classes])
        by_one_token = self._smoothed(by_classes, _one_token_contexts(left, right))
        seen = sum(self._counts.get((GAP, *classes), {}).values())
        weight = _PAIR_SMOOTHING if seen < _WELL_ATTESTED else _SMOOTHING
        final = self._smoothed(by_one_token, [(left, right)], weight)
        return max(sorted(final), key=final.__getitem__)

    def _by_sides(self, left: str, right: str) -> dict[str, float]:
        """There is a space only if both tokens allow one."""
        if _EDGE in (left, right):
            return {"": 1.0}
        contexts = (_class_of(left, -1), _ANY), (_ANY, _class_of(right, 0))
        spaced = 1.0
        spaces: Counter[str] = Counter({" ": 1})
        for context, attaches in zip(contexts, _attach_by_default(left, right), strict=True):
            spaced *= 1 - self._smoothed({"": float(attaches)}, [context])[""]
            spaces.update(self._counts.get((GAP, *context), {}))
        del spaces[""]
        return {"": 1 - spaced} | {gap: spaced * n / spaces.total() for gap, n in spaces.items()}

    def _smoothed(
        self,
        prior: dict[str, float],
        contexts: Iterable[tuple[str, str]],
        weight: float = _SMOOTHING,
    ) -> dict[str, float]:
        """The contexts' counts, plus `weight` observations that are spread as the prior is."""
        counts: Counter[str] = Counter()
        for context in contexts:
            counts.update(self._counts.get((GAP, *context), {}))
        total = counts.total() + weight
        return {
            gap: (counts[gap] + weight * prior.get(gap, 0)) / total for gap in {*counts, *prior}
        }


def count_typography(
    lines: Iterable[tuple[str, Sequence[str], Sequence[Span]]], mask: Callable[[str], str]
) -> list[Count]:
    """The model's counts, from each line's raw text, its tokens and their spans."""
    gaps: Counter[tuple[str, str, str]] = Counter()
    forms: Counter[tuple[str, str, str]] = Counter()
    for raw, tokens, spans in lines:
        keys, between = _keys(tokens, mask), gaps_between(spans, raw)
        between[0], between[-1] = between[0].strip(), between[-1].strip()
        gaps.update(zip([_EDGE, *keys], [*keys, _EDGE], between, strict=True))
        forms.update(
            (key, token, raw[start:end])
            for key, token, (start, end) in zip(keys, tokens, spans, strict=True)
            if not token.isalnum() and _VARIABLE.search(token) and mask(token) == token
        )
    return sorted([*_gap_counts(gaps), *_form_counts(forms)])


def _gap_counts(seen: Counter[tuple[str, str, str]]) -> Iterator[Count]:
    by_classes: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    rows = []
    for (left, right, gap), count in seen.items():
        gap = gap if gap in ("", " ") else _PLAIN_SPACES.sub(" ", gap)
        # Marks of direction are kept only for the very pair of tokens that had them.
        visible = gap if gap in ("", " ") else _INVISIBLE.sub("", gap)
        if not visible or visible.isspace():
            classes = _class_of(left, -1), _class_of(right, 0)
            by_classes[classes][visible] += count
            rows.append((left, right, classes, gap, visible, count))
    contexts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (left, right), counts in by_classes.items():
        contexts[left, right] = counts
        if _EDGE not in (left, right) and _is_mark(left) != _is_mark(right):
            contexts[(left, _ANY) if _is_mark(left) else (_ANY, right)].update(counts)
    # Where two classes nearly always have the same gap, only the exceptions' tokens are stored.
    usual = {
        classes: gap
        for classes, counts in by_classes.items()
        for gap, count in counts.items()
        if count >= max(_SETTLED_SHARE * counts.total(), _WELL_ATTESTED)
    }
    lexical = [
        (context, gap if context == (left, right) else visible, count, gap != usual.get(classes))
        for left, right, classes, gap, visible, count in rows
        for context in {(left, right), *_one_token_contexts(left, right)} - {classes}
    ]
    needed = {context for context, _, _, is_exception in lexical if is_exception}
    for context, gap, count, _ in lexical:
        if context in needed:
            contexts[context][gap] += count
    for left, right, classes, gap, visible, count in rows:
        if classes == (left, right) and gap != visible:  # two marks are their own classes
            contexts[classes].update({gap: count, visible: -count})
    for (left, right), counts in contexts.items():
        yield from (Count(GAP, left, right, gap, n) for gap, n in counts.items() if n)


def _form_counts(seen: Counter[tuple[str, str, str]]) -> Iterator[Count]:
    forms: dict[str, Counter[str]] = defaultdict(Counter)
    characters: dict[str, Counter[str]] = defaultdict(Counter)
    for (key, token, written), count in seen.items():
        if token == "...":
            characters[token][written or token] += count
        elif len(written) == len(token):
            pairs = list(zip(token.lower(), written, strict=False))
            forms[key]["".join(new if old in "'\"-" else old for old, new in pairs)] += count
            for old, new in pairs if token not in _QUOTES else ():
                if old in "'\"-":
                    characters[old][new] += count
    commonest = {mark: max(sorted(each), key=each.__getitem__) for mark, each in characters.items()}
    for mark, counts in characters.items():
        yield from (Count(CHARACTER, mark, _ANY, text, n) for text, n in counts.items())
    for key, counts in forms.items():
        form = max(sorted(counts), key=counts.__getitem__)
        usual = _VARIABLE.sub(lambda mark: commonest.get(mark[0], mark[0]), key)
        is_own = form != usual and counts[form] >= _OWN_FORM_SHARE * counts.total()
        if is_own or key.endswith((_OPENING, _CLOSING)):
            yield Count(FORM, key, _ANY, form, counts[form])


def _keys(tokens: Sequence[str], mask: Callable[[str], str]) -> list[str]:
    """The tokens masked and in lower case, with each quote marked as opening or closing."""
    keys = [mask(token).lower() for token in tokens]
    for quote in _QUOTES.intersection(keys):
        positions = [position for position, key in enumerate(keys) if key == quote]
        # Adjacent quotes have one role, unless they are the line's only two: an empty string.
        runs = [[position] for position in positions]
        if len(positions) > 2:
            groups = groupby(enumerate(positions), lambda each: each[1] - each[0])
            runs = [[position for _, position in group] for _, group in groups]
        depth = 0
        for number, run in enumerate(runs):
            before = tokens[run[0] - 1] if run[0] else _EDGE
            after = tokens[run[-1] + 1] if run[-1] + 1 < len(tokens) else _EDGE
            is_last = number + 1 == len(runs)
            if after == _EDGE or (after in _AFTER_CLOSING and (depth or is_last)):
                opens = False
            elif before in _BEFORE_OPENING or (len(run) > depth and not is_last):
                opens = True
            else:
                # A last `'` that closes nothing is an apostrophe: `the buses' stop`.
                opens = not depth and quote == '"' and before not in ".!?"
            depth = max(depth + (len(run) if opens else -len(run)), 0)
            for position in run:
                keys[position] += _OPENING if opens else _CLOSING
    return keys


@lru_cache(1 << 16)
def _class_of(key: str, side: int) -> str:
    """The class that a token shows to its neighbour: `side` is 0 on its left, -1 on its right."""
    if key == _EDGE or key.endswith((_OPENING, _CLOSING)):
        return key
    if len(key) > 2 and key[0] == "⟦":
        return f"{_CLASS}Latin"
    if not any(map(str.isalnum, key)) and not _SCRIPTS.match(key):
        return key
    if key[side] in "'\u2019":
        return f"{_CLASS}apostrophe"
    letters = (_SCRIPTS.match(character) for character in (key[::-1] if side else key))
    return f"{_CLASS}{next((match.lastgroup for match in letters if match), 'letter')}"


def _is_mark(token_class: str) -> bool:
    return not token_class.startswith(_CLASS)


def _one_token_contexts(left: str, right: str) -> list[tuple[str, str]]:
    """A word beside the other token's class."""
    left_class, right_class = _class_of(left, -1), _class_of(right, 0)
    contexts = [] if _is_mark(left_class) else [(left, right_class)]
    return contexts + ([] if _is_mark(right_class) else [(left_class, right)])


def _attach_by_default(left: str, right: str) -> tuple[bool, bool]:
    """Whether each token is written against the other, by its Unicode category."""
    last = '"' if left.endswith(_CLOSING) else left[-1]
    opens = _NO_SPACE_AFTER.match(last) and (last not in "#$\u00a3" or right[0].isdigit())
    if _is_mark(_class_of(right, 0)):
        closes = right.endswith(_CLOSING) or _NO_SPACE_BEFORE.match(right)
    else:
        closes = right[0] == "'"
    return (
        bool(opens or left.endswith(_OPENING) or _NO_SPACE_AROUND.match(last))
        or (last == "'" and len(left) > 1),
        bool(closes or _NO_SPACE_AROUND.match(right[0])),
    )


def _isolates_are_closed(text: str) -> bool:
    depth = 0
    for mark in _ISOLATES.findall(text):
        depth += -1 if mark in "\u2069\u202c" else 1
        if depth < 0:
            return False
    return depth == 0
