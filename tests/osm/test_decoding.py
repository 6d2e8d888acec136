"""Checks both decoders on small random corpora, against conversion from scratch and enumeration."""

import math
import random
from collections import Counter
from itertools import combinations, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decoder.toy_models import (
    derivations,
    feature_values,
    ngram_table,
    random_ngrams,
    random_phrases,
    sentence_probability,
    word_probability,
)
from osm.by_the_book import as_batch, converted, counts_table, paired, replay
from phrasemill.decoder.decoder import Decoder
from phrasemill.decoder.osm.model import OperationModel, build_operation_index
from phrasemill.decoder.osm.tuples import TupleIndex, build_tuple_index
from phrasemill.decoder.sentence import InputSentence, SuppliedOption
from phrasemill.lm.lookup_build import build_lookup
from phrasemill.osm.conversion import TUPLE, convert, list_tuples
from phrasemill.osm.counts import index_counts
from phrasemill.osm.operation_tokens import operations_to_text
from phrasemill.translate.loading import decoder_from_arrow
from phrasemill.workspace.sections.decoder import DecoderSettings
from phrasemill.workspace.sections.osm import OsmSettings

UNPRUNED = {"table_limit": 0, "pop_limit": 0, "stack_size": 10**6, "beam_threshold": 0}
COUNTS = counts_table(source={"a": 2, "b": 2}, target={"x": 3, "y": 2, "x y": 2, "z x": 3})
LOG_10 = math.log(10)
seeds = st.integers(0, 10**6)


class ToyModels(NamedTuple):
    lm: dict
    operations: dict
    prior: dict
    tuples: list


def operation_tokens(source, target, links):
    operations = convert(as_batch([(source, target, links)]), index_counts(COUNTS))[1]
    return operations_to_text(operations)[0].as_py().split(" ")


def seen_ngrams(rng, sentences, order):
    padded = [("<s>", *sentence, "</s>") for sentence in sentences]
    ngrams = {s[i : i + n] for s in padded for n in range(1, order + 1) for i in range(len(s))}
    return {
        ngram: (-rng.randrange(1, 200) / 64, -rng.randrange(3) / 4 * (len(ngram) < order))
        for ngram in [("<unk>",), *sorted(ngrams)]
    }


def train(rng):
    """Models with the n-grams and tuples of a random corpus, and random scores."""
    pairs = []
    for _ in range(9):
        source, target = (rng.choices(words, k=rng.randint(2, 5)) for words in ("abc", "xyzc"))
        links = {(rng.randrange(len(source)), j) for j in range(len(target))}
        links |= {(rng.randrange(len(source)), rng.randrange(len(target)))}
        pairs.append((source, target, converted([(source, target, links)], COUNTS)[0][0]))
    rows = list_tuples(as_batch(pairs)).to_pylist()
    distinct = {(row["source"], tuple(row["gaps"]), row["target"]): row for row in rows}
    names = ("p_target_given_source", "lex_source_given_target", "lex_target_given_source")
    return ToyModels(
        lm=random_ngrams(rng, "xyz", 2),
        operations=seen_ngrams(rng, [operation_tokens(*pair) for pair in pairs], 4),
        prior=seen_ngrams(rng, [target for _, target, _ in pairs], 4),
        tuples=[
            distinct[key] | {name: rng.uniform(0.1, 1) for name in names}
            for key in sorted(distinct)
        ],
    )


def with_operations(index, models, search, rng):
    operations = build_lookup(ngram_table(models.operations))
    prior = build_lookup(ngram_table(models.prior)) if isinstance(index, TupleIndex) else None
    with TemporaryDirectory() as folder:
        build_operation_index(operations, COUNTS, Path(folder))
        model = OperationModel(Path(folder), operations, prior, index.vocabulary)
    decoder = Decoder(index, search, model)
    weights = np.array([rng.uniform(-0.5, 1) for _ in decoder.weights])
    return decoder.with_weights(np.where(decoder.features.tunable, weights, 1))


def phrase_decoder(rng, models, phrases, **limits):
    search = DecoderSettings(**limits)
    plain = decoder_from_arrow(pa.Table.from_pylist(phrases), ngram_table(models.lm), search)
    return with_operations(plain.inventory, models, search, rng)


def tuple_decoder(rng, models, gappy="all", **limits):
    search, lm = DecoderSettings(**limits), build_lookup(ngram_table(models.lm))
    scores = [pa.field(name, pa.float64()) for name in list(models.tuples[0])[4:]]
    rows = pa.Table.from_pylist(models.tuples, pa.schema([*TUPLE, *scores]))
    with TemporaryDirectory() as folder:
        build_tuple_index(rows.to_batches(5), lm, search.table_limit, Path(folder))
        index = TupleIndex(Path(folder), lm, OsmSettings(gappy_tuples=gappy))
    return with_operations(index, models, search, rng)


def synchronised_prior(models, tokens, operations):
    """Each tuple's words are given only the target words of the matched operations before it."""
    tokens = ["<s>", *(t if (t,) in models.operations else "<unk>" for t in tokens), "</s>"]
    generated = [each[2].split(" ") if len(each) == 3 else [] for each in operations]
    generated = [["<s>"], *generated, ["</s>"]]
    total = 0
    for at in range(1, len(tokens)):
        start = next(i for i in range(at + 1) if tuple(tokens[i : at + 1]) in models.operations)
        words = [word for each in generated[start : at + 1] for word in each]
        words = tuple(word if (word,) in models.prior else "<unk>" for word in words)
        for position in range(len(words) - len(generated[at]), len(words)):
            total += word_probability(models.prior, words[:position], words[position])
    return total


def from_scratch(models, source, target, links):
    """The features of section 4 that follow from the operations of a finished translation."""
    [(edited, operations)] = converted([(source, target, links)], COUNTS)
    assert edited == sorted(links)
    tokens = operation_tokens(source, target, links)
    *_, steps = replay(operations)
    units = []
    for kind, position, _ in steps:
        if kind == "continue_source_cept":
            units[-1].append(position)
        else:
            units.append([position])
    kinds = Counter(kind for kind, *_ in operations)
    distances = [
        max(0, position - min(gaps, default=position))
        for kind, position, gaps in steps
        if kind != "continue_source_cept"
    ]
    jumps = [min(abs(x - y) - 1 for x in a for y in b) for a, b in pairwise([[-1], *units])]
    return {
        "OperationModel0": [LOG_10 * sentence_probability(models.operations, tokens)],
        "PriorModel0": [LOG_10 * synchronised_prior(models, tokens, operations)],
        "LM0": [LOG_10 * sentence_probability(models.lm, target)],
        "WordPenalty0": [-len(target)],
        "Deletions0": [kinds["generate_source_only"]],
        "Gaps0": [kinds["insert_gap"]],
        "OpenGaps0": [sum(len(gaps) for *_, gaps in steps)],
        "GapDistance0": [sum(distances)],
        "TupleDistortion0": [-sum(jumps)],
    }


def check_against_scratch(decoder, models, tokens):
    result = decoder.decode(tokens, nbest=8)
    assert result.scores == pytest.approx(result.features @ decoder.weights)
    for rank in range(len(result)):
        values = decoder.features.to_dict(result.features[rank])
        expected = from_scratch(models, tokens, result.tokens(rank), result.links(rank))
        for name in expected.keys() & values.keys():
            assert values[name] == pytest.approx(expected[name]), name


def check_best(decoder, tokens, scored):
    best = {}
    for text, values in scored:
        known = {name: values[name] for name in decoder.features.names}
        score = decoder.features.to_vector(known) @ decoder.weights
        best[text] = max(score, best.get(text, -math.inf))
    result = decoder.decode(tokens, nbest=10**6)
    assert dict(zip(result.texts(), result.scores, strict=True)) == pytest.approx(best, abs=1e-4)


@settings(max_examples=20)
@given(seeds, st.sampled_from([1, 6, 15, 70]), st.sampled_from([3, None]))
def test_the_feature_equals_conversion_from_scratch(seed, length, limit):
    rng = random.Random(seed)
    models, phrases = train(rng), random_phrases(rng, "abc", "xyzc")
    decoder = phrase_decoder(rng, models, phrases, distortion_limit=limit, pop_limit=30)
    check_against_scratch(decoder, models, rng.choices("aabbccd", k=length))


@settings(max_examples=25)
@given(
    seeds,
    st.sampled_from([1, 6, 15, 70]),
    st.sampled_from([3, None]),
    st.sampled_from(["none", "promising", "all"]),
)
def test_the_tuple_decoder_equals_conversion_from_scratch(seed, length, limit, gappy):
    rng = random.Random(seed)
    models = train(rng)
    decoder = tuple_decoder(rng, models, gappy, distortion_limit=limit, pop_limit=30)
    check_against_scratch(decoder, models, rng.choices("aabbccd", k=length))


@settings(max_examples=12)
@given(seeds)
def test_recombination_with_the_feature_loses_nothing(seed):
    rng = random.Random(seed)
    models, phrases = train(rng), random_phrases(rng, "abc", "xyzc")
    decoder = phrase_decoder(rng, models, phrases, distortion_limit=None, **UNPRUNED)
    tokens = rng.choices("abc", k=3)

    def scored():
        for path in derivations(tokens, phrases, None):
            links, done, cursor = [], 0, 0
            for start, end, row in path:
                pair = (tokens[start:end], row["target"].split(" "), paired(row["links"]))
                [(inner, operations)] = converted([pair], COUNTS)
                if operations[0][0] == "generate_source_only" and cursor != start:
                    break
                cursor = start + replay(operations)[3][-1][1] + 1
                links += [(start + i, done + j) for i, j in inner]
                done += len(pair[1])
            else:
                text, values = feature_values(path, models.lm)
                yield text, values | from_scratch(models, tokens, text.split(" "), links)

    check_best(decoder, tokens, scored())


def tuple_derivations(tokens, tuples, limit):
    options = []
    for size in range(1, len(tokens) + 1):
        for places in combinations(range(len(tokens)), size):
            gaps = [k for k in range(1, size) if places[k] > places[k - 1] + 1]
            source = " ".join(tokens[place] for place in places)
            options += [
                (places, row) for row in tuples if (row["source"], row["gaps"]) == (source, gaps)
            ]
    for place, token in enumerate(tokens):
        if not any(places == (place,) and row["target"] for places, row in options):
            options = [option for option in options if option[0] != (place,)]
            options.append(((place,), {"target": token, "links": [0, 0], "unknown": True}))

    def complete(path, left):
        if not left:
            yield path
        for places, row in options:
            follows = places[0] == (path[-1][0][-1] + 1 if path else 0)
            free = left >= set(places)
            near = free and (limit is None or places[0] - min(left) <= limit)
            if near and (row["target"] or follows):
                yield from complete([*path, (places, row)], left - set(places))

    return complete([], set(range(len(tokens))))


@settings(max_examples=6)
@given(seeds, st.sampled_from([1, None]))
def test_the_unpruned_tuple_decoder_equals_enumeration(seed, limit):
    rng = random.Random(seed)
    models = train(rng)
    gappy = [row for row in models.tuples if row["gaps"] == [1] and row["source"].count(" ") == 1]
    tokens = gappy[0]["source"].replace(" ", " c ").split() if gappy else rng.choices("abc", k=3)
    decoder = tuple_decoder(rng, models, distortion_limit=limit, **UNPRUNED)

    def scored():
        for path in tuple_derivations(tokens, models.tuples, limit):
            links, target = [], []
            for places, row in path:
                links += [(places[i], len(target) + j) for i, j in paired(row["links"])]
                target += row["target"].split()
            lexical = [
                sum(math.log(row.get(name, 1)) for _, row in path)
                for name in ("lex_source_given_target", "lex_target_given_source")
            ]
            unknown = -100 * sum("unknown" in row for _, row in path)
            own = {
                "LexicalWeights0": lexical,
                "Supplied0": [0, 0],
                "UnknownWordPenalty0": [unknown],
            }
            yield " ".join(target), own | from_scratch(models, tokens, target, links)

    check_best(decoder, tokens, scored())


def test_the_heuristic_keeps_a_gappy_tuple_only_if_it_beats_its_parts():
    def row(source, gaps, target, links, weight):
        names = ("p_target_given_source", "lex_source_given_target", "lex_target_given_source")
        shape = {"source": source, "gaps": gaps, "target": target, "links": links}
        return shape | dict.fromkeys(names, weight)

    rng = random.Random(0)
    tuples = [
        row("a", [], "x", [0, 0], 0.5),
        row("a c", [1], "good", [0, 0, 1, 0], 0.3),
        row("a c", [1], "poor", [0, 0, 1, 0], 0.2),
        row("b", [], "y", [0, 0], 0.5),
        row("c", [], "z", [0, 0], 0.5),
    ]
    models = train(rng)._replace(tuples=tuples)
    for gappy, expected in [("none", set()), ("promising", {"good"}), ("all", {"good", "poor"})]:
        decoder = tuple_decoder(rng, models, gappy, **UNPRUNED)
        weights = np.zeros(decoder.features.size)
        weights[decoder.features.slice("LexicalWeights0")] = 1
        texts = decoder.with_weights(weights).decode(list("abc"), 100).texts()
        assert set(" ".join(texts).split()) - set("xyz") == expected


def test_empty_input_unknown_words_and_supplied_translations():
    rng = random.Random(3)
    models = train(rng)
    for decoder in (
        tuple_decoder(rng, models),
        phrase_decoder(rng, models, random_phrases(rng, "abc", "xyz")),
    ):
        assert decoder.decode([]).texts() == [""]
        values = decoder.features.to_dict(decoder.decode(["new"]).features[0])
        expected = LOG_10 * sentence_probability(models.operations, ["I"])
        assert values["OperationModel0"] == pytest.approx([expected])
        supplied = [
            SuppliedOption(0, 2, ["p", "q"]),
            SuppliedOption(2, 3, []),
            SuppliedOption(3, 4, ["r"], links=[]),
        ]
        result = decoder.decode(InputSentence(list("abca"), supplied), 10)
        assert sorted(result.texts()) == ["p q r", "r p q"]


def test_a_word_whose_only_tuple_deletes_it_is_passed_through():
    rng = random.Random(0)
    scores = ("p_target_given_source", "lex_source_given_target", "lex_target_given_source")
    tuples = [
        {"source": source, "gaps": [], "target": target, "links": [0, 0] if target else []}
        | dict.fromkeys(scores, 0.5)
        for source, target in [("a", ""), ("a", "x"), ("b", "")]
    ]
    decoder = tuple_decoder(rng, train(rng)._replace(tuples=tuples), **UNPRUNED)
    assert sorted(decoder.decode(["a", "b"], 10).texts()) == ["b", "b x", "x b"]
