import pytest

from phrasemill.errors import UserError
from phrasemill.formats.corpus import names
from phrasemill.formats.corpus.inputs import CorpusInput
from phrasemill.stages.corpus.sources import resolve_inputs
from phrasemill.workspace.sections.input import InputSettings


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "my data [1]"
    for name in [
        "a.de",
        "a.fr.gz",
        "a.extra.de",
        "a.extra.fr",
        "b.tsv",
        "deep/c.tsv",
        "README.md",
        ".x.tsv",
    ]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("de\tfr\n")
    (folder / "work/_manifests").mkdir(parents=True)
    (folder / "work/part.parquet").touch()
    return str(folder)


@pytest.mark.parametrize(
    ("name", "language"),
    [
        ("train.de.gz", "de"),
        ("europarl-v7.de-en.en", "en"),
        ("train_pt-BR.txt", "pt-BR"),
        ("test-src.fr.sgm", "fr"),
        ("train.xh", "xh"),
        ("train.eng.tok", "eng"),
        ("train.de (1).txt", "de"),
        ("train.src", None),
        ("source.txt", None),
    ],
)
def test_the_language_in_a_name(name, language):
    assert names.language_in_name(f"/data.it/{name}") == language


def test_a_folder_gives_its_corpus_files_and_its_paired_files(folder):
    sources = resolve_inputs(InputSettings(corpus=folder, langs="de,fr"))
    expected = [("a.de", "a.fr.gz"), ("a.extra.de", "a.extra.fr"), ("b.tsv",), ("deep/c.tsv",)]
    assert sources.inputs == [
        CorpusInput(*(f"{folder}/{name}" for name in paths)) for paths in expected
    ]
    assert sources.skipped == [f"{folder}/README.md"]


def test_globs_under_a_folder_with_brackets(folder):
    assert sorted(names.expand(f"{folder}/**/*.tsv")) == [f"{folder}/b.tsv", f"{folder}/deep/c.tsv"]
    sources = resolve_inputs(InputSettings(source=f"{folder}/*.de", target=f"{folder}/*.fr*"))
    assert sources.options.languages == ("de", "fr")
    assert [corpus_input.target_path for corpus_input in sources.inputs] == [
        f"{folder}/a.fr.gz",
        f"{folder}/a.extra.fr",
    ]


def test_invalid_input_settings_are_reported(folder):
    readme = f"{folder}/README.md"
    open(empty := f"{folder}/empty.tmx", "w").close()
    for settings, message in [
        ({}, "there is no input"),
        ({"source": readme}, "go together"),
        ({"source": readme, "target": readme}, "--langs"),
        ({"source": f"{folder}/*.de", "target": readme}, "2 files and --target 1"),
        ({"corpus": empty}, "empty.tmx is empty"),
        ({"corpus": f"{folder}/*.po"}, "no such file"),
        ({"corpus": folder, "format": "tmz"}, "Did you mean 'tmx'"),
        ({"corpus": folder, "encoding": "klingon"}, "no encoding 'klingon'"),
    ]:
        with pytest.raises(UserError, match=message):
            resolve_inputs(InputSettings(**settings))
