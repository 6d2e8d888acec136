import math
import random

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phrasemill
from decoder.toy_models import (
    derivations,
    feature_values,
    ngram_table,
    random_ngrams,
    random_phrases,
    sentence_probability,
)
from phrasemill.decoder.class_lm import ClassLanguageModel
from phrasemill.decoder.decoder import Decoder
from phrasemill.lm.lookup_build import build_lookup
from phrasemill.loaders.lm import load_lookup
from phrasemill.loaders.word_classes import load_word_classes
from phrasemill.translate.loading import decoder_from_arrow
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.decoder import DecoderSettings
from phrasemill.workspace.tables.word_classes import CLASS_LM

CLASSES = {"x": 1, "y": 2, "z": 1}


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(0, 4))
def test_unpruned_search_equals_enumeration(seed, length):
    rng = random.Random(seed)
    model, phrases = random_ngrams(rng, "xyz", 2), random_phrases(rng, "abc", "xyzw")
    class_model = random_ngrams(rng, "012", 4)
    search = DecoderSettings(table_limit=0, pop_limit=0, stack_size=10**6, beam_threshold=0)
    plain = decoder_from_arrow(pa.Table.from_pylist(phrases), ngram_table(model), search)
    classes = np.array([CLASSES.get(word, 0) for word in plain.lm.vocabulary.to_pylist()])
    class_lm = ClassLanguageModel.of(build_lookup(ngram_table(class_model)), classes)
    decoder = Decoder(plain.inventory, search, class_lm=class_lm)
    decoder = decoder.with_weights(np.array([rng.uniform(-0.5, 1) for _ in decoder.weights]))
    tokens, best = rng.choices("abc", k=length), {}
    for path in derivations(tokens, phrases, 6):
        text, values = feature_values(path, model)
        numbers = [str(CLASSES.get(word, 0)) for word in text.split()]
        values["ClassLM0"] = [math.log(10) * sentence_probability(class_model, numbers)]
        score = decoder.features.to_vector(values) @ decoder.weights
        best[text] = max(score, best.get(text, -math.inf))

    nbest = decoder.decode(tokens, nbest=10**6)
    assert sorted(nbest.texts()) == sorted(best)
    assert nbest.scores == pytest.approx([best[text] for text in nbest.texts()], abs=1e-4)
    assert nbest.scores == pytest.approx(nbest.features @ decoder.weights)


def test_a_build_gives_the_translator_the_feature(sample_copy):
    changes = {"class_lm.enabled": True, "class_lm.order": 4, "word_classes.classes": 20}
    assert list(phrasemill.build(sample_copy, settings=changes)) == ["word_classes", "class_lm"]
    ((best,),) = phrasemill.Translator(sample_copy).nbest(["Der Bus fährt zum Hafen."], 1)
    assert best.text == "The bus goes to the harbour."
    workspace = Workspace(sample_copy)
    numbers = list(map(str, load_word_classes(workspace, "target").of(pa.array(best.tokens))))
    score = load_lookup(workspace, CLASS_LM).score
    assert best.features["ClassLM0"] == pytest.approx([math.log(10) * score(numbers)])
    assert score(numbers) > score(numbers[::-1])
