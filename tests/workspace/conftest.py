"""Two small stages that need no Spark, to test the engine with: `words`, and `short` from it."""

from pathlib import Path

import pyarrow as pa
import pytest

import phrasemill
from phrasemill.stages.engine.stage import Stage
from phrasemill.stages.registry import stages_by_table
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Column, Table
from phrasemill.workspace.tables import all_tables

WORDS = Table(
    "words",
    "The words of the source file.",
    (Column("word", pa.string(), "A word."),),
    sorted_by=("word",),
    if_empty="there are no words.",
)
SHORT = WORDS.like("short", "Those of at most phrases.max_length letters.")


class Toy:
    words, short = WORDS, SHORT

    def __init__(self, folder):
        self.text = folder / "input [1] 100%.txt"
        self.text.write_text("three a seventeen to")
        self.path = folder / "work [*] dir"
        self.workspace = Workspace(self.path)
        self.during_words = lambda: None

    def build(self, *tables, **options):
        return phrasemill.build(self.path, *tables or ["short"], **{"source": self.text} | options)

    def read(self, table):
        return self.workspace.read(table)["word"].to_pylist()

    def make_words(self, context):
        words = Path(context.settings.input.source[0]).read_text().split()
        context.write_arrow(WORDS, pa.table({"word": pa.array(words, pa.string())}))
        context.count(WORDS, {"letters": len("".join(words))})
        self.during_words()

    def make_short(self, context):
        limit = context.settings.phrases.max_length
        words = [word for word in self.read(WORDS) if len(word) <= limit]
        context.write_arrow(SHORT, pa.table({"word": pa.array(words, pa.string())}))


@pytest.fixture
def toy(tmp_path, monkeypatch):
    toy = Toy(tmp_path)
    stages = [
        Stage((WORDS,), toy.make_words, inputs=lambda settings: settings.input.source),
        Stage((SHORT,), toy.make_short, needs=(WORDS,), settings=("phrases.max_length",)),
    ]
    for stage in stages:
        monkeypatch.setitem(stages_by_table(), stage.name, stage)
        monkeypatch.setitem(all_tables(), stage.name, stage.tables[0])
    return toy
