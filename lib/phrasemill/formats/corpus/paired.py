"""Pairs the segments of a source file with those of a target file, by key or by position."""

import logging
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

from phrasemill.errors import UserError
from phrasemill.formats import encodings
from phrasemill.formats.corpus.base import UNDECODABLE, UNTRANSLATED, RawPair, Segment

log = logging.getLogger(__name__)

_Files = tuple[str, str]
_Rows = Iterator[tuple[Segment | None, Segment | None]]
_MISSING = Segment(0, "", UNTRANSLATED)
_KEY_SAMPLE_ROWS = 50_000


def pair_segments(
    files: _Files, sources: Iterator[Segment], targets: Iterator[Segment]
) -> Iterator[RawPair]:
    """Yield pairs with the source's file and line, or the target's if only it has a problem."""
    first_source, first_target = next(sources, None), next(targets, None)
    keyed = first_source and first_source.key and first_target and first_target.key
    rest = zip_longest(sources, targets)
    rows = chain([(first_source, first_target)], rest) if first_source or first_target else rest
    if keyed:
        start = list(islice(rows, _KEY_SAMPLE_ROWS))
        rows = chain(start, rows)
        keys = ({segment.key for segment in side if segment} for side in zip(*start, strict=True))
        if set.intersection(*keys):
            return _by_key(files, rows)
        log.warning("%s and %s have no id in common, and are paired by position.", *files)
    return _by_position(files, rows)


def _by_position(files: _Files, rows: _Rows) -> Iterator[RawPair]:
    for count, (source, target) in enumerate(rows):
        if source is not None and target is not None:
            yield _pair(files, source, target)
        else:
            yield from _extra_lines(files, count, chain([(source, target)], rows))


def _extra_lines(files: _Files, paired: int, rows: _Rows) -> Iterator[RawPair]:
    """Handle the extra lines of the longer file: blank ones are empty pairs, others an error."""
    extra, longer, blank = 0, 0, True
    for source, target in rows:
        extra, longer = extra + 1, int(source is None)
        blank = blank and not (source or target or _MISSING).text.strip()
    counts = [paired, paired]
    counts[longer] += extra
    unequal = f"{files[0]} has {counts[0]} lines and {files[1]} has {counts[1]}."
    if not blank:
        raise UserError(
            f"{unequal} Line N of one must be the translation of line N of the other: find the "
            "missing or extra lines, and mend the files."
        )
    log.warning("%s The extra ones are blank, and count as empty pairs.", unequal)
    yield from (RawPair(files[longer], line + 1, "", "") for line in range(paired, paired + extra))


def _by_key(files: _Files, rows: _Rows) -> Iterator[RawPair]:
    """Yield pairs in the source's order. Only segments that are out of order are buffered."""
    sources: deque[Segment] = deque()
    targets: defaultdict[object, deque[Segment]] = defaultdict(deque)

    def take(key: object) -> Segment:
        """Pop the first target with this key. Concatenated files may use a key several times."""
        queue = targets.pop(key, None) or deque([_MISSING])
        if len(queue) > 1:
            targets[key] = queue
        return queue.popleft()

    for source, target in rows:
        if source is not None:
            sources.append(source)
        if target is not None:
            targets[target.key].append(target)
        while sources and sources[0].key in targets:
            yield _pair(files, sources[0], take(sources.popleft().key))
    for source in sources:
        yield _pair(files, source, take(source.key))
    for target in chain.from_iterable(targets.values()):
        yield RawPair(files[1], target.line, "", target.text, UNTRANSLATED)


def _pair(files: _Files, source: Segment, target: Segment) -> RawPair:
    problem = target.problem
    if not target.text.isascii() and encodings.UNDECODABLE.search(target.text):
        problem = UNDECODABLE
    if problem and target.line and not source.problem:
        return RawPair(files[1], target.line, source.text, target.text, problem)
    return RawPair(files[0], source.line, source.text, target.text, source.problem or problem)
