import json
import random
import re

import pyarrow as pa
import pytest

import phrasemill
from phrasemill.alignment.options import ModelOptions
from phrasemill.alignment.saved import restore_model, save_model
from phrasemill.api.align import align
from phrasemill.stages.alignment.links import align_pairs
from phrasemill.stages.alignment.model import train_model
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.alignment import AlignmentSettings
from phrasemill.workspace.tables.alignment import ALIGNMENTS

QUICK = AlignmentSettings(model1_rounds=1, model2_rounds=1, hmm_rounds=2)


def ciphered(count):
    """Make pairs with known links: each word has one translation, and the last two are swapped."""
    generator, rows = random.Random(0), []
    for number in range(count):
        words = generator.sample(range(60), generator.randint(4, 20))
        order = [*range(len(words) - 2), len(words) - 1, len(words) - 2]
        source, target = [f"s{w}" for w in words], [f"t{words[i]}" for i in order]
        links = [position for link in enumerate(order) for position in link]
        rows.append(
            {"id": number, "source": " ".join(source), "target": " ".join(target), "true": links}
        )
    return rows


def test_true_links_are_found_and_misaligned_pairs_score_low(spark):
    rows = ciphered(400)
    for row, other in zip(rows[:20], rows[20:], strict=False):
        row["target"] = other["target"]
    aligned = (
        align_pairs(spark.createDataFrame(pa.Table.from_pylist(rows)), QUICK)
        .orderBy("id")
        .collect()
    )
    assert all(row.links == row.true for row in aligned[20:])
    assert max(row.score for row in aligned[:20]) < 0.5 < min(row.score for row in aligned[20:])


def test_the_model_is_the_same_for_1_2_and_7_partitions(spark, sample_workspace):
    pairs = spark.createDataFrame(
        Workspace(sample_workspace).read(ALIGNMENTS, ["source", "target"])
    )
    settings = QUICK.model_copy(update={"hmm_rounds": 1, "max_words": 900})
    order = [("source", "ascending"), ("target", "ascending")]
    models = [save_model(train_model(pairs.repartition(n), settings, n)) for n in (1, 2, 7)]
    one, two, seven = (model._replace(pairs=model.pairs.sort_by(order)) for model in models)
    assert one == two == seven
    assert len(one.stems) == 900 < len(one.pairs)
    assert (
        save_model(restore_model(one, ModelOptions.of(settings))).pairs.sort_by(order) == one.pairs
    )


@pytest.mark.parametrize("rows", [[], [("", "a"), ("b", "")]])
def test_an_empty_corpus_or_empty_sides_give_no_links(spark, rows):
    pairs = spark.createDataFrame(rows, "source string, target string")
    settings = AlignmentSettings(model1_rounds=0, model2_rounds=1, hmm_rounds=1)
    aligned = align_pairs(pairs, settings, 1).collect()
    assert [(row.links, row.score) for row in aligned] == [([], 0)] * len(rows)


def test_align_reproduces_the_links_and_scores_of_training_pairs(sample_workspace, examples):
    stored = Workspace(sample_workspace).read(ALIGNMENTS).to_pylist()
    german, english = (
        (examples / f"train.{side}").read_text().splitlines() for side in ("de", "en")
    )
    again = list(align(sample_workspace, german[::-1], english[::-1]))[::-1]
    assert len(stored) > 500
    for row in stored:
        result = again[row["id"]]
        assert [position for link in result.links for position in link] == row["links"]
        assert result.probabilities == pytest.approx(row["probabilities"])
        assert (" ".join(result.source), result.score) == (row["source"], row["score"])


def test_align_command(cli, sample_workspace, examples, tmp_path):
    texts = {"de": "Der Zug nach Xylograd ist spät.", "en": "The train to Xylograd is late."}
    numbers = " ".join(map(str, range(1000)))
    for side, text in texts.items():
        (tmp_path / side).write_text(f"{text}\n\n{'a ' * 1001}\n{numbers}\n")
    command = ("align", sample_workspace, "--source", tmp_path / "de", "--target")
    result = cli(*command, tmp_path / "en")
    first, empty, too_long, longest = result.out.splitlines()
    assert {"1-1", "3-3", "4-4", "6-6"} <= set(first.split())
    assert (empty, too_long) == ("", "")
    assert longest == " ".join(f"{position}-{position}" for position in range(1000))
    assert "line 3 has more than 1000 tokens" in result.err
    fields = json.loads(cli(*command, tmp_path / "en", "--json").out.splitlines()[0])
    assert fields["source"][3] == "Xylograd"
    assert [3, 3] in fields["links"]
    assert len(fields["probabilities"]) == len(fields["links"])
    assert 0.4 < fields["score"] <= 1
    refused = cli(*command, examples / "test.en")
    assert (refused.status, refused.out) == (2, "")
    assert "has 4 lines" in refused.err


def test_exported_probabilities_belong_to_the_links(cli, sample_workspace):
    written = cli("export", sample_workspace, "link-probabilities").out
    assert re.sub(":[0-9.]+", "", written) == cli("export", sample_workspace, "links").out
    probabilities = [float(link.split(":")[1]) for link in written.split()]
    assert 0.55 <= min(probabilities) < 0.6 < 0.99 < max(probabilities) <= 1
    assert max(map(len, written.split())) <= len("10-10:0.123")


def test_a_new_method_keeps_the_model(cli, sample_copy):
    def links():
        return [set(line.split()) for line in cli("export", sample_copy, "links").out.splitlines()]

    built = phrasemill.build(sample_copy, "alignments", settings={"alignment.method": "union"})
    union = links()
    phrasemill.build(sample_copy, "alignments", settings={"alignment.method": "intersection"})
    assert list(built) == ["alignments"]
    assert all(few <= many for few, many in zip(links(), union, strict=True))
    assert 0.5 < sum(map(len, links())) / sum(map(len, union)) < 0.95


def test_imported_links_are_exported_line_for_line(cli, spark, tmp_path):
    files = {"a.de": "\na b\n\nc\n\n", "a.en": "x\nx y\n\nz\nx\n", "links": "\n1-0 0-1\n\n0-0\n\n"}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    work = tmp_path / "work"
    sides = {"source": tmp_path / "a.de", "target": tmp_path / "a.en"}
    phrasemill.build(work, "alignments", **sides, links=tmp_path / "links", tokenized=True)
    assert cli("export", work, "links").out == "\n0-1 1-0\n\n0-0\n\n"
    assert cli("export", work, "source-tokens").out == "\na b\n\nc\n\n"
    assert cli("export", work, "target-tokens").out == "\nx y\n\nz\n\n"
    assert "imported links have no probabilities" in cli("export", work, "link-probabilities").err
    refused = cli("align", work, "--source", sides["source"], "--target", sides["target"])
    assert refused.status == 2
    assert "alignment_model" in refused.err
