"""Small random IBM models, and their probabilities by enumerating the generative story."""

import math
from collections import Counter
from itertools import pairwise, permutations, product

import numpy as np
import pyarrow as pa

from phrasemill.ibm.distortion import BUCKETS, DECAY, WINDOW, model4_shape
from phrasemill.ibm.model import IbmModel, WordPairs
from phrasemill.ibm.vocabulary import Vocabulary

SOURCE, TARGET = ["a", "b", "c"], ["x", "y", "z"]
WORDS = [None, "", *SOURCE, None, "", *TARGET]
CLASSES = 2


def random_model(seed, listed=0.7):
    rng = np.random.default_rng(seed)

    def distributions(*shape):
        weights = rng.uniform(0.1, 1, shape) ** 3
        return weights / weights.sum(axis=-1, keepdims=True)

    counts = rng.integers(1, 9, len(WORDS)) * [bool(word) for word in WORDS]
    classes = rng.integers(CLASSES, size=len(WORDS)).astype(np.int32)
    vocabulary = Vocabulary(pa.array(WORDS), np.array([0, 5, 10]), counts, classes, CLASSES)
    cells = [
        (given, generated)
        for given, generated in product(range(10), repeat=2)
        if WORDS[given] != "" and WORDS[generated] and given // 5 != generated // 5
        if rng.random() < listed
    ]
    given, generated = np.array(cells, np.int32).T
    expected, probability = rng.uniform(0.05, 0.6, (2, len(cells)))
    fertility = distributions(len(WORDS), 10) * 0.4 ** abs(np.arange(10) - 1)
    near = 0.6 ** abs(np.arange(BUCKETS) - WINDOW - 1)
    jumps = distributions(2, *model4_shape(CLASSES)) * near
    return IbmModel(
        vocabulary,
        WordPairs(given, generated, expected, probability),
        rng.uniform(0.05, 0.2, len(WORDS)),
        fertility / fertility.sum(axis=1, keepdims=True),
        rng.uniform(0.05, 0.3, 2),
        distributions(2, BUCKETS),
        jumps / jumps.sum(axis=-1, keepdims=True),
    )


def translation(model, given, generated):
    for row in np.flatnonzero((model.pairs.given == given) & (model.pairs.generated == generated)):
        return model.pairs.probability[row]
    side = model.vocabulary.counts[generated // 5 * 5 :][:5]
    return model.backoff[given] * max(model.vocabulary.counts[generated], 1) / (side.sum() + 1)


def jump_probability(buckets, jump):
    if abs(jump) < WINDOW:
        return buckets[jump + WINDOW]
    return buckets[-1 if jump > 0 else 0] * (1 - DECAY) * DECAY ** (abs(jump) - WINDOW)


def model3_placement(model, direction, given, generated, tablets):
    probability = 1.0
    for i, places in enumerate(tablets):
        opposite = math.floor((i + 0.5) * len(generated) / len(given))
        weights = [
            jump_probability(model.model3_jumps[direction], j - opposite)
            for j in range(len(generated))
        ]
        probability *= math.prod(weights[j] / sum(weights) for j in places)
    return probability


def model4_jumps(model, given, generated, tablets):
    """Yield (context, class, jump) for each word that is not NULL's. Positions count from 1."""
    classes, context, centre = model.vocabulary.classes, CLASSES, 0
    for word, places in zip(given, tablets, strict=True):
        if places:
            yield context, classes[generated[places[0]]], places[0] + 1 - centre
            for before, j in pairwise(places):
                yield CLASSES + 1, classes[generated[j]], j - before
            context, centre = classes[word], math.ceil(sum(j + 1 for j in places) / len(places))


def model4_placement(model, direction, given, generated, tablets):
    if any(sorted(places) != list(places) for places in tablets):
        return 0.0
    return math.prod(
        jump_probability(model.model4_jumps[direction, context, word_class], jump)
        for context, word_class, jump in model4_jumps(model, given, generated, tablets)
    )


def alignment_probabilities(model, number, direction, given, generated):
    """p(generated, alignment | given) by alignment, in which NULL is `len(given)`.

    Each given word chooses a fertility, each word that results may bring one of NULL's, all are
    translated, and then placed one by one. NULL's words fill the gaps in any order.
    """
    place = {3: model3_placement, 4: model4_placement}[number]
    p1, found = model.null_probability[direction], Counter()
    t = {
        (word, j): translation(model, word, generated[j])
        for word, j in product({*given, 5 * direction}, range(len(generated)))
    }
    for fertilities in product(range(len(generated) + 1), repeat=len(given)):
        real = sum(fertilities)
        inserted = len(generated) - real
        if not 0 <= inserted <= real:
            continue
        chosen = math.prod(model.fertility[given, fertilities])
        chosen *= math.comb(real, inserted) * p1**inserted * (1 - p1) ** (real - inserted)
        owners = np.repeat(range(len(given) + 1), [*fertilities, inserted]).tolist()
        for places in permutations(range(len(generated))):
            placed = dict(zip(places, owners, strict=True))
            tablets = [[j for j in places if placed[j] == i] for i in range(len(given))]
            probability = chosen * place(model, direction, given, generated, tablets)
            probability *= math.prod(t[[*given, 5 * direction][i], j] for j, i in placed.items())
            alignment = tuple(placed[j] for j in range(len(generated)))
            found[alignment] += probability / math.factorial(inserted)
    return found


def ids(words):
    return [WORDS.index(word) for word in words]
