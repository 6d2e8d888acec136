import shutil

import polars as pl
import pytest

import phrasemill
from phrasemill.errors import UserError
from phrasemill.stages.documents import embedding, links, reading


def table(workspace, name):
    return pl.read_parquet(workspace / name / "*.parquet")


@pytest.fixture(scope="module")
def folder(examples, tmp_path_factory):
    """Documents that pair by name, by content, with a broken file, and not at all."""
    folder = tmp_path_factory.mktemp("documents")
    german, english = ((examples / f"train.{x}").read_text().splitlines() for x in ("de", "en"))
    contents = {
        "de/a/guide.txt": [*german[:60], "42", "This line was not translated at all."],
        "en/a/guide.txt": [*english[:10], "", " ".join(english[10:12]), *english[12:30]],
        "de/fahrplan.txt": german[100:140],
        "en/timetable.txt": english[100:140],
        "de/allein.txt": german[200:230],
        "de/kaputt.docx": ["PK\x03\x04"],
        "en/kaputt.txt": english[300:305],
    }
    contents["en/a/guide.txt"] += [*english[45:60], *contents["de/a/guide.txt"][-2:]]
    for name, lines in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("\n".join(lines) + "\n")
    return folder


@pytest.fixture(scope="module")
def workspace(spark, folder):
    phrasemill.build(
        folder / "work",
        "corpus",
        source_documents=folder / "de",
        target_documents=folder / "en",
        settings={"input.sentences": "lines"},
    )
    return folder / "work"


def test_documents_are_listed_with_their_partners(workspace):
    rows = table(workspace, "documents").select("file", "paired_by", "problem").rows()
    assert [(path.rpartition("/")[2], *rest) for path, *rest in rows] == [
        ("guide.txt", "name", None),
        ("allein.txt", None, "no_partner"),
        ("fahrplan.txt", "content", None),
        ("kaputt.docx", "name", "broken_document"),
        ("guide.txt", "name", None),
        ("kaputt.txt", "name", "no_partner"),
        ("timetable.txt", "content", None),
    ]


def test_every_sentence_is_in_the_corpus_or_in_rejects(workspace, folder):
    found, corpus, rejects = (table(workspace, x) for x in ("sentence_links", "corpus", "rejects"))
    for side in ("source", "target"):
        kept = " ".join([*corpus[f"{side}_text"], *rejects[f"{side}_text"]])
        for path in (folder / {"source": "de", "target": "en"}[side]).rglob("*.txt"):
            lines = path.read_text().splitlines()
            numbers = found.filter(pl.col(f"{side}_file") == str(path))[f"{side}_sentences"]
            assert [n for row in numbers for n in row] == [n for n, x in enumerate(lines) if x]
            assert all(line in kept for line in lines)
    reasons = dict(rejects["reason"].value_counts().rows())
    assert reasons == {"unaligned": 15, "no_partner": 35} | dict.fromkeys(
        ["broken_document", "no_words", "untranslated"], 1
    )
    joined = corpus.join(found, on="id")
    assert joined["line"].equals(joined["source_line"]) and joined["score"].min() > 0.5
    assert "is damaged" in rejects.filter(reason="broken_document")["source_text"].item()


def test_export(workspace, cli):
    lines = cli("export", workspace, "sentence-links").out.splitlines()
    assert lines[9:12] == ["a/guide.txt\t9\t9", "a/guide.txt\t10,11\t11", "a/guide.txt\t12\t12"]
    assert lines[-1] == "fahrplan.txt\t39\t39"


def test_a_threshold_does_not_align_again_and_other_input_replaces_documents(workspace, examples):
    stale = phrasemill.build(
        workspace, "corpus", settings={"input.min_link_score": 0.9}, dry_run=True
    )
    assert "pairs" in stale and "sentence_links" not in stale
    other = {"source": examples / "train.de", "target": examples / "train.en"}
    stale = phrasemill.build(workspace, "pairs", dry_run=True, **other)
    assert set(stale) == {"pairs", "languages"}


def test_a_cluster_gets_the_same_links(workspace, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "is_local", lambda master: False)
    copy = shutil.copytree(workspace, tmp_path / "work")
    settings = {"spark.partitions": 3, "input.langs": "de,en"}
    assert "sentence_links" in phrasemill.build(copy, "sentence_links", settings=settings)
    assert table(copy, "sentence_links").equals(table(workspace, "sentence_links"))


def test_real_subtitles_become_a_memory(spark, shared, cli, tmp_path):
    sides = (f"file://{shared}/data/documents/pipeline.{code}.srt" for code in ("en", "zh"))
    cli(
        "build", tmp_path, "corpus", "--source-documents", next(sides), "--target-documents", *sides
    )
    memory = cli("export", tmp_path, "corpus", "--format", "tmx").out
    assert memory.count("<tu>") >= 35
    assert (
        'translation.</seg></tuv><tuv xml:lang="zh"><seg>pipeline API 支持的最后一个任务是翻译。'
        in memory
    )


def test_unrelated_documents_get_a_warning(spark, tmp_path, caplog):
    (tmp_path / "a.de").write_text(
        "Das ist ein sehr langer Satz über 7 Busse und Bahnen.\nJa!\n" * 30
    )
    (tmp_path / "a.en").write_text("".join(f"Row {n} is free?\n" for n in range(100, 160)))
    sides = {"source_documents": tmp_path / "a.de", "target_documents": tmp_path / "a.en"}
    phrasemill.build(tmp_path / "work", "sentence_links", **sides)
    assert "Are these translations?" in caplog.text
    assert set(table(tmp_path / "work", "sentence_links")["problem"]) == {"unaligned"}


def test_an_interrupted_job_keeps_its_embeddings(
    spark, folder, tiny_encoder, tmp_path, monkeypatch
):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    def build():
        phrasemill.build(
            tmp_path,
            "sentence_links",
            source_documents=folder / "de/fahrplan.txt",
            target_documents=folder / "en/timetable.txt",
            encoder=tiny_encoder,
            settings={"spark.partitions": 1, "input.sentences": "lines"},
        )

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(links, "_first_pass", interrupt)
        build()
    assert len(list(tmp_path.glob("_resume/*/*/*.npy"))) == 2
    distribute, pending = embedding.distribute, []
    monkeypatch.setattr(embedding, "distribute", lambda c, x: pending.extend(x) or distribute(c, x))
    build()
    assert not pending and table(tmp_path, "sentence_links")["score"].count() == 40


@pytest.mark.parametrize(
    ("target", "message"),
    [(None, "Give both"), ("absent", "no such file"), ("de", "two languages cannot be told")],
)
def test_mistakes_are_named_before_any_work(folder, tmp_path, target, message):
    sides = {"source_documents": folder / "de", "target_documents": target and folder / target}
    with pytest.raises(UserError, match=message):
        phrasemill.build(tmp_path / "work", "corpus", **sides)
    assert not (tmp_path / "work").exists()
