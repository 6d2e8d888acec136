import numpy as np
import pytest

from phrasemill.formats.nbest import read_nbest_lists, read_weights
from phrasemill.formats.text import read_lines
from phrasemill.translate.loading import decoder_from_arrow
from phrasemill.workspace.sections.decoder import DecoderSettings

WIDE = DecoderSettings(pop_limit=10_000, stack_size=2000, beam_threshold=0)


@pytest.fixture(scope="module")
def small(shared):
    return shared / "reference" / "small"


def decode(small, phrases, lm, settings, nbest):
    decoder = decoder_from_arrow(phrases, lm, settings)
    decoder = decoder.with_weights(read_weights(small / "weights.txt"))
    sentences = [line.split() for line in read_lines(small / "input.de")]
    pairs = zip(
        decoder.decode_all(sentences, nbest), read_nbest_lists(small / "nbest5.txt"), strict=True
    )
    return decoder, list(pairs)


@pytest.mark.parametrize("settings", [DecoderSettings(), WIDE], ids=["default", "wide"])
def test_finds_moses_best_score(small, moses_phrases, moses_lm, settings):
    decoder, pairs = decode(small, moses_phrases, moses_lm, settings, 1)
    assert len(pairs) == 40
    assert np.array_equal(decoder.weights, decoder.features.defaults)
    for ours, theirs in pairs:
        assert ours.scores[0] >= theirs[0].score - 1e-3  # Moses prints six digits


def test_lists_have_moses_translations_and_feature_values(small, moses_phrases, moses_lm):
    decoder, pairs = decode(small, moses_phrases, moses_lm, WIDE, 10)
    for ours, theirs in pairs:
        for rank, entry in enumerate(theirs):
            assert ours.scores[rank] == pytest.approx(entry.score, abs=1e-3)
            values = decoder.features.to_dict(
                ours.features[ours.texts().index(" ".join(entry.tokens))]
            )
            for name, expected in entry.features.items():
                assert values[name] == pytest.approx(expected, abs=1e-3), (name, entry)
