import math
import random
from collections import Counter
from itertools import pairwise

import pyarrow as pa
import pytest

import phrasemill
from phrasemill.loaders.word_classes import load_word_classes
from phrasemill.word_classes.exchange import cluster_words
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS


def classes_of(sentences, count, min_count=1):
    rows = cluster_words(pa.array(sentences, pa.string()), count, min_count, 100).to_pylist()
    return {row["word"]: row["word_class"] for row in rows}


def log_likelihood(sentences, classes):
    """Of the class bigram model, from its definition."""
    lines = [[classes.get(word, 0) for word in line.split()] for line in sentences]
    bigrams = Counter(pair for line in lines for pair in pairwise([None, *line, None]))
    sizes = Counter(each for line in lines for each in [*line, None])
    words = Counter(word for line in sentences for word in line.split())
    transitions = sum(n * math.log(n / sizes[first]) for (first, _), n in bigrams.items())
    return transitions + sum(n * math.log(n / sizes[classes.get(w, 0)]) for w, n in words.items())


@pytest.mark.parametrize("seed", range(5))
def test_no_word_has_a_better_class(seed):
    rng = random.Random(seed)
    weights = [1 / rank for rank in range(1, 17)]
    sentences = [
        " ".join(rng.choices("abcdefghijklmnop", weights, k=rng.randrange(7))) for _ in range(40)
    ]
    classes = classes_of(sentences, 5, min_count=3)
    counts = Counter(" ".join(sentences).split())
    assert classes.keys() == {word for word, count in counts.items() if count >= 3}
    reached = log_likelihood(sentences, classes)
    for word in classes:
        for other in range(1, 5):
            assert log_likelihood(sentences, classes | {word: other}) < reached + 1e-5
    assert classes_of(sentences[::-1], 5, min_count=3) == classes


def test_parts_of_speech_are_found():
    rng = random.Random(0)
    kinds = [["the", "a"], ["bus", "tram", "train", "ferry"], ["leaves", "stops", "waits"]]
    classes = classes_of([" ".join(map(rng.choice, kinds)) for _ in range(70_000)], 4)
    assert sorted(sorted({classes[word] for word in kind}) for kind in kinds) == [[1], [2], [3]]


@pytest.mark.parametrize("sentences", [[], [""], ["once"]])
def test_a_text_without_frequent_words_has_no_classes(sentences):
    assert classes_of(sentences, 50, min_count=2) == {}


def test_the_stage_clusters_a_sample_of_each_side(sample_copy):
    settings = {"word_classes.classes": 8, "word_classes.max_sentences": 400, "spark.partitions": 3}
    phrasemill.build(sample_copy, "word_classes", settings=settings)
    workspace = Workspace(sample_copy)
    pairs = [row for row in workspace.read(CORPUS).to_pylist() if row["id"] % 2 == 0]
    for side in ("source", "target"):
        expected = classes_of([row[side] for row in pairs], 8, min_count=2) | {"never seen": 0}
        found = load_word_classes(workspace, side)
        assert found.class_count == 8
        assert found.of(pa.array(list(expected))).tolist() == list(expected.values())
