"""Slow, obvious versions of the symmetrisation heuristics and of spelling similarity."""

import math
import re
from functools import cache
from itertools import product


def slow_symmetrize(forward, reverse, name):
    if name in ("union", "forward", "reverse"):
        return {"union": forward | reverse, "forward": forward, "reverse": reverse}[name]
    chosen = forward & reverse

    def unaligned_words(i, j):
        return all(i != a for a, _ in chosen) + all(j != b for _, b in chosen)

    steps = [s for s in product((-1, 0, 1), repeat=2) if "diag" in name or 0 in s]
    for _ in range(len(forward | reverse) if "grow" in name else 0):
        for i, j in sorted(forward | reverse):
            if unaligned_words(i, j) and any((i + a, j + b) in chosen for a, b in steps):
                chosen.add((i, j))
    for link in [*sorted(forward), *sorted(reverse)] if "final" in name else []:
        if unaligned_words(*link) >= (2 if name.endswith("and") else 1):
            chosen.add(link)
    return chosen


@cache
def common_subsequence(a, b):
    if not a or not b:
        return 0
    if a[0] == b[0]:
        return 1 + common_subsequence(a[1:], b[1:])
    return max(common_subsequence(a[1:], b), common_subsequence(a, b[1:]))


def skeleton(word):
    word = word.replace("ph", "f").replace("th", "t").replace("x", "ks")
    return re.sub(r"(\D)\1+", r"\1", word.translate(str.maketrans("cqzyjw", "kksiiv")))[:24]


@cache
def slow_similarity(first, second):
    """For words in ASCII."""
    shorter, longer = sorted(map(skeleton, (first, second)), key=len)
    common = common_subsequence(shorter, longer)
    points = 2 * common + 4 * (shorter[0] == longer[0])
    points -= 3 * (len(shorter) - common) + len(longer) - common
    return min(1, math.exp((points - 14) / 2)) if common and points >= 0 else 0
