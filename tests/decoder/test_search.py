import math
import random

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.toy_models import (
    derivations,
    feature_values,
    ngram_table,
    phrase,
    random_ngrams,
    random_phrases,
)
from phrasemill.decoder.index import PhraseIndex
from phrasemill.decoder.index_build import PHRASE_LAYOUT, build_index
from phrasemill.decoder.sentence import InputSentence, SuppliedOption
from phrasemill.errors import UserError
from phrasemill.lm.lookup_build import build_lookup
from phrasemill.translate.loading import decoder_from_arrow
from phrasemill.workspace.sections.decoder import DecoderSettings

UNPRUNED = {"table_limit": 0, "pop_limit": 0, "stack_size": 10**6, "beam_threshold": 0}
WORDS = ["the", "small", "little", "house", "home", "is", "."]
LM = {(word,): (-1, 0) for word in ["<s>", "</s>", "<unk>", *WORDS]} | {("the", "home"): (-0.1, 0)}
PHRASES = [
    phrase("das", "the"),
    phrase("haus", "house"),
    phrase("klein", "small"),
    phrase("klein", "little", 0.25),
    phrase("ist", "is"),
    phrase(".", "."),
    phrase("klein ist", "is small", 0.9, links=(0, 1, 1, 0)),
]


def make_decoder(phrases=PHRASES, model=LM, **settings):
    rows = pa.Table.from_pylist(phrases)
    return decoder_from_arrow(rows, ngram_table(model), DecoderSettings(**settings))


@pytest.fixture(scope="module")
def decoder():
    return make_decoder()


@given(st.integers(0, 10**6), st.integers(1, 5), st.sampled_from([0, 1, 2, 3, None]))
def test_unpruned_search_equals_enumeration(seed, length, limit):
    rng = random.Random(seed)
    model, phrases = random_ngrams(rng, "xyz", 3), random_phrases(rng, "abc", "xyzw")
    decoder = make_decoder(phrases, model, distortion_limit=limit, **UNPRUNED)
    decoder = decoder.with_weights(np.array([rng.uniform(-0.5, 1) for _ in decoder.weights]))
    tokens = rng.choices("abc", k=length)
    best = {}
    for path in derivations(tokens, phrases, limit):
        text, values = feature_values(path, model)
        score = decoder.features.to_vector(values) @ decoder.weights
        best[text] = max(score, best.get(text, -math.inf))

    nbest = decoder.decode(tokens, nbest=10**6)
    assert sorted(nbest.texts()) == sorted(best)
    assert nbest.scores == pytest.approx([best[text] for text in nbest.texts()], abs=1e-4)
    assert (np.diff(nbest.scores) <= 0).all()
    assert nbest.scores == pytest.approx(nbest.features @ decoder.weights)
    assert decoder.decode(tokens, nbest=3).scores == pytest.approx(nbest.scores[:3])


@given(st.integers(0, 10**6), st.sampled_from([1, 3, 50]), st.sampled_from([0, 2, 6, None]))
def test_narrow_beams_still_cover_long_sentences(seed, width, limit):
    rng = random.Random(seed)
    model, phrases = random_ngrams(rng, "xyz", 3), random_phrases(rng, "abc", "xyzw")
    decoder = make_decoder(
        phrases, model, distortion_limit=limit, pop_limit=width, stack_size=width
    )
    tokens = [*rng.choices("abc", k=70), "first", *rng.choices("abc", k=9), "second"]
    nbest = decoder.decode(tokens, nbest=5)
    assert nbest.scores == pytest.approx(nbest.features @ decoder.weights)
    assert nbest.tokens(0).count("first") == nbest.tokens(0).count("second") == 1
    assert (70, nbest.tokens(0).index("first")) in nbest.links(0)


def test_links_and_unknown_words(decoder):
    nbest = decoder.decode(["das", "|||", "klein", "ist", "<s>"])
    assert nbest.texts() == ["the ||| is small <s>"]
    assert nbest.links(0) == [(0, 0), (1, 1), (2, 3), (3, 2), (4, 4)]
    assert decoder.features.to_dict(nbest.features[0])["UnknownWordPenalty0"] == [-200]


def test_an_empty_sentence(decoder):
    nbest = decoder.decode([], nbest=3)
    assert (nbest.texts(), nbest.tokens(0), nbest.links(0)) == ([""], [], [])
    assert nbest.scores == pytest.approx([0.5 * math.log(0.1)])


def test_a_very_long_line_is_translated_in_pieces(decoder):
    nbest = decoder.decode(["das", "haus", "ist", "klein", "."] * 300, nbest=4)
    assert nbest.tokens(0) == ["the", "house", "is", "small", "."] * 300
    assert len(set(nbest.texts())) == 4
    assert nbest.links(0) == [(position, position) for position in range(1500)]
    assert nbest.scores == pytest.approx(nbest.features @ decoder.weights)


def test_pieces_end_at_punctuation_and_keep_supplied_spans_whole():
    tokens = list("ab.cd,efghijklm")
    pieces = InputSentence(tokens, [SuppliedOption(7, 13, ["x"])]).pieces(4)
    assert ["".join(piece.tokens) for piece in pieces] == ["ab.", "cd,", "e", "fghijk", "lm"]
    assert pieces[3].supplied == [SuppliedOption(0, 6, ["x"])]


def test_output_does_not_depend_on_the_thread_count(decoder):
    rng = random.Random(0)
    sentences = [rng.choices(["das", "haus", "ist", "klein", "neu"], k=n % 9) for n in range(90)]
    alone, together = (list(decoder.decode_all(sentences, 3, threads)) for threads in (1, 3))
    assert [nbest.texts() for nbest in alone] == [nbest.texts() for nbest in together]


def test_the_search_terminates_with_all_weights_zero(decoder):
    flat = decoder.with_weights(np.zeros(decoder.features.size))
    assert len(set(flat.decode(["klein", "ist"] * 20, nbest=100).texts())) == 100


def test_exclusive_translations_bar_the_table(decoder):
    supplied = [SuppliedOption(1, 2, ["hut"], 0.6), SuppliedOption(1, 2, ["home"], 0.4)]
    nbest = decoder.decode(InputSentence(["das", "haus"], supplied), nbest=10)
    assert nbest.texts()[:2] == ["the home", "the hut"]  # the language model overrules 0.6
    assert not any("house" in text for text in nbest.texts())
    values = decoder.features.to_dict(nbest.features[0])
    assert values["Supplied0"] == pytest.approx([math.log(0.4), 1])


def test_inclusive_translations_compete_by_their_weight(decoder):
    sentence = InputSentence(["haus"], [SuppliedOption(0, 1, ["hut"], 0.1, exclusive=False)])
    assert decoder.decode(sentence, 5).texts() == ["house", "hut"]
    assert decoder.with_weights({"Supplied0": [0.1, 0]}).decode(sentence).texts() == ["hut"]


def test_a_supplied_span_may_be_longer_than_the_distortion_limit(decoder):
    sentence = InputSentence(
        ["das", *"abcdefghij", "ist"], [SuppliedOption(1, 11, ["house"], links=[(9, 0)])]
    )
    nbest = decoder.decode(sentence)
    assert (nbest.texts(), nbest.links(0)) == (["the house is"], [(0, 0), (10, 1), (11, 2)])


def test_an_empty_supplied_translation_deletes(decoder):
    assert decoder.decode(InputSentence(["das", "haus"], [SuppliedOption(0, 1, [])])).texts() == [
        "house"
    ]


@pytest.mark.parametrize(
    ("supplied", "cause"),
    [
        ([SuppliedOption(2, 4, ["x"])], "outside the sentence"),
        ([SuppliedOption(0, 2, ["x"]), SuppliedOption(1, 3, ["y"])], "overlap"),
        ([SuppliedOption(0, 1, ["x"], -1)], "probability"),
        ([SuppliedOption(0, 1, ["x y"])], "without spaces"),
        ([SuppliedOption(0, 1, ["x"], links=[(0, 1)])], "link 0-1"),
    ],
)
def test_bad_supplied_translations(supplied, cause):
    with pytest.raises(UserError, match=cause):
        InputSentence(["a", "b", "c"], supplied)


def test_a_word_bonus_cannot_crowd_out_short_translations():
    padded = [phrase("haus", f"house {word} {word}", 0.01) for word in WORDS]
    decoder = make_decoder([phrase("haus", "house"), *padded], table_limit=2)
    texts = decoder.with_weights({"WordPenalty0": [-9]}).decode(["haus"], 10).texts()
    assert len(texts) == 2
    assert texts[1] == "house"


def test_bad_weights(decoder):
    with pytest.raises(UserError, match="Did you mean 'LM0'"):
        decoder.with_weights({"LM": [1]})
    with pytest.raises(UserError, match="takes 4 weights"):
        decoder.with_weights({"TranslationModel0": [1]})
    with pytest.raises(UserError, match="finite"):
        decoder.with_weights({"LM0": [math.nan]})


def test_the_index_does_not_depend_on_the_batches(tmp_path):
    rng = random.Random(1)
    rows = random_phrases(rng, "abc", "xyz") + [phrase("b", "x" * n, 1 / n) for n in range(2, 12)]
    table = pa.Table.from_pylist(rows).sort_by("source")
    lookup = build_lookup(ngram_table(random_ngrams(rng, "xyz", 2)))
    contents = []
    for size in (1, 2, 7, 1000):
        folder = tmp_path / str(size)
        folder.mkdir()
        build_index(table.to_batches(size), PHRASE_LAYOUT, lookup, 3, folder)
        contents.append({file.name: file.read_bytes() for file in folder.iterdir()})
    assert all(content == contents[0] for content in contents)
    assert np.diff(PhraseIndex(folder, lookup).first_rows).max() == 3
