import logging
import shutil
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy.stats import mannwhitneyu

import phrasemill
from phrasemill.formats.text import read_lines
from phrasemill.stages.corpus import quality_model
from phrasemill.workspace import Workspace

RECIPE = Path(__file__).parents[2] / "conf/clean_web.yaml"
BAD_PAIRS = [
    ("Der Zug fährt heute nicht zum Hafen.", "Der Zug fährt heute nicht zum Hafen."),
    ("Der Bahnhof ist ganz in der Nähe.", "La gare est tout près d'ici, à gauche."),
    ("Der Bus kommt gleich.", "Автобус скоро придёт."),
    ("Der Zug fährt auf Gleis 14 ab.", "The train leaves from platform 27."),
    ("Die Fahrkarte ist sehr teuer.", "We are waiting for the bus at the harbour."),
    ("Der Zug ist sehr voll.", "The train is is is is is full."),
]
NUMBERED = [
    (f"Der Zug fährt auf Gleis {n} ab.", f"The train leaves from platform {n}.")
    for n in range(20, 40)
]


def build(work, pairs, **settings):
    corpus = work.with_suffix(".tsv")
    corpus.write_text("".join(f"{source}\t{target}\n" for source, target in pairs), "utf-8")
    settings = {"cleaning.filters": ["quality"], **settings}
    phrasemill.build(work, "corpus", corpus=corpus, langs=("de", "en"), settings=settings)
    return work


def qualities(work):
    return {row["id"]: row["quality"] for row in pq.read_table(work / "scores").to_pylist()}


@pytest.fixture(scope="module")
def pairs(examples):
    sides = (read_lines(examples / f"train.{code}") for code in ("de", "en"))
    good = [*zip(*sides, strict=True), *NUMBERED]
    return [*BAD_PAIRS, ("Leer.", " "), ("Wort " * 1001, "word " * 1001), *good, *good[:30]]


@pytest.fixture(scope="module")
def scored(spark, pairs, tmp_path_factory):
    return build(tmp_path_factory.mktemp("quality") / "work", pairs, **{"spark.partitions": 3})


def test_bad_pairs_are_rejected_and_equal_pairs_score_alike(scored, pairs):
    reasons = {row["id"]: row["reason"] for row in pq.read_table(scored / "rejects").to_pylist()}
    expected = ["quality"] * len(BAD_PAIRS) + ["empty", "too_long"]
    assert [reasons.get(row) for row in range(len(expected))] == expected
    assert len(reasons) - len(expected) < 0.06 * len(pairs)
    quality = qualities(scored)
    assert quality.pop(len(BAD_PAIRS) + 1) is None
    assert all(0 <= value <= 1 for value in quality.values())
    assert len({(pairs[row], value) for row, value in quality.items()}) == len(set(pairs)) - 2


def test_a_sampled_corpus_scores_the_same_in_any_partitions(spark, pairs, tmp_path, monkeypatch):
    monkeypatch.setattr(quality_model, "CLASSIFIER_PAIRS", 150)
    first, second = (
        qualities(
            build(
                tmp_path / f"w{n}",
                pairs * 2,
                **{"spark.partitions": n, "cleaning.quality_sample": 1000},
            )
        )
        for n in (1, 2)
    )
    assert first == second and len(set(first.values())) > 100


def test_the_threshold_changes_without_scoring_again(scored, tmp_path):
    work = shutil.copytree(scored, tmp_path / "work")
    built = phrasemill.build(work, "corpus", settings={"cleaning.min_quality": 0.9})
    assert set(built) == {"corpus", "rejects"}
    kept = pq.read_table(work / "corpus")["id"].to_pylist()
    assert kept == [row for row, value in qualities(work).items() if (value or 0) >= 0.9]


def test_the_encoder_revises_only_the_doubtful_pairs(scored, tiny_encoder, tmp_path):
    work = shutil.copytree(scored, tmp_path / "work")
    phrasemill.build(work, "scores", settings={"encoder.model": tiny_encoder})
    before, after = qualities(scored), qualities(work)
    doubtful = {row for row, value in before.items() if value and 0.1 < value < 0.9}
    assert doubtful == {row for row in before if before[row] != after[row]}
    assert phrasemill.status(work)["scores"].counters == {"encoded_pairs": len(doubtful)}
    with pytest.raises(phrasemill.UserError, match="'scores' has changed"):
        phrasemill.export(work, "corpus", best=3)


def test_best_writes_the_best_pairs_in_their_order(scored, pairs, cli, monkeypatch, tmp_path):
    batches = Workspace.batches
    monkeypatch.setattr(
        Workspace,
        "batches",
        lambda self, table, columns: batches(
            self, table, columns, 7 if "quality" in columns else 50
        ),
    )
    quality, kept = qualities(scored), pq.read_table(scored / "corpus")["id"].to_pylist()
    ranked = sorted(kept, key=lambda row: -quality[row])
    tie = next(n for n in range(1, len(kept)) if quality[ranked[n - 1]] == quality[ranked[n]])
    for count in (1, tie, 200, len(kept), len(kept) + 1):
        outcome = cli("export", scored, "corpus", "--best", count)
        assert outcome.out.splitlines() == ["\t".join(pairs[n]) for n in sorted(ranked[:count])]
        assert ("has only" in outcome.err) == (count > len(kept))
    phrasemill.export(scored, "corpus", tmp_path / "best.tmx", best=5)
    assert (tmp_path / "best.tmx").read_text("utf-8").count("</tu>") == 5


def test_best_says_what_it_needs(scored, sample_workspace, cli):
    for work, what, count, message in (
        (sample_workspace, "corpus", 5, "cleaning.filters=quality"),
        (scored, "rejects", 5, "Leave it out"),
        (scored, "corpus", 0, "1 pair or more"),
    ):
        status, out, err = cli("export", work, what, "--best", count)
        assert (status, out) == (2, "") and message in " ".join(err.split())


def test_a_tiny_corpus_is_passed_with_a_warning(spark, tmp_path, caplog):
    with caplog.at_level(logging.WARNING, "phrasemill"):
        work = build(tmp_path / "work", BAD_PAIRS * 9)
    assert "and found 1. It passes all pairs" in caplog.text
    assert set(qualities(work).values()) == {None}
    with pytest.raises(phrasemill.UserError, match="too small"):
        phrasemill.export(work, "corpus", best=3)


def test_a_plain_fault_is_rejected_however_common_it_is(spark, pairs, tmp_path):
    good = pairs[-330:-30]
    quality = qualities(build(tmp_path / "work", [*good, *((en, en) for _, en in good)]))
    is_kept = np.array(list(quality.values())) >= 0.5
    assert is_kept[:300].mean() > 0.9 and not is_kept[300:].any()


def test_the_recipe_ranks_a_real_crawl_as_people_do(spark, shared, tmp_path):
    rows = [line.split("\t") for line in read_lines(shared / "data/crawl/en-cs.tsv.gz")][1:]
    (corpus := tmp_path / "a.tsv").write_text("".join(f"{r[0]}\t{r[1]}\n" for r in rows), "utf-8")
    phrasemill.build(tmp_path / "work", "scores", corpus=corpus, langs=("en", "cs"), config=RECIPE)
    quality = qualities(tmp_path / "work")
    good, bad = (
        np.array([value for row, value in quality.items() if rows[row][3] in labels])
        for labels in (("V", "F"), ("A", "L"))
    )
    assert mannwhitneyu(good, bad).statistic / len(good) / len(bad) > 0.82
