"""Puts paired tags around the translation of what they enclosed, well nested."""

from collections.abc import Collection, Sequence

TagPair = tuple[int, int]
"""The input positions of an opening tag and its closing tag."""
Span = tuple[int, int]
"""Of output tokens."""

_OUTSIDE_COST = 0.6
"""Of enclosing a word that translates text outside the tags. Below 1, so one such word is enclosed
rather than a translation of the inside left out."""


def place_tags(
    pairs: Sequence[TagPair], sources: Sequence[Collection[int]], source_length: int
) -> list[list[int]]:
    """The tags that stand before each output token, and after the last, in their order.

    Tags are given by their source positions: `pairs` is sorted and well nested. `sources` has the
    source positions that each output token is linked to.
    """
    placed: list[list[int]] = [[] for _ in range(len(sources) + 1)]
    children: dict[TagPair, list[TagPair]] = {(-1, source_length): []}
    ancestors = [(-1, source_length)]
    for pair in pairs:
        while ancestors[-1][1] < pair[0]:
            ancestors.pop()
        children[ancestors[-1]].append(pair)
        children[pair] = []
        ancestors.append(pair)

    # Depth first with an explicit stack, since tags may nest deeper than Python's calls.
    stack: list[tuple[TagPair, int, int, bool]] = [(ancestors[0], 0, len(sources), False)]
    while stack:
        pair, start, end, is_closing = stack.pop()
        if is_closing:
            placed[end].append(pair[1])
            continue
        if pair[0] >= 0:
            placed[start].append(pair[0])
            stack.append((pair, start, end, True))
        spans = _project(pair, children[pair], sources, start, end)
        stack += [(child, *span, False) for span, child in sorted(spans, reverse=True)]
    return placed


def _project(
    parent: TagPair,
    pairs: list[TagPair],
    sources: Sequence[Collection[int]],
    start: int,
    end: int,
) -> list[tuple[Span, TagPair]]:
    """For sibling pairs, spans of `start` to `end` that do not overlap."""
    spans: list[tuple[Span, TagPair]] = []
    taken: set[int] = set()
    empty = []
    for pair in pairs:
        if pair == (parent[0] + 1, parent[1] - 1):
            span: Span | None = (start, end)
        else:
            span = _best_span(pair, sources, range(start, end), taken)
        if span:
            spans.append((span, pair))
            taken.update(range(*span))
        else:
            empty.append(pair)
    spans = _close_gaps(parent, sorted(spans), sources, start, end)
    for pair in empty:  # it follows the translation of the text before it
        earlier = [j for j in range(start, end) if any(i < pair[0] for i in sources[j])]
        position = max(earlier, default=start - 1) + 1
        position = next((last for (first, last), _ in spans if first < position < last), position)
        spans.append(((position, position), pair))
    return spans


def _close_gaps(
    parent: TagPair,
    spans: list[tuple[Span, TagPair]],
    sources: Sequence[Collection[int]],
    start: int,
    end: int,
) -> list[tuple[Span, TagPair]]:
    """Where the input has no text between two tags, words without links go inside one of them."""
    closed, previous_tag = [], parent[0]
    for number, ((first, last), pair) in enumerate(spans):
        if pair[0] == previous_tag + 1 and not any(sources[start:first]):
            first = start
        if number + 1 == len(spans) and pair[1] + 1 == parent[1] and not any(sources[last:end]):
            last = end
        closed.append(((first, last), pair))
        start, previous_tag = last, pair[1]
    return closed


def _best_span(
    pair: TagPair, sources: Sequence[Collection[int]], allowed: range, taken: set[int]
) -> Span | None:
    """The span with the most translations of the inside and the fewest others (Kadane)."""
    best, best_score, start, score = None, 0.0, allowed.start, 0.0
    for position in allowed:
        inside = any(pair[0] < source < pair[1] for source in sources[position])
        score += 1 if inside else -_OUTSIDE_COST * bool(sources[position])
        if score <= 0 or position in taken:
            start, score = position + 1, 0.0
        elif score > best_score:
            best, best_score = (start, position + 1), score
    return best
