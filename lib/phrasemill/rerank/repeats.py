"""Finds the lines of a dev set that mostly repeat earlier ones.

The translations of boilerplate rise and fall together, so a block of it decides the weights as if
it were many independent sentences.
"""

from collections.abc import Iterable, Iterator

_SHINGLE_BYTES = 24
"""About four words of German, or eight characters of Chinese."""
_REPEATED_SHARE = 0.5


def are_repeats(lines: Iterable[str]) -> Iterator[bool]:
    """Tell for each line whether over half of its shingles stand in earlier lines."""
    seen: set[bytes] = set()
    for line in lines:
        text = line.lower().encode()
        starts = range(max(len(text) - _SHINGLE_BYTES, 0) + 1)
        shingles = {text[start : start + _SHINGLE_BYTES] for start in starts}
        yield len(shingles & seen) > _REPEATED_SHARE * len(shingles)
        seen |= shingles
