import math
import shutil
from collections import Counter
from itertools import pairwise

import pytest
from sacrebleu import corpus_bleu

import phrasemill
from osm.by_the_book import cepts, converted, paired, replay
from phrasemill.stages.osm.operations import most_frequent
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.alignment import ALIGNMENTS
from phrasemill.workspace.tables.osm import OPERATION_COUNTS, OPERATIONS, TUPLES


@pytest.fixture(scope="module")
def workspace(sample_workspace, examples, tmp_path_factory):
    path = shutil.copytree(sample_workspace, tmp_path_factory.mktemp("osm") / "work")
    recipe = examples.parent / "conf" / "osm_tuples.yaml"
    phrasemill.build(path, config=recipe, settings={"spark.partitions": 2})
    return Workspace(path)


def triples(workspace, table):
    rows = workspace.read(table).to_pylist()
    return [(r["source"].split(" "), r["target"].split(" "), paired(r["links"])) for r in rows]


def test_the_table_holds_every_linked_pair_as_one_task_would_convert_it(workspace):
    pairs = triples(workspace, ALIGNMENTS)
    linked = [pair for pair in pairs if pair[2]]
    expected = converted(linked, workspace.read(OPERATION_COUNTS))
    rows = workspace.read(OPERATIONS).to_pylist()
    assert workspace.require(OPERATIONS).counters == {"pairs_without_links": len(pairs) - len(rows)}
    assert [row["id"] for row in rows] == sorted(row["id"] for row in rows)
    for row, pair, (links, operations) in zip(rows, linked, expected, strict=True):
        stored = [tuple(v for v in op.values() if v is not None) for op in row["operations"]]
        assert (paired(row["links"]), stored) == (links, operations)
        assert replay(stored)[:2] == pair[:2]


def test_counts(workspace):
    seen = Counter()
    for source, target, _ in triples(workspace, ALIGNMENTS):
        seen.update(("source", word) for word in source)
        seen.update(("target", words) for words in [*target, *map(" ".join, pairwise(target))])
    rows = workspace.read(OPERATION_COUNTS).to_pylist()
    assert {(row["side"], row["words"]): row["count"] for row in rows} == {
        key: count for key, count in seen.items() if count > 1
    }


def test_too_many_counts_are_cut_between_two_frequencies(spark):
    counted = spark.sql("select explode(array(9, 5, 5, 2, 2, 2)) as count")
    assert sorted(most_frequent(counted, 4)["count"].to_pylist()) == [5, 5, 9]


def test_tuples_have_their_counts_and_koehns_lexical_weights(workspace):
    seen, cooccurrences = Counter(), Counter()
    for source, target, links in triples(workspace, OPERATIONS):
        deleted = [word for i, word in enumerate(source) if i not in dict(links)]
        cooccurrences.update(
            [(source[i], target[j]) for i, j in links] + [(f, None) for f in deleted]
        )
        seen.update((word, "") for word in deleted)
        for f, e in cepts(links):
            seen[" ".join(source[i] for i in f), " ".join(target[j] for j in e)] += 1
    totals = [Counter(), Counter()]
    for (f, e), count in cooccurrences.items():
        totals[0][f] += count
        totals[1][e] += count

    stored, shares = Counter(), Counter()
    for row in workspace.read(TUPLES).to_pylist():
        stored[row["source"], row["target"]] += row["count"]
        shares[row["source"], tuple(row["gaps"])] += row["p_target_given_source"]
        f, e, links = row["source"].split(" "), row["target"].split(" "), paired(row["links"])
        if not links:
            expected = [cooccurrences[f[0], None] / totals[1][None], 1]
        else:
            expected = []
            for side, words in enumerate((f, e)):
                link_probabilities = [[] for _ in words]
                for link in links:
                    pair = f[link[0]], e[link[1]]
                    link_probabilities[link[side]].append(
                        cooccurrences[pair] / totals[1 - side][pair[1 - side]]
                    )
                expected.append(math.prod(sum(word) / len(word) for word in link_probabilities))
        weights = [row["lex_source_given_target"], row["lex_target_given_source"]]
        assert weights == pytest.approx(expected)
    assert stored == seen
    assert list(shares.values()) == pytest.approx([1] * len(shares))


@pytest.mark.parametrize(
    ("recipe", "settings", "feature"),
    [
        ("osm.yaml", {}, "TranslationModel0"),
        ("osm_tuples.yaml", {"osm.gappy_tuples": "promising"}, "PriorModel0"),
        ("osm_tuples.yaml", {"decoder.distortion_limit": None}, "TupleDistortion0"),
    ],
)
def test_building_tuning_and_translating(workspace, examples, tmp_path, recipe, settings, feature):
    path = shutil.copytree(workspace.location, tmp_path / "work")
    built = phrasemill.build(
        path,
        config=examples.parent / "conf" / recipe,
        dev_source=examples / "dev.de",
        dev_target=examples / "dev.en",
        settings={"tuning.rounds": 1, "tuning.max_sentences": 8, "tuning.nbest": 10, **settings},
    )
    assert list(built) == ["weights"]
    sources, targets = (
        (examples / f"train.{side}").read_text("utf-8").splitlines()[:30] for side in ("de", "en")
    )
    translator = phrasemill.Translator(path)
    assert {"OperationModel0", feature} <= translator.nbest(sources[:1], 1)[0][0].features.keys()
    assert corpus_bleu(translator.translate(sources), [targets]).score > 50
