import math
import shutil
from collections import Counter

import pytest
from sacrebleu import corpus_bleu

import phrasemill
from helpers import assert_same_tables, rows_of


@pytest.fixture(scope="module")
def work(sample_workspace, examples, tmp_path_factory):
    path = shutil.copytree(sample_workspace, tmp_path_factory.mktemp("joint") / "work")
    phrasemill.build(path, config=examples.parent / "conf/joint.yaml")
    return path


def test_the_phrase_table_holds_the_conditionals_of_the_expected_counts(work):
    counts, sources = Counter(), Counter()
    for row in rows_of(work, "joint_alignments"):
        source, target, bounds = row["source"].split(), row["target"].split(), iter(row["spans"])
        for probability, a, b, c, d in zip(row["probabilities"], *[bounds] * 4, strict=True):
            counts[" ".join(source[a:b]), " ".join(target[c:d])] += round(100 * probability)
            sources[" ".join(source[a:b])] += round(100 * probability)
    rows = rows_of(work, "phrases")
    assert {(row["source"], row["target"]): row["count"] for row in rows} == counts
    for row in rows:
        assert row["p_target_given_source"] == pytest.approx(row["count"] / sources[row["source"]])
        # The orientations are smoothed by half an occurrence.
        assert row["previous_swap"] >= 0.5 / (row["count"] / 100 + 1.5) - 1e-9


def test_the_decoder_scores_jumps_by_the_learned_distortion(work, examples):
    jumps = {row["jump"]: row["probability"] for row in rows_of(work, "joint_distortion")}
    assert sum(jumps.values()) == pytest.approx(1) and jumps[0] > 0.5
    sources, targets = (
        (examples / f"train.{side}").read_text("utf-8").splitlines()[:30] for side in ("de", "en")
    )
    assert corpus_bleu(phrasemill.Translator(work).translate(sources), [targets]).score > 50
    monotone = phrasemill.Translator(work, settings={"decoder.distortion_limit": 0})
    features = monotone.nbest(sources[:1], 1)[0][0].features
    expected = features["PhrasePenalty0"][0] * math.log(jumps[0])
    assert features["JointDistortion0"] == pytest.approx([expected])


def test_a_pruned_model_does_not_depend_on_the_partitions(work, tmp_path):
    paths = [shutil.copytree(work, tmp_path / str(partitions)) for partitions in (1, 3)]
    for path in paths:
        settings = {
            "spark.partitions": int(path.name),
            "joint.max_concepts": 300,
            "joint.rounds": 2,
        }
        phrasemill.build(path, "joint_alignments", settings=settings)
    assert_same_tables(*paths, ["joint_alignments", "joint_distortion"])
    assert rows_of(paths[0], "joint_distortion") != rows_of(work, "joint_distortion")
