"""The learned distortion and the syntactic bonus."""

import math
import random

import numpy as np
import pyarrow as pa
import pytest

import phrasemill
from decoder import toy_models
from helpers import rows_of
from phrasemill.decoder.decoder import Decoder
from phrasemill.decoder.syntactic import SyntacticInventory, syntactic_keys
from phrasemill.translate.loading import decoder_from_arrow
from phrasemill.workspace.sections.decoder import DecoderSettings

EXHAUSTIVE = DecoderSettings(
    table_limit=0, pop_limit=0, stack_size=10**6, beam_threshold=0, distortion_limit=None
)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_derivation_is_found_with_both_features(seed):
    rng = random.Random(seed)
    phrases = toy_models.random_phrases(rng, "abc", "xyz")
    ngrams = toy_models.random_ngrams(rng, "xyz", 3)
    syntactic = rng.sample(phrases, len(phrases) // 2)
    jumps = np.log([rng.uniform(0.01, 1) for _ in range(5)])
    plain = decoder_from_arrow(
        pa.Table.from_pylist(phrases), toy_models.ngram_table(ngrams), EXHAUSTIVE
    )
    keys = syntactic_keys(pa.Table.from_pylist(syntactic).to_batches(3))
    decoder = Decoder(SyntacticInventory(plain.inventory, keys), EXHAUSTIVE, jumps=jumps)
    decoder = decoder.with_weights({"JointDistortion0": [1.5], "SyntacticPhrases0": [2]})
    tokens, scores = rng.choices("abc", k=4), []
    for path in toy_models.derivations(tokens, phrases, None):
        _, values = toy_models.feature_values(path, ngrams)
        ends = [0, *(end for _, end, _ in path)]
        moves = [start - end for (start, *_), end in zip(path, ends, strict=False)]
        values["JointDistortion0"] = [math.fsum(jumps[np.clip(moves, -2, 2) + 2])]
        values["SyntacticPhrases0"] = [sum(row in syntactic for *_, row in path)]
        scores.append(decoder.features.to_vector(values) @ decoder.weights)
    nbest = decoder.decode(tokens, 5)
    assert nbest.scores[0] == pytest.approx(max(scores), abs=1e-4)
    assert nbest.features @ decoder.weights == pytest.approx(nbest.scores, abs=1e-4)


def test_the_bonus_is_for_the_pairs_of_the_syntactic_table(sample_copy, examples):
    trees = {
        f"{side}_parser": examples / f"train.{language}.conllu.gz"
        for side, language in (("source", "de"), ("target", "en"))
    }
    built = phrasemill.build(sample_copy, **trees, settings={"decoder.syntactic_bonus": True})
    assert "phrases" not in built
    line = (examples / "train.de").read_text("utf-8").splitlines()[:1]
    uses = [
        phrasemill.Translator(sample_copy, weights={"SyntacticPhrases0": [weight]})
        .nbest(line, 1)[0][0]
        .features["SyntacticPhrases0"]
        for weight in (-5, 5)
    ]
    assert uses[0] < uses[1]
    phrasemill.build(sample_copy, "phrases", settings={"phrases.syntactic_only": True})
    columns = ("source", "target", "count")
    expected = [{name: row[name] for name in columns} for row in rows_of(sample_copy, "phrases")]
    assert rows_of(sample_copy, "syntactic_phrases") == expected
