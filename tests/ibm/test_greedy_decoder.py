import math
import random
from functools import cache, partial
from itertools import product

import pytest

from decoder.toy_models import ngram_table, random_ngrams, sentence_probability
from ibm import story
from phrasemill.decoder.ibm.decoder import GreedyDecoder
from phrasemill.decoder.ibm.inventory import TARGET_GIVEN, IbmInventory
from phrasemill.decoder.sentence import InputSentence, SuppliedOption
from phrasemill.lm.lookup_build import build_lookup
from phrasemill.workspace.sections.decoder import DecoderSettings

BONUS = 2.5


def toy_system(seed, limit=0, **settings):
    model = story.random_model(seed, listed=1)
    ngrams = random_ngrams(random.Random(seed), story.TARGET, 3)
    inventory = IbmInventory(model, build_lookup(ngram_table(ngrams)), limit, insertions=3)
    decoder = GreedyDecoder(inventory, DecoderSettings(**settings))
    weights = {"IbmModel0": [1] * 4, "LM0": [1], "WordPenalty0": [-BONUS]}
    return model, ngrams, decoder.with_weights(weights)


def scores_by_alignment(model, ngrams, source, target):
    prior = math.log(10) * sentence_probability(ngrams, target) + BONUS * len(target)
    found = story.alignment_probabilities(
        model, 4, TARGET_GIVEN, story.ids(target), story.ids(source)
    )
    return {alignment: math.log(p) + prior for alignment, p in found.items() if p}


@pytest.mark.parametrize("seed", range(6))
def test_every_listed_translation_has_model_4s_score(seed):
    model, ngrams, decoder = toy_system(seed)
    source = random.Random(seed).choices(story.SOURCE, k=3)
    nbest = decoder.decode(source, 8)
    assert len(set(nbest.texts())) == 8 and sorted(nbest.scores)[::-1] == list(nbest.scores)
    assert nbest.features @ decoder.weights == pytest.approx(nbest.scores)
    assert decoder.decode(source).texts() == nbest.texts()[:1]
    for rank in range(8):
        target, links = nbest.tokens(rank), dict(nbest.links(rank))
        alignment = tuple(links.get(j, len(target)) for j in range(len(source)))
        expected = scores_by_alignment(model, ngrams, source, target)[alignment]
        assert nbest.scores[rank] == pytest.approx(expected)


def one_change_away(cepts, length):
    """`cepts` has each target word with the source words that it generates."""
    for at, (word, sources) in enumerate(cepts):
        before, after = cepts[:at], cepts[at + 1 :]
        yield from ([*before, (other, sources), *after] for other in story.TARGET)
        yield [*before, *after[:1], (word, sources), *after[1:]]
        if not sources:
            yield before + after
    for at, word in product(range(len(cepts) + 1), story.TARGET):
        if sum(not sources for _, sources in cepts) < length:
            yield [*cepts[:at], (word, set()), *cepts[at:]]
    for j, owner in product(range(length), range(len(cepts) + 1)):
        yield [
            (word, sources | {j} if at == owner else sources - {j})
            for at, (word, sources) in enumerate(cepts)
            if at == owner or sources != {j}
        ]


def test_against_exhaustive_search():
    """No single change is a gain. Random models have many peaks, so it may end on a lower one."""
    losses = []
    for seed in range(12):
        model, ngrams, decoder = toy_system(seed)
        source = random.Random(seed).choices(story.SOURCE, k=2 + seed % 2)
        nbest, scores = decoder.decode(source), cache(partial(scores_by_alignment, model, ngrams))
        found = [
            (word, {j for j, i in nbest.links(0) if i == at})
            for at, word in enumerate(nbest.tokens(0))
        ]
        for cepts in filter(None, one_change_away(found, len(source))):
            owners = {j: at for at, (_, sources) in enumerate(cepts) for j in sources}
            alignment = tuple(owners.get(j, len(cepts)) for j in range(len(source)))
            by_alignment = scores(tuple(source), tuple(word for word, _ in cepts))
            assert by_alignment.get(alignment, -math.inf) < nbest.scores[0] + 1e-6
        best = max(
            max(scores(tuple(source), target).values())
            for length in range(1, max(4, len(found)) + 1)
            for target in product(story.TARGET, repeat=length)
        )
        losses.append(round(best - nbest.scores[0], 6))
    assert min(losses) == 0 and losses.count(0) >= len(losses) / 2, losses


@pytest.mark.parametrize("seed", range(4))
def test_long_inputs_are_scored_consistently_and_may_be_kept_in_order(seed):
    source = random.Random(seed).choices([*story.SOURCE, "unknown"], k=40)
    for limit in (0, 2, None):
        *_, decoder = toy_system(seed, limit=2, distortion_limit=limit, max_length=25)
        nbest = decoder.decode(source, 5)
        assert nbest.features @ decoder.weights == pytest.approx(nbest.scores)
        assert nbest.tokens(0).count("unknown") == source.count("unknown")
        targets = [target for _, target in nbest.links(0)]
        assert limit != 0 or targets == sorted(targets)


def test_an_exclusive_translation_is_used_whole_and_the_likelier_one_wins():
    *_, decoder = toy_system(0)
    supplied = [
        SuppliedOption(1, 3, ["p", "q"], 1e-9),
        SuppliedOption(1, 3, ["r", "s"], 0.9, links=[(0, 1), (1, 0)]),
        SuppliedOption(4, 5, []),
    ]
    nbest = decoder.decode(InputSentence(list("abcab"), supplied), 20)
    assert all(("p q" in text) != ("r s" in text) for text in nbest.texts())
    start = nbest.tokens(0).index("r")
    assert [link for link in nbest.links(0) if link[0] in (1, 2, 4)] == [(1, start + 1), (2, start)]
    assert nbest.features @ decoder.weights == pytest.approx(nbest.scores)


@pytest.mark.parametrize(("probability", "is_used"), [(1e9, True), (1e-30, False)])
def test_an_inclusive_translation_competes(probability, is_used):
    *_, decoder = toy_system(1)
    supplied = [SuppliedOption(start, start + 2, ["p"], probability, False) for start in (0, 1)]
    nbest = decoder.decode(InputSentence(list("abc"), supplied), 5)
    assert nbest.tokens(0).count("p") == is_used
    assert nbest.features @ decoder.weights == pytest.approx(nbest.scores)


def test_an_empty_sentence_has_an_empty_translation():
    assert toy_system(0)[2].decode([]).texts() == [""]
