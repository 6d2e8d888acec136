import shutil

import pytest
from sacrebleu import corpus_bleu

import phrasemill
from helpers import assert_same_tables, rows_of
from phrasemill import UserError
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.ibm import ALIGNER_IBM_TABLES, IBM_TABLES

SETTINGS = {"alignment.model": "model4", "word_classes.classes": 12, "ibm.model4_rounds": 1}


@pytest.fixture(scope="module")
def work(sample_workspace, examples, tmp_path_factory):
    path = shutil.copytree(sample_workspace, tmp_path_factory.mktemp("ibm") / "work")
    built = phrasemill.build(path, config=examples.parent / "conf/ibm4.yaml", settings=SETTINGS)
    assert "phrases" not in built
    return path


@pytest.fixture(scope="module")
def text(examples):
    return [(examples / f"train.{x}").read_text("utf-8").splitlines()[:40] for x in ("de", "en")]


def links_of(path):
    rows = rows_of(path, "alignments")
    return [set(zip(row["links"][::2], row["links"][1::2], strict=True)) for row in rows]


def test_the_recipe_translates_with_markup_and_protected_spans(work, text, cli):
    assert corpus_bleu(phrasemill.Translator(work).translate(text[0]), [text[1]]).score > 30
    lines = '<n translation="The 7B shuttle">Der Bus</n> fährt um %s Uhr.\n\n'
    outcome = cli("translate", work, "--markup", stdin=lines)
    first, second = outcome.out.splitlines()
    assert "The 7B shuttle" in first and first.count("%s") == 1
    assert second == ""
    assert "<b>Qxz</b>" in phrasemill.Translator(work).translate(["Der Bus nach <b>Qxz</b>."])[0]


def test_it_is_tuned_and_reranked(work, examples, tmp_path):
    path = shutil.copytree(work, tmp_path / "work")
    settings = {"tuning.rounds": 1, "tuning.max_sentences": 10, "rerank.enabled": True}
    dev = {"dev_source": examples / "dev.de", "dev_target": examples / "dev.en"}
    phrasemill.build(path, **dev, settings=settings | {"rerank.features": "consensus"})
    assert "IbmModel0" in {row["feature"] for row in rows_of(path, "weights")}
    translations = phrasemill.Translator(path).nbest(["Der Bus fährt."], 5)[0]
    assert len(translations) == 5 and len(translations[0].features["IbmModel0"]) == 4


def test_no_table_depends_on_the_partitions(work, sample_copy):
    settings = SETTINGS | {"spark.partitions": 3}
    phrasemill.build(sample_copy, "ibm_translation", settings=settings)
    tables = [table.name for table in (*ALIGNER_IBM_TABLES, *IBM_TABLES)]
    assert_same_tables(sample_copy, work, ["alignments", *tables])


def test_model_4s_links_are_near_the_hmms_and_align_gives_them_again(work, sample_workspace, text):
    ours, hmm = links_of(work), links_of(sample_workspace)
    shared = sum(len(first & second) for first, second in zip(ours, hmm, strict=True))
    assert ours != hmm and shared > 0.9 * sum(map(len, hmm))
    for row, links, again in zip(
        rows_of(work, "alignments"), ours, phrasemill.align(work, *text), strict=False
    ):
        assert set(again.links) == links
        assert again.probabilities == pytest.approx(row["probabilities"], abs=1e-3)
        assert 0 < min(again.probabilities) <= max(again.probabilities) <= 1


@pytest.mark.parametrize(("method", "side"), [("f2e", 1), ("reverse", 0)])
def test_one_direction_links_each_generated_word_once(work, tmp_path, method, side):
    path = shutil.copytree(work, tmp_path / "work")
    assert list(phrasemill.build(path, "alignments", settings={"alignment.method": method})) == [
        "alignments"
    ]
    repeated = [
        any(len({link[each] for link in links}) < len(links) for links in links_of(path))
        for each in (side, 1 - side)
    ]
    assert repeated == [False, True]


def test_split_compounds_are_realigned_and_translated_by_model_4(work, examples, tmp_path, text):
    path = shutil.copytree(work, tmp_path / "work")
    settings = {"compounds.method": "frequency", "compounds.links": "realign"}
    phrasemill.build(path, config=examples.parent / "conf/compounds.yaml", settings=settings)
    words = {row["word"] for row in rows_of(path, "ibm_words") if row["side"] == "source"}
    split = {word for row in rows_of(path, "training_pairs") for word in row["source"].split()}
    assert words == split | {None, ""}
    assert corpus_bleu(phrasemill.Translator(path).translate(text[0]), [text[1]]).score > 30
    plan = phrasemill.build(path, "training_pairs", settings={"ibm.model4_rounds": 3}, dry_run=True)
    assert "ibm.model4_rounds" in plan["training_pairs"]


@pytest.mark.parametrize(
    "settings",
    [
        {"ibm.enabled": True, "osm.enabled": True},
        {"ibm.enabled": True, "joint.enabled": True},
        {"ibm.enabled": True, "class_lm.enabled": True},
        {"ibm.enabled": True, "decoder.syntactic_bonus": True},
        {"ibm.enabled": True, "word_classes.classes": 300},
        {"alignment.model": "model3", "alignment.links": "links"},
        {"osm.units": "tuples", "joint.enabled": True, "osm.enabled": True},
        {"joint.enabled": True, "phrases.syntactic_only": True},
        {"joint.enabled": True, "phrases.smoothing": "kneser-ney"},
    ],
)
def test_an_impossible_combination_is_refused_before_any_work(examples, tmp_path, settings):
    first, second, *_ = settings
    with pytest.raises(UserError, match=f"{first}.* and {second} cannot be combined"):
        sides = {"source": examples / "train.de", "target": examples / "train.en"}
        phrasemill.build(tmp_path / "work", **sides, settings=settings)
    assert not Workspace(tmp_path / "work").exists()
