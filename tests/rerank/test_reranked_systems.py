"""Whole-sentence reranking and the NP/PP subsystem, built on the sample."""

import gzip
import json
import shutil

import pytest

import phrasemill
from phrasemill.errors import UserError
from phrasemill.loaders.text import load_pipeline
from phrasemill.syntax import parsers
from phrasemill.syntax.tree import Tree
from phrasemill.syntax.treebanks import read_tree_file
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables import table_named


def lookup_parser(path):
    """Make a parser that returns the sample's trees, and only tags known words in other text."""
    trees = {tuple(tree.tokens): tree for tree in read_tree_file(path)}
    scheme = next(iter(trees.values())).scheme
    words = {
        token.lower(): rest
        for tree in trees.values()
        for token, *rest in zip(
            tree.tokens, tree.tags, tree.pos, tree.lemmas, tree.morphology, strict=True
        )
    }

    def parse(tokens):
        columns = zip(
            *(words.get(token.lower(), ("", "X", "", "")) for token in tokens), strict=True
        )
        flat = [-1] * len(tokens), ["root"] * len(tokens)
        return trees.get(tuple(tokens)) or Tree(list(tokens), *map(list, columns), *flat, scheme)

    return parsers.Parser(lambda batch, arcs: list(map(parse, batch)))


@pytest.fixture(scope="module")
def dev(examples, tmp_path_factory):
    """The dev set is taken from the training text, because only its trees are known."""
    folder = tmp_path_factory.mktemp("dev")
    for name in ("de", "en"):
        lines = (examples / f"train.{name}").read_text().splitlines(keepends=True)
        (folder / f"dev.{name}").write_text("".join(lines[:30]))
    return folder


@pytest.fixture(scope="module")
def work(sample_workspace, examples, dev):
    path = shutil.copytree(sample_workspace, dev / "work")
    trees = {side: examples / f"train.{side}.conllu.gz" for side in ("de", "en")}
    known = {str(file): lookup_parser(file) for file in trees.values()}
    (dev / "more.en").write_text("The Purple tram\n" * 2)
    (dev / "web").mkdir()
    (dev / "web/2gm-0000.gz").write_bytes(gzip.compress(b"Purple tram\t40\npurple Tram\t3\n"))
    (dev / "web/2gm.idx").write_text("2gm-0000.gz\tPurple tram\n")
    settings = {
        "tuning.rounds": 0,
        "subsystem.rounds": 1,
        "subsystem.nbest": 20,
        "compounds.method": "frequency",
        "compounds.links": "map",
        "rerank": {
            "enabled": True,
            "nbest": 20,
            "monolingual": dev / "more.en",
            "counts": dev / "web",
        },
    }
    with pytest.MonkeyPatch.context() as patch:
        phrasemill.build(path, "parses", source_parser=trees["de"], target_parser=trees["en"])
        patch.setattr(parsers, "is_model", known.__contains__)
        patch.setattr(parsers, "load_parser", known.__getitem__)
        phrasemill.build(
            path,
            "rerank_weights",
            "subsystem_memory",
            config=examples.parent / "conf/nppp.yaml",
            dev_source=dev / "dev.de",
            dev_target=dev / "dev.en",
            settings=settings,
        )
        yield path


def rows(path, name):
    return Workspace(path).read(table_named(name)).to_pylist()


def test_text_and_imported_counts_are_added_up_in_lowercase(work):
    counts = {row["ngram"]: row["count"] for row in rows(work, "large_ngrams")}
    assert (counts["purple tram"], counts["the purple tram"]) == (45, 2)
    assert "the bus" in counts
    assert "purple" not in {row["ngram"].lower() for row in rows(work, "ngrams")}


def test_phrase_starts_count_every_pair_in_each_context(work):
    counts = rows(work, "phrase_starts")
    pairs = len(rows(work, "nppp"))
    for chosen in (lambda key: not key, lambda key: " governor=" in key):
        assert sum(row["count"] for row in counts if chosen(row["context"])) == pairs
    own = [row for row in counts if row["context"] == "zum governor=fährt"]
    assert max(own, key=lambda row: row["count"])["start"] == "to the"


def test_ngram_coverage(cli, work, tmp_path):
    (tmp_path / "phrases").write_text("the purple tram\n\nThe bus\ntram purple\n")
    out = cli("analyze", "ngrams", work, tmp_path / "phrases", "--json").out
    coverage = [tuple(json.loads(line).values())[1:] for line in out.splitlines()]
    assert coverage[:3] == [("full", 3, 1, 2), ("2-gram", 4, 1, 3), ("3-gram", 1, 0, 1)]
    assert "references" in cli("analyze", "ngrams", work).out


def test_the_subsystem_translates_nppps_on_its_own(cli, work):
    text = "der neue Fahrplan\nder neue Flughafen am Museum\n"
    first, second = cli("translate", work, "--nppp", stdin=text).out.splitlines()
    assert first == "the new timetable"
    assert second.startswith("the new airport")
    remembered = cli("translate", work, "--nppp", "--set", "subsystem.model=memory", stdin=text)
    assert remembered.out == "the new timetable\n\n"
    entries = cli("translate", work, "--nppp", "--nbest", 9, stdin=text).out.splitlines()
    assert len({tuple(line.split(" ||| ")[:2]) for line in entries}) == len(entries) > 9
    assert all("Agreement0=" in line and "PhraseSeen0=" in line for line in entries)


def test_model_4_takes_the_subsystems_translations(work, tmp_path):
    path = shutil.copytree(work, tmp_path / "work")
    settings = {"ibm.enabled": True, "rerank.enabled": False, "subsystem.integration": "best"}
    assert "subsystem_weights" in phrasemill.build(path, settings=settings)
    ((best,),) = phrasemill.Translator(path).nbest(["Der neue Fahrplan gilt ab Montag."], 1)
    assert "the new timetable" in " ".join(best.tokens)
    assert best.features["Supplied0"][1] > 0 and "IbmModel0" in best.features


def test_the_three_integrations(work):
    def outcomes(integration):
        settings = {"subsystem.integration": integration, "rerank.enabled": False}
        translator = phrasemill.Translator(work, settings=settings)
        (translations,) = translator.nbest(["Der neue Fahrplan gilt ab Montag."], 300)
        assert "timetable" in translations[0].tokens
        uses = {translation.features["Supplied0"][1] for translation in translations}
        return uses, {
            " ".join(translation.tokens).count("the new timetable") > 0
            for translation in translations
        }

    assert outcomes("best") == ({2}, {True})
    assert outcomes("distribution") == ({2}, {True, False})
    assert len(outcomes("multi_path")[0]) > 1


def test_markup_overrules_the_subsystem(work):
    translator = phrasemill.Translator(
        work, markup=True, settings={"subsystem.integration": "best"}
    )
    (text,) = translator.translate(["Der <n english='coach'>Bus</n> fährt zum Bahnhof."])
    assert "coach" in text
    assert "station" in text


def test_translation_gives_the_bleu_that_training_recorded(work, dev):
    sources = (dev / "dev.de").read_text().splitlines()
    pipeline = load_pipeline(Workspace(work), "target")
    references = [" ".join(pipeline.prepare(x)) for x in (dev / "dev.en").read_text().splitlines()]
    for table, counter, reranks in (
        ("subsystem_weights", "dev_bleu", False),
        ("rerank_weights", "dev_bleu_after", True),
    ):
        translator = phrasemill.Translator(work, settings={"rerank.enabled": reranks})
        output = [" ".join(best.tokens) for (best,) in translator.nbest(sources, 1)]
        scores = phrasemill.evaluate(
            output, references, tokenize="none", samples=0, lowercase=reranks
        )
        recorded = Workspace(work).require(table_named(table)).counters[counter]
        assert scores["bleu"].score == pytest.approx(recorded)
    assert not phrasemill.build(work, dry_run=True)


def test_reranking_a_file_equals_reranking_in_the_decoder(cli, work, examples, tmp_path):
    given = "translate", work, "-i", examples / "test.de", "--set", "subsystem.enabled=false"
    lists = cli(*given, "--nbest", 20, "--set", "rerank.enabled=false").out
    (tmp_path / "lists").write_text(lists)
    assert cli("translate", work, "--rerank", tmp_path / "lists").out == cli(*given).out
    again = cli("translate", work, "--rerank", tmp_path / "lists", "--nbest", 20).out
    assert sorted(again.split(" ||| ")[1::4]) == sorted(lists.split(" ||| ")[1::4])


def test_own_weights_and_a_kenlm_model(cli, work, tmp_path):
    phrasemill.export(work, "arpa", tmp_path / "lm.arpa")
    (tmp_path / "weights").write_text("KenLM0= 1\n")
    (tmp_path / "lists").write_text(
        "1 ||| bus the . ||| X0= 1 ||| 2\n1 ||| the Bus . ||| X0= 1 ||| 1\n"
        "1 ||| the Bus . ||| X0= 2 ||| 0\n"
    )
    command = (
        *("translate", work, "--rerank", tmp_path / "lists", "--weights", tmp_path / "weights"),
        *("--set", f"rerank.kenlm={tmp_path}/lm.arpa", "--set"),
    )
    assert cli(*command, "rerank.features=kenlm").out == "\nThe Bus.\n"
    assert cli(*command, "rerank.features=kenlm", "--nbest", 5).out.count("\n") == 2
    assert "need word links" in cli(*command, "rerank.features=syntax", stdin="a\nb\n").err


def test_training_on_given_lists_with_judgments(cli, work, dev, tmp_path):
    copy = shutil.copytree(work, tmp_path / "work")
    sources, targets = ((dev / name).read_text().splitlines() for name in ("dev.de", "dev.en"))
    entries = [
        f"{number} ||| {target} ||| Odd0= 0 ||| 0\n{number} ||| odd ||| Odd0= 1 ||| 0\n"
        for number, target in enumerate(targets)
    ]
    (tmp_path / "lists").write_text("".join(entries[:-1]))
    settings = {
        "rerank.dev_nbest": tmp_path / "lists",
        "rerank.features": [],
        "rerank.trainer": "maxent",
    }
    with pytest.raises(UserError, match="one list for each of the dev set's 30 lines"):
        phrasemill.build(copy, settings=settings)
    (tmp_path / "lists").write_text("".join(entries))
    (tmp_path / "judged").write_text("".join(f"{source}\todd\n" for source in sources))
    for judgments, odd in ((None, 0), (tmp_path / "judged", 30)):
        phrasemill.build(copy, settings=settings | {"rerank.judgments": judgments})
        assert cli("translate", copy, "--rerank", tmp_path / "lists").out.count("Odd") == odd


def test_counts_of_another_workspace(work, sample_workspace, tmp_path):
    copy = shutil.copytree(work, tmp_path / "work")
    shared = {"rerank.ngram_workspace": sample_workspace, "subsystem.enabled": False}
    assert list(phrasemill.build(copy, settings=shared)) == ["rerank_weights"]
    ((best,),) = phrasemill.Translator(copy).nbest(["Der Bus fährt zum Bahnhof."], 1)
    # The sample's table stops at 5-grams.
    assert best.features["NgramsSeen0"] == [1, 1, 1, 1, *[0] * 8]


def test_the_subsystem_without_a_dev_set(work, tmp_path):
    copy = shutil.copytree(work, tmp_path / "work")
    for name in ("weights", "subsystem_reranker"):
        (copy / f"_manifests/{name}.json").unlink()
    settings = {"tuning": {"dev_source": None, "dev_target": None}, "rerank.enabled": False}
    assert list(phrasemill.build(copy, settings=settings)) == ["subsystem_weights"]
    first, empty = phrasemill.Translator(copy).translate(["Der neue Fahrplan gilt ab Montag.", ""])
    assert first.startswith("The new timetable")
    assert empty == ""


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rerank.enabled": True}, "Give --dev-source"),
        ({"rerank.enabled": True, "rerank.features": "ngram"}, "Did you mean 'ngrams'"),
        ({"subsystem.enabled": True}, "--source-parser"),
    ],
)
def test_what_is_missing_is_named_before_any_work(sample_copy, settings, message):
    with pytest.raises(UserError, match=message):
        phrasemill.build(sample_copy, settings=settings)
