"""A slow, obvious version of the symmetrisation heuristics, on sets of links."""

from itertools import product


def slow_symmetrize(forward, reverse, name):
    if name == "union":
        return forward | reverse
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
