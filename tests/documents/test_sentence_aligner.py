import gzip
import math

import numpy as np
import pyarrow as pa
import pytest

from phrasemill.documents import aligner, pairing
from phrasemill.documents.aligner import align_sentences, document_score
from phrasemill.documents.band import SHAPES, around
from phrasemill.documents.evidence import words
from phrasemill.documents.lexicon import count_lexicon
from phrasemill.documents.paths import MOVES, best_path, link_posteriors, transitions
from phrasemill.documents.side import Side
from phrasemill.documents.terms import sentence_terms


def side(texts, **fields):
    terms = [sentence_terms(text, "en") for text in texts]
    return Side(texts, terms, np.zeros(len(texts), int))._replace(**fields)


def links_of(alignment):
    return set(map(tuple, alignment.links.tolist()))


@pytest.fixture(scope="module")
def sample(examples):
    return [(examples / f"train.{code}").read_text().splitlines() for code in ("de", "en")]


def every_path(size, cell=(0, 0)):
    """Each path as its moves: (move, shape or None, the cell reached)."""
    if cell == size:
        yield []
    moves = [(0, shape, step) for shape, step in enumerate(SHAPES.tolist())]
    moves += [(move, None, MOVES[move][1:]) for move in range(1, len(MOVES))]
    for move, shape, step in moves:
        reached = cell[0] + step[0], cell[1] + step[1]
        if reached[0] <= size[0] and reached[1] <= size[1]:
            yield from ([(move, shape, reached), *rest] for rest in every_path(size, reached))


def test_the_best_path_and_the_posteriors_are_those_of_all_paths():
    band, moves = around(np.array([(0, 0), (4, 3)]), 9), transitions(0.2, 0.5, 0.1)
    scores = np.random.default_rng(1).normal(-1, 2, (len(SHAPES), 20)).astype(np.float32)
    expected, weighted = np.zeros(scores.shape), []
    for path in every_path((4, 3)):
        taken = [move for move, _, _ in path]
        states = [0, *(MOVES[move][0] for move in taken)]
        links = [(shape, band.cell_numbers(*cell)) for _, shape, cell in path if shape is not None]
        score = moves[states[:-1], taken].sum() + sum(scores[link] for link in links)
        weighted.append((score, [list(cell) for move, _, cell in path if move == 0]))
        for link in links:
            expected[link] += math.exp(score)
    total = sum(math.exp(score) for score, _ in weighted)
    assert np.allclose(link_posteriors(scores, band, moves), expected / total, atol=1e-5)
    links, score = best_path(scores, band, moves)
    assert (pytest.approx(score), links[:, 2:].tolist()) == max(weighted)


def test_word_evidence_is_the_sum_over_terms():
    chance = np.random.default_rng(0)
    sides = [[set(map(str, chance.integers(0, 25, 3))) for _ in range(n)] for n in (14, 11)]
    lines = [[" ".join(sorted(terms)) for terms in each] for each in sides]
    ids = {term: n for n, term in enumerate(dict.fromkeys(" ".join(lines[0] + lines[1]).split()))}
    evidence, band = words.Words(*lines, None), around(np.array([(0, 0), (14, 11)]), 2)
    scores = np.zeros((len(SHAPES), band.offsets[-1]), np.float32)
    evidence.add(scores, band)

    def one_way(direction, own, other):
        for term in (term for sentence in own for term in sentence):
            r, f = direction.reliability[ids[term]], direction.frequency[ids[term]]
            q = 1 - math.exp(-f * sum(map(len, other)))
            yield math.log((r + (1 - r) * q) / q if term in set().union(*other) else 1 - r)

    for cell, (i, j) in enumerate(zip(*band.cells(), strict=True)):
        for shape, (a, b) in enumerate(SHAPES):
            if a <= i and b <= j:
                groups = sides[0][i - a : i], sides[1][j - b : j]
                total = sum(one_way(evidence.directions[0], *groups))
                total += sum(one_way(evidence.directions[1], *groups[::-1]))
                assert scores[shape, cell] == pytest.approx(words.WEIGHT * total, abs=1e-3)


def test_terms_are_shared_across_spellings_and_scripts():
    assert sentence_terms("Photograph 1,500 «Café»", "en") == sentence_terms(
        'фотограф ١٥٠٠ "kafe"', "ru"
    )


def test_groups_and_a_missing_section_are_found(sample, monkeypatch):
    monkeypatch.setattr(aligner, "_WIDE_CELLS", 0)  # the band is as narrow as for a long book
    german, english = (lines[:600] for lines in sample)
    target = [*english[:20], " ".join(english[20:24]), *english[24:100], *english[400:]]
    expected = {(i, i, i + 1, i + 1) for i in range(20)} | {(20, 20, 24, 21)}
    expected |= {(i, i - 3, i + 1, i - 2) for i in range(24, 100)}
    expected |= {(i, i - 303, i + 1, i - 302) for i in range(400, 600)}
    found = links_of(align_sentences(side(german), side(target)))
    assert (20, 20, 24, 21) in found
    assert len(found & expected) > 0.97 * max(len(found), len(expected))


def test_text_that_each_side_has_of_its_own_is_left_alone(shared):
    german, english = (
        gzip.decompress((shared / f"data/languages/{name}_Latn.gz").read_bytes())
        .decode()
        .split("\n")
        for name in ("deu", "eng")
    )
    assert not len(align_sentences(side(german[:100]), side(english[200:300])).links)
    target = [*english[:50], *english[500:560], *english[100:150]]
    found = links_of(align_sentences(side(german[:150]), side(target)))
    expected = {(i, i, i + 1, i + 1) for i in range(50)}
    expected |= {(i, i + 10, i + 1, i + 11) for i in range(100, 150)}
    assert len(found ^ expected) <= 4


@pytest.mark.parametrize("sizes", [(1, 1), (1, 30), (30, 1), (2, 3)])
def test_tiny_documents_are_aligned(sample, sizes):
    alignment = align_sentences(*(side(x[:n]) for x, n in zip(sample, sizes, strict=True)))
    assert (0, 0, 1, 1) in links_of(alignment)
    assert all(0 < score <= 1 for score in alignment.scores)


def evidence_cases():
    """Lines of equal length without shared terms, of which the target lacks the seventh."""
    kept = np.delete(np.arange(24), 6)
    texts = [f"{'abcdefghijklmnopqrstuvwxyz'[i]}alom." for i in range(24)]
    source, target = side(texts), side([f"{text[0]}irun." for text in np.array(texts)[kept]])
    starts = np.cumsum(np.random.default_rng(0).uniform(3, 9, 24))
    times = np.stack([starts, starts + 2], axis=1)
    vectors = np.eye(24, dtype=np.float32)
    pairs = {"source": np.array(source.terms)[kept].tolist(), "target": target.terms}
    lexicon = pa.table({name: [line.split()[0] for line in lines] for name, lines in pairs.items()})
    return {
        "times": (source._replace(times=times), target._replace(times=times[kept] + 0.8)),
        "embeddings": (
            source._replace(embeddings=vectors),
            target._replace(embeddings=vectors[kept]),
        ),
        "lexicon": (source, target, lexicon),
        "nothing": (source, target),
    }


@pytest.mark.parametrize("kind", ["times", "embeddings", "lexicon", "nothing"])
def test_each_kind_of_evidence_places_an_omission(kind):
    alignment = align_sentences(*evidence_cases()[kind])
    sure = set(map(tuple, alignment.links[alignment.scores > 0.7].tolist()))
    assert ({(4, 4, 5, 5), (8, 7, 9, 8)} <= sure) == (kind != "nothing")


def test_a_link_does_not_span_paragraphs_if_it_need_not():
    source, target = ["Aaaa bbbb."] * 5, ["Xxxx yyyyyy."] * 4
    for paragraphs, joined in (([0, 0, 1, 2, 3], (0, 0, 2, 1)), ([0, 1, 2, 3, 3], (3, 3, 5, 4))):
        sides = side(source, paragraphs=np.array(paragraphs)), side(target, paragraphs=np.arange(4))
        assert joined in links_of(align_sentences(*sides))


def test_the_lexicon_keeps_what_several_links_agree_on():
    source, target = (
        pa.array(["das haus", "ein haus", "bus bus"]),
        pa.array(["the house", "house", "car car"]),
    )
    links = pa.array([[0, 0, 1, 1], [1, 0], [0, 0, 1, 1]], pa.list_(pa.int16()))
    assert count_lexicon(source, target, links).to_pylist() == [
        {"source": "haus", "target": "house"}
    ]


def test_documents_are_paired_by_content_and_strangers_are_not(sample):
    sources = [side(sample[0][start : start + 30]) for start in range(0, 300, 30)]
    targets = [side(sample[1][start : start + 30]) for start in range(60, 360, 30)]
    proposed = pairing.propose(
        *([pairing.signature(d.terms) for d in x] for x in (sources, targets))
    )
    scored = [(document_score(sources[i], targets[j]), i, j) for i, j in proposed]
    assert pairing.choose(scored) == {i: i - 2 for i in range(2, 10)}
