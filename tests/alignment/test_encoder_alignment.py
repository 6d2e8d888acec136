"""Word alignment with an encoder: its factors, its sample, and the stage."""

import math
import random

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phrasemill
from phrasemill.alignment import sample
from phrasemill.alignment.factors import MAX_SUBWORDS, link_factors
from phrasemill.alignment.vocabulary import encode_words
from phrasemill.encoder.vectors import Subwords
from phrasemill.stages.alignment import factors as stage
from phrasemill.stages.engine.context import StageContext
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENT_FACTORS, ALIGNMENTS

subword_counts = st.lists(st.sampled_from([0, 1, 1, 2, 3, 20]), min_size=1, max_size=6)


@given(subword_counts, subword_counts)
def test_factors_follow_their_definition(source_counts, target_counts):
    generator, sides, by_word = np.random.default_rng(0), [], []
    for counts in (source_counts, target_counts):
        words = np.repeat(np.arange(len(counts)), counts)
        vectors = generator.normal(1, 1, (len(words), 8)).astype(np.float32)
        sides.append(Subwords(vectors, words))
        centred = vectors - vectors.sum(axis=0) / (len(words) + 1)
        unit = centred / np.linalg.norm(centred, axis=1, keepdims=True)
        by_word.append([unit[words == word][:MAX_SUBWORDS] for word in range(len(counts))])

    def softmax(vector, chosen, rivals):
        total = math.exp(35 * 0.2) + np.exp(35.0 * (np.concatenate(rivals) @ vector)).sum()
        return math.exp(35 * (vector @ chosen)) / total

    found = link_factors(*sides, (len(source_counts), len(target_counts)))
    for (i, j), byte in np.ndenumerate(found):
        means = [
            math.sqrt(softmax(x, y, by_word[1]) * softmax(y, x, by_word[0]))
            for x in by_word[0][i]
            for y in by_word[1][j]
        ]
        assert byte == pytest.approx(min(255, -16 * math.log(max([*means, 1e-30]))), abs=0.51)


def test_factors_of_the_wrong_size_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        encode_words(pa.array(["a b"]), pa.array(["c"]), pa.array([b"abc"]))


def sample_of(lines, size, batch):
    parts = ((start, pa.array(lines[start : start + batch])) for start in range(0, 2000, batch))
    votes = [sample.cast_votes(encode_words(part, part), start) for start, part in parts]
    return sample.choose_sample(votes[::-1], len(lines), size).tolist()


def test_the_sample_covers_the_vocabulary_however_the_corpus_is_cut(monkeypatch):
    generator = random.Random(0)
    lines = [f"w{generator.randrange(5)} the" for _ in range(2000)]
    for number, rows in enumerate(np.reshape(generator.sample(range(2000), 120), (40, 3))):
        lines[rows[0]] = lines[rows[1]] = f"r{number} the"
        lines[rows[2]] = f"o{number} the"
    chosen = sample_of(lines, 50, 2000)
    seen = {word for row in chosen for word in lines[row].split()}
    assert seen >= {*(f"r{n}" for n in range(40)), *(f"w{n}" for n in range(5))}
    assert sum(word.startswith("o") for word in seen) <= 3
    monkeypatch.setattr(sample, "_MIN_BUFFERED_VOTES", 10)
    assert sample_of(lines, 50, 130) == chosen
    for size in (1, 45, 50, 1999):
        rows = sample_of(lines, size, 700)
        assert len(rows) == size
        assert rows == sorted(set(rows) & set(range(2000)))


@pytest.fixture
def shuffled(tmp_path):
    """Pairs of the same words in another order. The fourth pair is rejected."""
    generator = random.Random(1)
    words = ["".join(generator.choices("abcdefghij", k=3)) for _ in range(200)]
    sources = [generator.sample(words, generator.choice([4, 7, 30])) for _ in range(60)]
    targets = [generator.sample(line, len(line)) for line in sources]
    targets[3] = []
    for name, lines in (("source", sources), ("target", targets)):
        (tmp_path / name).write_text("".join(" ".join(line) + "\n" for line in lines))
    return {"source": tmp_path / "source", "target": tmp_path / "target"}


def test_a_budget_is_encoded_resumably_and_align_agrees(
    spark, cli, tiny_encoder, shuffled, tmp_path, monkeypatch
):
    def interrupt(context, table, *arguments, **keywords):
        if table is ALIGNMENT_FACTORS:
            raise KeyboardInterrupt
        write(context, table, *arguments, **keywords)

    work, write = tmp_path / "work", StageContext.write_mapped
    monkeypatch.setattr(stage, "CHUNK_PAIRS", 15)
    settings = {"alignment.encoder_pairs": 40, "alignment.hmm_rounds": 1, "spark.partitions": 1}
    options = {"tokenized": True, "langs": ("de", "en"), "encoder": tiny_encoder}
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(StageContext, "write_mapped", interrupt)
        phrasemill.build(work, "alignments", **shuffled, **options, settings=settings)
    lost = min(work.glob("_resume/alignment_factors/*/*.parquet"))
    lost.unlink()
    resumed = cli("build", work, "alignments", "--set", "spark.partitions=2")
    assert "2 of 3 parts were done before" in resumed.err

    encoded = Workspace(work).read(ALIGNMENT_FACTORS)["id"].to_pylist()
    fused, plain = (list(phrasemill.align(work, **shuffled, encoder=e)) for e in (None, ""))
    assert len(encoded) == 40
    assert fused[3].links == []
    for row in Workspace(work).read(ALIGNMENTS).to_pylist():
        pair = row["id"]
        again = (fused if pair in encoded else plain)[pair]
        assert [position for link in again.links for position in link] == row["links"]
        assert again.probabilities == pytest.approx(row["probabilities"])
        assert fused[pair].score == plain[pair].score == row["score"]
    assert sum(fused[pair].probabilities != plain[pair].probabilities for pair in encoded) > 30
    long = phrasemill.align(work, ["a " * 1001, "x" * 50_000], ["b", "x" * 50_000])
    assert [pair.links for pair in long] == [[], [(0, 0)]]

    def stale(*assignments):
        return cli("build", work, "alignments", "--dry-run", *assignments).out

    assert "alignment_factors" not in stale("--set", "alignment.stem_length=4")
    assert "alignment_factors" in stale("--set", "encoder.layer=1")
    assert "no longer made from 'alignment_factors'" in stale("--set", "alignment.encoder_pairs=0")


def test_factors_need_an_encoder(cli, shuffled, tmp_path):
    sides = ("--source", shuffled["source"], "--target", shuffled["target"], "--langs", "de", "en")
    refused = cli("build", tmp_path / "work", "alignment_factors", *sides)
    assert refused.status == 2
    assert "Give --encoder" in refused.err
