import random

import numpy as np
import pyarrow as pa
import pytest

from decoder.toy_models import ngram_table, random_ngrams, random_phrases
from phrasemill.decoder.sentence import InputSentence, SuppliedOption
from phrasemill.translate.loading import decoder_from_arrow


@pytest.mark.parametrize("seed", range(3))
def test_short_sentences_decoded_together_get_the_lists_they_get_alone(seed):
    rng = random.Random(seed)
    phrases = pa.Table.from_pylist(random_phrases(rng, "abc", "xyzw"))
    decoder = decoder_from_arrow(phrases, ngram_table(random_ngrams(rng, "xyz", 3)))
    sentences = [InputSentence(rng.choices("aabbccqr", k=rng.randint(1, 5))) for _ in range(70)]
    sentences += [InputSentence([]), InputSentence(["a", "b"], [SuppliedOption(0, 1, ["given"])])]
    together = decoder.decode_short(sentences, 20, threads=2)
    for sentence, batched in zip(sentences, together, strict=True):
        alone = decoder.decode(sentence, 20)
        assert batched.texts() == alone.texts()
        np.testing.assert_array_equal(batched.scores, alone.scores)
        np.testing.assert_array_equal(batched.features, alone.features)
        assert all(batched.links(rank) == alone.links(rank) for rank in range(len(alone)))
    assert not list(decoder.decode_short([]))
