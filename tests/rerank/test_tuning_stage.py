import pytest

import phrasemill
from phrasemill.errors import UserError
from phrasemill.loaders.text import load_pipeline
from phrasemill.metrics.evaluation import evaluate
from phrasemill.stages.tuning import read_dev_set
from phrasemill.translate.loading import load_decoder
from phrasemill.workspace import Workspace
from phrasemill.workspace.settings import Settings, updated
from phrasemill.workspace.tables.weights import WEIGHTS


def dev_settings(tmp_path, source, target, **more):
    (tmp_path / "dev.de").write_text(source)
    (tmp_path / "dev.en").write_text(target)
    files = {"dev_source": tmp_path / "dev.de", "dev_target": tmp_path / "dev.en"}
    return updated(Settings(), {"tuning": files | more})


def test_the_saved_weights_give_the_recorded_gain(sample_copy, examples):
    dev = {"dev_source": examples / "dev.de", "dev_target": examples / "dev.en"}
    built = phrasemill.build(sample_copy, settings={"tuning.rounds": 2}, **dev)
    assert list(built) == ["weights"]
    workspace = Workspace(sample_copy)
    counters = workspace.require(WEIGHTS).counters
    assert counters["dev_bleu"] > counters["round_0_bleu"]
    sources, references = (
        [load_pipeline(workspace, side).prepare(line) for line in path.read_text().splitlines()]
        for side, path in zip(("source", "target"), dev.values(), strict=True)
    )
    output = [nbest.texts()[0] for nbest in load_decoder(workspace).decode_all(sources)]
    scores = evaluate(output, list(map(" ".join, references)), metrics=["bleu"], tokenize="none")
    assert scores["bleu"].score == pytest.approx(counters["dev_bleu"])
    assert not phrasemill.build(sample_copy, dry_run=True)


def test_blank_pairs_are_skipped_and_the_cap_spreads_evenly(tmp_path):
    settings = dev_settings(tmp_path, "a\n\nb\nc\nd\ne\n", "A\nX\nB\nC\nD\n \n", max_sentences=2)
    assert read_dev_set(settings) == (["a", "c"], ["A", "C"])


@pytest.mark.parametrize(
    ("source", "target", "more", "message"),
    [
        ("a\nb\n", "A\n", {}, "has 2 lines and .* has 1"),
        ("\n", "A\n", {}, "no line with text"),
        ("a\n", "A\n", {"dev_target": None}, "both sides"),
    ],
)
def test_an_unusable_dev_set_is_refused(tmp_path, source, target, more, message):
    with pytest.raises(UserError, match=message):
        read_dev_set(dev_settings(tmp_path, source, target, **more))


def test_boilerplate_counts_once(tmp_path):
    item = "Bericht über die Entlastung zur Ausführung des Haushaltsplans für das Jahr {}"
    lines = [item.format(2007), "Der Bus fährt zum Hafen.", item.format(2008), "Ja.", "Ja."]
    files = ("\n".join(lines), "A\nB\nC\nD\nE\n")
    assert read_dev_set(dev_settings(tmp_path, *files))[1] == ["A", "B", "D"]
    assert read_dev_set(dev_settings(tmp_path, *files, skip_repeats=False))[0] == lines
