import io
import logging
import os
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import phrasemill

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"spark", "shared", "tiny_encoder"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared():
    """The real data and the reference outputs."""
    if not os.environ.get("PHRASEMILL_DATA"):
        pytest.skip("PHRASEMILL_DATA is not set")
    return Path(os.environ["PHRASEMILL_DATA"]).resolve()


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """One session for all tests. `phrasemill.build` and `cli` find it by themselves."""
    from phrasemill.stages.engine.session import spark_session
    from phrasemill.workspace.sections.spark import SparkSettings

    with spark_session(
        SparkSettings(
            master="local[2]",
            memory="2g",
            properties={"spark.local.dir": str(tmp_path_factory.mktemp("spark"))},
        ),
        small_input=True,
    ) as session:
        yield session


@pytest.fixture(scope="session")
def sample_workspace(spark, examples, tmp_path_factory):
    """The path of an untuned system built from the sample. To change it, use `sample_copy`."""
    path = tmp_path_factory.mktemp("sample") / "work"
    phrasemill.build(path, source=examples / "train.de", target=examples / "train.en")
    return path


@pytest.fixture
def sample_copy(sample_workspace, tmp_path):
    return shutil.copytree(sample_workspace, tmp_path / "work")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, monkeypatch):
    """Run `phrasemill ARGUMENTS` in this process."""
    from phrasemill.cli._main import main

    log = logging.getLogger("phrasemill")
    for name in ("handlers", "propagate"):
        monkeypatch.setattr(log, name, getattr(log, name))

    def run(*arguments, stdin=""):
        content = stdin.encode() if isinstance(stdin, str) else stdin
        stream = io.TextIOWrapper(io.BufferedReader(io.BytesIO(content)), encoding="utf-8")
        monkeypatch.setattr(sys, "stdin", stream)
        capfd.readouterr()
        with pytest.raises(SystemExit) as exit:
            main([str(argument) for argument in arguments])
        return Outcome(exit.value.code, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def tiny_encoder(tmp_path_factory):
    """The folder of a random BERT with 3 layers and a window of 28 subwords, which are letters."""
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    characters = "abcdefghijklmnopqrstuvwxyz0123456789.,"
    names = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *characters]
    names += [f"##{character}" for character in characters]
    config = transformers.BertConfig(
        vocab_size=len(names),
        hidden_size=32,
        num_hidden_layers=3,
        num_attention_heads=2,
        intermediate_size=64,
        max_position_embeddings=32,
        initializer_range=0.1,
    )
    folder = tmp_path_factory.mktemp("encoder")
    torch.manual_seed(0)
    transformers.BertModel(config).save_pretrained(folder)
    transformers.BertTokenizer({name: i for i, name in enumerate(names)}).save_pretrained(folder)
    return folder
