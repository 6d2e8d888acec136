import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.kernels.ragged import from_rows
from phrasemill.text.buckets import NEIGHBOURS, closest_earlier, needed_entries, outer_entries

# Values that are equal modulo a power of two make the kernel's upper bound too high.
SETS = st.frozensets(st.sampled_from([*range(6), *range(1 << 20, (1 << 20) + 4)]), min_size=1)


def compared(members, row):
    earlier = [other for other in members if other < row]
    return {*earlier[:1], *earlier[-NEIGHBOURS:]}


@given(st.lists(st.tuples(SETS, st.frozensets(st.integers(0, 2))), max_size=60))
def test_a_set_is_compared_with_the_first_and_the_last_ones_of_its_buckets(rows):
    sets = from_rows([sorted(values) for values, _ in rows], np.zeros(0, np.uint32))
    keys = from_rows([keys for _, keys in rows], np.zeros(0, np.int64))
    buckets = {key: [n for n, row in enumerate(rows) if key in row[1]] for key in range(3)}
    expected = []
    for row, (own, own_keys) in enumerate(rows):
        others = {other for key in own_keys for other in compared(buckets[key], row)}
        found = [(len(own & rows[n][0]) / len(own | rows[n][0]), n) for n in others]
        expected.append(max(found, default=(0, -1)))
    assert list(zip(*closest_earlier(sets, keys), strict=True)) == expected


@given(st.lists(st.integers(0, 2), min_size=1, max_size=120), st.integers(1, 50))
def test_the_ends_of_the_parts_buckets_hold_all_that_later_parts_need(keys, size):
    keys = np.array(keys)
    starts = range(0, len(keys), size)
    ends = np.concatenate([start + outer_entries(keys[start : start + size]) for start in starts])
    ends = ends[np.lexsort((ends, keys[ends]))]
    needed, parts = needed_entries(keys[ends], ends // size)
    expected = {
        (other, row // size)
        for row, key in enumerate(keys)
        for other in compared(np.flatnonzero(keys == key), row)
        if other // size < row // size
    }
    assert sorted(zip(ends[needed], parts, strict=True)) == sorted(expected)
