import math
import random
from collections import Counter
from itertools import product

import numpy as np
import pyarrow as pa
import pytest

from phrasemill.alignment.counts import ONE
from phrasemill.joint.concepts import count_phrases, list_concepts
from phrasemill.joint.counts import KeyCounts, add_counts, highest, split_counts
from phrasemill.joint.lattice import MAX_JUMP
from phrasemill.joint.model import e_step, expected_counts, m_step, phrase_alignments
from phrasemill.kernels.hash_table import build_table
from phrasemill.phrases.extraction import find_spans
from phrasemill.phrases.sentences import read_aligned_batch
from phrasemill.phrases.span_hashes import hash_rows, hash_tokens, pair_keys

MAX_LENGTH, MIN_FREQUENCY = 3, 2


def random_corpus(seed):
    rng, corpus = random.Random(seed), []
    for _ in range(8):
        source, target = (rng.choices(words, k=rng.randint(1, 6)) for words in ("abc", "abx"))
        cells = list(product(range(len(source)), range(len(target))))
        corpus.append(
            (source, target, sorted(rng.sample(cells, rng.randint(0, min(len(cells), 4)))))
        )
    return corpus


def as_pairs(corpus):
    return pa.record_batch(
        {
            "source": [" ".join(source) for source, _, _ in corpus],
            "target": [" ".join(target) for _, target, _ in corpus],
            "links": pa.array([sum(links, ()) for *_, links in corpus], pa.list_(pa.int16())),
        }
    )


def concepts_of(pairs, max_length=MAX_LENGTH, min_frequency=MIN_FREQUENCY):
    frequent = highest(count_phrases(pairs, max_length), min_frequency, 10**6)
    return list_concepts(pairs, build_table(*frequent), max_length)


def ranges(words):
    return [
        range(start, end)
        for start in range(len(words))
        for end in range(start + 1, min(start + MAX_LENGTH, len(words)) + 1)
    ]


def text(words, positions):
    return " ".join(words[position] for position in positions)


def segmentations(pair, frequency):
    """Yield the lists of (source positions, target positions), and the words that stand alone."""
    source, target, links = pair
    consistent = [
        (f, e)
        for f, e in product(ranges(source), ranges(target))
        if all((i in f) == (j in e) for i, j in links) and any(i in f for i, _ in links)
    ]
    smallest = [
        min((span for span in consistent if j in span[1]), key=lambda s: len(s[0]) + len(s[1]))
        for _, j in links
        if any(j in e for _, e in consistent)
    ]
    allowed = [
        span
        for span in consistent
        if span in smallest
        or all(
            len(each) == 1 or frequency[side, text(pair[side], each)] >= MIN_FREQUENCY
            for side, each in enumerate(span)
        )
    ]
    linked = [{link[side] for link in links} for side in range(2)]

    def extend(chosen, j):
        used = [{position for span in chosen for position in span[side]} for side in range(2)]
        if j == len(target):
            left = [set(range(len(pair[side]))) - used[side] - linked[side] for side in range(2)]
            yield chosen, [([i], []) for i in left[0]] + [([], [k]) for k in left[1]]
            return
        if j not in linked[1] or not any(j in e for _, e in consistent):
            yield from extend(chosen, j + 1)
        for f, e in allowed:
            if e.start == j and not used[0] & set(f):
                yield from extend([*chosen, (f, e)], e.stop)

    return extend([], 0)


def expectations(corpus, concept_probability, jump_probability):
    frequency = Counter(
        (side, text(pair[side], each))
        for pair in corpus
        for side in range(2)
        for each in ranges(pair[side])
    )
    concepts, jumps, spans = Counter(), np.zeros(2 * MAX_JUMP + 1), Counter()
    for number, pair in enumerate(corpus):
        ways = []
        for chosen, alone in segmentations(pair, frequency):
            named = [(text(pair[0], f), text(pair[1], e)) for f, e in chosen + alone]
            ends = [0, *(f.stop for f, _ in chosen)]
            moves = [f.start - end + MAX_JUMP for (f, _), end in zip(chosen, ends, strict=False)]
            weight = math.prod([*map(concept_probability, named), *jump_probability[moves]])
            ways.append((weight, chosen, named, moves))
        for weight, chosen, named, moves in ways:
            share = weight / sum(way[0] for way in ways)
            np.add.at(jumps, moves, share)
            for concept in named:
                concepts[concept] += share
            for f, e in chosen:
                spans[number, f.start, f.stop, e.start, e.stop] += share
    return concepts, jumps, spans


def by_key(concepts):
    keys = pair_keys(*(hash_rows(hash_tokens(pa.array(x))) for x in zip(*concepts, strict=True)))
    return dict(zip(keys.tolist(), concepts.values(), strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_em_agrees_with_enumerating_the_segmentations(seed):
    corpus = random_corpus(seed)
    pairs = as_pairs(corpus)
    concepts, model = concepts_of(pairs), None
    rounds = [expectations(corpus, lambda concept: 1, np.ones(2 * MAX_JUMP + 1))]
    total, smoothed = rounds[0][0].total(), rounds[0][1] + 1
    rounds.append(
        expectations(corpus, lambda c: rounds[0][0][c] / total, smoothed / smoothed.sum())
    )
    for expected, expected_jumps, _ in rounds:
        counts, jumps = e_step(concepts, model)
        found = dict(zip(counts.keys.tolist(), counts.counts / ONE, strict=True))
        expected = by_key(expected)
        assert dict.fromkeys(expected, 0) | found == pytest.approx(expected, abs=0.005)
        assert jumps / ONE == pytest.approx(expected_jumps, abs=0.005)
        model = model or m_step(counts, jumps)

    rows = pa.table(phrase_alignments(concepts, model))
    spans = find_spans(read_aligned_batch(pairs), MAX_LENGTH)
    expected = [100 * rounds[1][2][x] for x in zip(*spans, strict=True)]
    assert expected_counts(rows, spans) == pytest.approx(expected, abs=0.8)


def test_every_linked_word_is_covered_once_when_states_are_dropped():
    order = random.Random(0).sample(range(50), 50)
    links = sorted((3 * i + 1, j) for j, i in enumerate(order))
    concepts = concepts_of(as_pairs([(["a"] * 150, ["x"] * 50, links)]), 5, 1)
    found = phrase_alignments(concepts, m_step(*e_step(concepts, None)))
    covered = np.zeros(50)
    spans = np.reshape(found["spans"][0].as_py(), (-1, 4))
    for (*_, start, end), probability in zip(spans, found["probabilities"][0].as_py(), strict=True):
        covered[start:end] += probability
    assert covered == pytest.approx(1, abs=0.06)


def test_the_highest_counts_are_the_same_for_any_number_of_shards():
    rng = np.random.default_rng(0)
    keys = rng.integers(0, 2**64, 50, np.uint64)
    counts = add_counts([KeyCounts(rng.choice(keys, 40), np.ones(40, np.int64)) for _ in range(3)])
    expected = sorted(zip(-counts.counts, counts.keys, strict=True))[:10]
    for shards in (1, 2, 7):
        parts = [highest(part, 2, 10) for _, part in split_counts(counts, shards)]
        kept = highest(add_counts(parts[::-1]), 2, 10)
        assert sorted(zip(-kept.counts, kept.keys, strict=True)) == expected
