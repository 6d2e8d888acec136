import json
import shutil
from collections import Counter, defaultdict

import pytest

import phrasemill
from helpers import rows_of
from phrasemill.analysis.sdwl import retrain_lexicons
from phrasemill.loaders.sdwl import load_lexicon
from phrasemill.sdwl.sentences import NULL, OTHER, SourceSentenceBatch
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENTS

pytest.importorskip("gensim")

TRANSLATIONS = 2


@pytest.fixture(scope="module")
def built(sample_workspace, examples, tmp_path_factory):
    path = shutil.copytree(sample_workspace, tmp_path_factory.mktemp("sdwl") / "work")
    phrasemill.build(
        path,
        "sdwl",
        config=examples.parent / "conf" / "sdwl.yaml",
        source_parser=examples / "train.de.conllu.gz",
        settings={"sdwl.translations": TRANSLATIONS, "sdwl.max_examples": 100},
    )
    return path


@pytest.fixture
def copy(built, tmp_path):
    return shutil.copytree(built, tmp_path / "work")


def test_the_classes_are_the_frequent_translations_null_and_other(built):
    counts = defaultdict(Counter)
    for row in rows_of(built, "alignments"):
        target, links = row["target"].split(), row["links"]
        for position, word in enumerate(row["source"].split()):
            linked = [
                target[t] for s, t in zip(links[::2], links[1::2], strict=True) if s == position
            ]
            counts[word].update(linked or [NULL])
    expected = {}
    for word in sorted(word for word in counts if counts[word].total() >= 5):
        ranked = sorted(
            counts[word].keys() - {NULL}, key=lambda option: (-counts[word][option], option)
        )
        classes = Counter()
        for option, count in counts[word].items():
            classes[OTHER if option in ranked[TRANSLATIONS:] else option] += count
        expected[word] = sorted(classes.items(), key=lambda item: (-item[1], item[0]))
    actual = {
        row["word"]: list(zip(row["translations"], row["counts"], strict=True))
        for row in rows_of(built, "sdwl")
    }
    assert list(actual.items()) == list(expected.items())
    assert {NULL, OTHER} <= {name for classes in actual.values() for name, _ in classes}


def test_one_process_trains_the_classifiers_that_spark_does(built):
    workspace = Workspace(built)
    lexicon = load_lexicon(workspace)
    sentences = SourceSentenceBatch.from_columns(workspace.read(ALIGNMENTS)["source"][:40])
    features = workspace.settings().sdwl.features
    (again,) = retrain_lexicons(workspace, lexicon.classes, sentences.tokens, [features])
    assert len(again.classes.words) < len(lexicon.classes.words)
    ours, theirs = (each.predict(sentences).probabilities.tolist() for each in (again, lexicon))
    assert ours == theirs


def test_word2vec_gives_the_same_vectors_again(built, copy):
    (copy / "_manifests" / "sdwl_vectors.json").unlink()
    shutil.rmtree(copy / "sdwl_vectors")
    phrasemill.build(copy, "sdwl_vectors")
    assert rows_of(copy, "sdwl_vectors") == rows_of(built, "sdwl_vectors")


def test_predict_shows_each_words_translations(built, cli):
    outcome = cli("query", built, "predict", "Der Bus Xyzzy", "-n", 1, "--format", "json")
    rows = json.loads(outcome.out)
    assert [row["translation"] for row in rows] == ["the", "bus", None]
    assert rows[1]["probability"] > 0.5
    assert "without the dependency features" in outcome.err
    assert cli("query", built, "predict", " ").status == 2


def test_analyze_compares_with_the_most_frequent_translation(built, cli, examples):
    held_out = ["--source", examples / "dev.de", "--target", examples / "dev.en"]
    outcome = cli("analyze", "sdwl", built, *held_out, "--features", "context", "--json")
    baseline, _, context = map(json.loads, outcome.out.splitlines())
    assert 50 < baseline["all_words"] < context["all_words"] <= 100
    assert "Give --source and --target" in cli("analyze", "sdwl", built).err
    unequal = cli("analyze", "sdwl", built, *held_out[:3], examples / "test.en")
    assert unequal.status == 2
    assert "20 lines" in unequal.err


def test_subjects_verbs_and_pronouns_are_found_in_the_tree():
    from phrasemill.analysis.sdwl import HeldOut
    from phrasemill.syntax.schemes import scheme_named
    from phrasemill.syntax.tree import Tree

    words, blank = ["cats", "see", "it"], [""] * 3
    labels, tags = ["nsubj", "root", "obj"], ["NNS", "VBP", "PRP"]
    tree = Tree(words, tags, *[blank] * 3, [1, -1, 1], labels, scheme_named("ud"))
    text = HeldOut.of([(["so"], ["so"], [(0, 0)]), (words, ["x"], [])], [None, tree])
    members = {name: text.cases.tokens[chosen].tolist() for name, chosen in text.groups.items()}
    assert members == {"all_words": [0, 1, 2, 3], "pronouns": [3], "subjects": [1], "verbs": [2]}


def test_reranking_without_a_parser_by_the_users_vectors_for_a_texts_words(copy, cli, examples):
    vectors = copy.parent / "vectors.txt"
    vectors.write_text("der 1 0\nBus 0 1\nist 1 1\n")
    settings = {
        "sdwl.features": "context,contextVec",
        "sdwl.vectors": vectors,
        "sdwl.text": examples / "dev.de",
        "sdwl.scores": "probability,rank",
        "tuning.rounds": 0,
        "rerank.nbest": 10,
    }
    dev = {"dev_source": examples / "dev.de", "dev_target": examples / "dev.en"}
    phrasemill.build(copy, "sdwl_vectors", settings=settings)
    assert "has changed since 'sdwl'" in cli("query", copy, "predict", "Bus").err
    phrasemill.build(copy, **dev)

    text = phrasemill.align(copy, *dev.values())
    corpus = {word for row in rows_of(copy, "corpus") for word in row["source"].split()}
    words = {row["word"] for row in rows_of(copy, "sdwl")}
    assert words == corpus & {word for pair in text for word in pair.source}
    weights = {row["feature"]: row["weights"] for row in rows_of(copy, "rerank_weights")}
    assert {name for name in weights if "Sdwl" in name} == {"SdwlProbability0", "SdwlRank0"}
    assert weights["SdwlProbability0"] != [0]
    outcome = cli("translate", copy, "--nbest", 2, stdin="Der Bus ist rot.\n\nXyzzy\n")
    assert outcome.status == 0
    assert "SdwlProbability0=" in outcome.out.splitlines()[0]
