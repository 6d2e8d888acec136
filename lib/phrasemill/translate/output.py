"""Writes the decoder's tokens as text: cased, spaced, and with the input's tags and spans."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import regex

from phrasemill.decoder.options import TargetVocabulary
from phrasemill.rerank.lists import CandidateList
from phrasemill.text.masking import MASKS
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.scripts import UNSPACED
from phrasemill.translate.copying import OutputToken, TypedLine, copy_input
from phrasemill.translate.supplied_options import InputLine
from phrasemill.translate.tags import place_tags

_SPACED_BY_LANGUAGE = frozenset([*".,:;!?\"'%", "..."])
"""The target language decides the spaces at these, also beside text that is copied."""
_SPACED_WORD = regex.compile(r"[\p{Cased}\p{N}]")
_UNSPACED = regex.compile(rf"{UNSPACED}|[\p{{Hangul}}\u3000-\u303f\uff00-\uff65]", regex.V1)
_INVISIBLE = regex.compile(r"\p{Cf}")


class Output(NamedTuple):
    text: str
    tokens: list[str]
    links: list[tuple[int, int]]


class OutputWriter:
    def __init__(
        self, source: TextPipeline, target: TextPipeline, vocabulary: TargetVocabulary
    ) -> None:
        self._source, self._target, self._vocabulary = source, target, vocabulary

    def write(self, line: InputLine, candidates: CandidateList, rank: int) -> Output:
        tokens, links = candidates.tokens(rank), candidates.word_links(rank)
        if self._target.protected is None or not line.tokens:
            return Output(self._target.restore(tokens), tokens, links)
        typed = TypedLine(line, candidates.source, self._source)
        output = copy_input(typed, tokens, links, self._target, self._vocabulary.ids)
        forms, gaps = self._target.typography.typeset(self._cased(typed, output))
        for position, each in enumerate(output):
            forms[position] = forms[position] if each.text is None else each.text
        for position, (left, right) in enumerate(pairwise(output), 1):
            own = right.gap if right.gap is not None else self._typed_gap(typed, left, right)
            gaps[position] = gaps[position] if own is None else own
        return _with_tags(typed, output, forms, gaps)

    def _cased(self, line: TypedLine, output: list[OutputToken]) -> list[str]:
        """The tokens with capitals at the starts of sentences, or in the style of a heading."""
        tokens, rules = [each.token for each in output], self._target.case_rules
        if self._target.casing == "keep" or not self._target.has_case:
            return tokens
        cased = rules.capitalize_starts(tokens)
        typed_starts = self._source.case_rules.sentence_starts(line.cased)
        for each, token in zip(output, cased, strict=True):
            # A word that was typed at a start without a capital is meant to have none.
            is_free = each.gap is None and each.copy_of not in typed_starts
            if each.text and token != each.token and is_free:
                each.text = rules.capitalize(each.text)
        heading = self._source.case_rules.heading(line.cased)
        restyle: Callable[[str], str]
        if heading == "capitals" and line.cased != line.recased:
            restyle = rules.upper
        elif heading == "title" and self._target.typography.keeps_title_case:
            restyle = rules.title_word
        else:
            return cased
        return [
            token if self._target.mask_of(token) in MASKS else restyle(token) for token in cased
        ]

    def _typed_gap(self, line: TypedLine, left: OutputToken, right: OutputToken) -> str | None:
        """The input's own gap, where that holds between these two tokens."""
        if left.copy_of is None and right.copy_of is None:
            return None
        if left.copy_of is not None and right.copy_of is not None:
            gap = _gap_between(line, left.copy_of, right.copy_of)
            own = [self._is_own_text(line, each) for each in (left, right)]
            others = (each for each, is_own in zip((left, right), own, strict=True) if not is_own)
            if gap is not None and (
                (not gap and _is_inside_word(line, right.copy_of))
                or (any(own) and all(each.token not in _SPACED_BY_LANGUAGE for each in others))
            ):
                return gap
        for copy, word, step in ((left, right, 1), (right, left, -1)):
            if copy.copy_of is None or not _SPACED_WORD.match(word.token):
                continue
            if copy.token in _SPACED_BY_LANGUAGE or _UNSPACED.match(copy.token):
                continue
            neighbour = copy.copy_of + step
            if not 0 <= neighbour < len(line.cased) or _UNSPACED.match(line.cased[neighbour]):
                continue
            boundary = max(copy.copy_of, neighbour)
            gap = _INVISIBLE.sub("", line.gaps[boundary])
            if neighbour in word.sources and not gap and _is_inside_word(line, boundary):
                return gap  # `file%s`, `and/or`
            is_symbol = self._is_own_text(line, copy) and not _is_word(line, copy.copy_of)
            if is_symbol and _is_word(line, neighbour):
                return gap  # a symbol that the corpus does not have
        return None

    def _is_own_text(self, line: TypedLine, each: OutputToken) -> bool:
        """Whether a copy is protected, or unknown to the model."""
        assert each.copy_of is not None
        return line.masks[each.copy_of] in MASKS or each.token not in self._vocabulary.ids


def _is_word(line: TypedLine, position: int) -> bool:
    return line.masks[position] in MASKS or any(map(str.isalnum, line.cased[position]))


def _gap_between(line: TypedLine, left: int, right: int) -> str | None:
    """None unless the decoder saw the two side by side, in a script with spaces."""
    if not 0 < right - left < len(line.cased) or any(left < i < right for i in line.decoded):
        return None
    if _UNSPACED.match(line.cased[left][-1]) or _UNSPACED.match(line.cased[right]):
        return None
    return _INVISIBLE.sub("", max(line.gaps[left + 1 : right + 1], key=len))


def _is_inside_word(line: TypedLine, boundary: int) -> bool:
    """Whether words stand on both sides of the gap before this token, with no space between."""

    def reaches_word(position: int, step: int) -> bool:
        while 0 <= position < len(line.cased) and not _UNSPACED.match(line.cased[position]):
            if position in line.decoded and _is_word(line, position):
                return True
            if line.gaps[position + (step > 0)]:
                break
            position += step
        return False

    return reaches_word(boundary - 1, -1) and reaches_word(boundary, 1)


def _with_tags(
    line: TypedLine, output: Sequence[OutputToken], forms: Sequence[str], gaps: Sequence[str]
) -> Output:
    """Join the tokens, with the paired tags and the spaces at the ends of the input."""
    placed = place_tags(line.tag_pairs, [each.sources for each in output], len(line.cased))
    closing = {last for _, last in line.tag_pairs}
    pieces = [_INVISIBLE.sub("", line.gaps[0])]
    tokens: list[str] = []
    links: list[tuple[int, int]] = []
    for position, (tags, gap) in enumerate(zip(placed, gaps, strict=True)):
        pieces.append(_boundary(line, tags, closing, gap) if tags else gap)
        links += [(tag, len(tokens) + number) for number, tag in enumerate(tags)]
        tokens += [line.cased[tag] for tag in tags]
        if position < len(output):
            pieces.append(forms[position])
            links += [(source, len(tokens)) for source in output[position].sources]
            tokens.append(output[position].token)
    pieces.append(_INVISIBLE.sub("", line.gaps[-1]))
    return Output("".join(pieces), tokens, sorted(links))


def _boundary(line: TypedLine, tags: list[int], closing: set[int], gap: str) -> str:
    """The tags between two tokens. Spaces inside a pair stay as typed, and `gap` goes outside."""
    # The gap goes after the tags that close something from before.
    split = next((number for number, tag in enumerate(tags) if tag not in closing), len(tags))
    texts, has_typed_gap = [], False
    for number, tag in enumerate(tags):
        follows_in_input = number > 0 and tags[number - 1] == tag - 1
        before = line.gaps[tag] if tag in closing or follows_in_input else ""
        next_follows = tags[number + 1 : number + 2] == [tag + 1]
        after = "" if tag in closing or next_follows else line.gaps[tag + 1]
        has_typed_gap |= bool(before or after) or (follows_in_input and number == split)
        texts.append(before + line.texts[tag] + after)
    return "".join([*texts[:split], "" if has_typed_gap else gap, *texts[split:]])
