"""Finds the output tokens that keep the user's own text.

These are protected spans, which replace their masks, supplied translations, and words that pass
through untranslated.
"""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from phrasemill.text.masking import MASKS, outside_tags, unmatched_span
from phrasemill.text.offsets import gaps_between
from phrasemill.text.pipeline import TextPipeline
from phrasemill.text.protected import ADDRESS, PLACEHOLDER, TAG
from phrasemill.translate.supplied_options import InputLine

_CONTROLS = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029]")
"""Written as spaces, so that a translation is one line for every reader."""


@dataclass
class OutputToken:
    token: str
    sources: list[int] = field(default_factory=list)
    """The input tokens that it is linked to."""
    copy_of: int | None = None
    """The input token that it is the same as."""
    text: str | None = None
    """How it is written, where the user's text decides that."""
    gap: str | None = None
    """What stands before it, inside a supplied translation."""


class TypedLine:
    """An input line with each token's raw text, and the gaps around it."""

    def __init__(self, line: InputLine, recased: Sequence[str], pipeline: TextPipeline) -> None:
        assert pipeline.protected is not None
        raw = _CONTROLS.sub(" ", pipeline.repair(line.text))
        spans = pipeline.locate(line.tokens, line.text)
        self.cased, self.recased, self.supplied = line.tokens, recased, line.supplied
        self.texts = [raw[start:end] for start, end in spans]
        self.gaps = gaps_between(spans, raw)
        self.masks = [pipeline.mask_of(token) for token in line.tokens]
        self.tag_pairs = pipeline.protected.tag_pairs(line.tokens)
        self.decoded = outside_tags(line.tokens, pipeline.protected)
        """The positions of the tokens that the decoder saw."""


def copy_input(
    line: TypedLine,
    tokens: Sequence[str],
    links: Sequence[tuple[int, int]],
    target: TextPipeline,
    known: Container[str],
) -> list[OutputToken]:
    """The output with each protected span exactly once. `known` are the model's target words."""
    output = [OutputToken(token) for token in tokens]
    for source, position in links:
        output[position].sources.append(source)
    replaced = _copy_supplied(line, output, target)
    spans = [i for i in line.decoded if line.masks[i] in MASKS and i not in replaced]
    output = _copy_spans(line, spans, _without_foreign_spans(line, output, target))
    for each in output:
        same = (i for i in each.sources if line.recased[i] == each.token)
        if each.text is None and (copied := next(same, None)) is not None:
            each.copy_of = copied
            is_word = any(map(str.isalnum, each.token)) and line.cased[copied] == each.token
            if is_word or each.token not in known:
                each.text = line.texts[copied]
    return output


def _copy_supplied(line: TypedLine, output: list[OutputToken], target: TextPipeline) -> set[int]:
    """Returns the input positions that supplied translations have replaced."""
    replaced = {i for each in line.supplied if each.exclusive for i in range(each.start, each.end)}
    tokens = [each.token for each in output]
    for option in sorted(line.supplied, key=lambda option: -len(option.tokens)):
        size, span = len(option.tokens), range(option.start, option.end)
        for start in range(len(output) - size + 1 if size and option.text else 0):
            window = output[start : start + size]
            if tokens[start : start + size] == option.tokens and all(
                each.text is None and any(i in span for i in each.sources) for each in window
            ):
                text = _CONTROLS.sub(" ", target.repair(option.text or ""))
                spans = target.locate(option.tokens, text)
                gaps = [None, *gaps_between(spans, text)[1:-1]]
                for each, (first, last), gap in zip(window, spans, gaps, strict=True):
                    each.text, each.gap = text[first:last], gap
                replaced.update(span)
                break
    return replaced


def _without_foreign_spans(
    line: TypedLine, output: list[OutputToken], target: TextPipeline
) -> list[OutputToken]:
    """Drop spans that a model adds, unless they are part of the whole line's stored translation."""
    assert target.protected is not None
    kept = []
    for each in output:
        stored = None if each.text else unmatched_span(each.token)
        each.token = stored or each.token
        kind = None if each.text else target.protected.kind(each.token)
        if kind and (each.token in line.cased or kind == TAG):
            continue
        if stored or kind not in (PLACEHOLDER, ADDRESS):
            kept.append(each)
    return kept


def _copy_spans(line: TypedLine, spans: list[int], output: list[OutputToken]) -> list[OutputToken]:
    """Give each mask the span that it is linked to, or else the first one left of its kind."""
    masks = [each for each in output if each.text is None and each.token in MASKS]
    for linked_only in (True, False):
        for each in masks:
            fitting = (i for i in spans if line.masks[i] == each.token)
            source = next((i for i in fitting if i in each.sources or not linked_only), None)
            if source is not None:
                spans.remove(source)
                each.token, each.text = line.cased[source], line.texts[source]
                each.sources, each.copy_of = [source], source
    output = [each for each in output if each.text is not None or each.token not in MASKS]
    for source in spans:  # a model has dropped it: it follows the translation of the text before
        earlier = [j for j, each in enumerate(output) if any(i < source for i in each.sources)]
        span = OutputToken(line.cased[source], [source], source, line.texts[source])
        output.insert(max(earlier, default=-1) + 1, span)
    return output
