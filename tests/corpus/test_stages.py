import gzip
import random
import shutil
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyspark.sql import functions as F

import phrasemill
from phrasemill.errors import UserError
from phrasemill.formats.text import read_lines
from phrasemill.loaders.text import load_pipeline
from phrasemill.stages.corpus import select, split
from phrasemill.stages.corpus.filters.near_duplicate import find_near_duplicates
from phrasemill.text.minhash import shingle_sets
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS, PAIRS, REJECTS

ARPA = (
    "\\data\\\nngram 1=4\nngram 2=1\n\n\\1-grams:\n-2\t<unk>\t0\n0\t<s>\t0\n-2\t</s>\t0\n"
    "-99\tzebra\t0\n\n\\2-grams:\n-1\t<s> </s>\n\n\\end\\\n"
)
BAD_PAIRS = {
    "undecodable": ("Größe", "size \udcff"),
    "empty": ("\u00a0", "Nothing."),
    "too_long": ("Wort " * 101, "word " * 101),
    "ratio": ("Ja.", "Yes, of course, if that is what all of you want."),
    "characters": ("Donaudampfschifffahrtsgesellschaftskapitänsmützenabzeichen.", "Badge."),
    "copy": ("Der Zug fährt ab.", "Der Zug fährt ab."),
    "script": ("Der Bus kommt gleich.", "Автобус скоро придёт."),
    "language": ("Der Bahnhof ist ganz in der Nähe.", "La gare est tout près d'ici, à gauche."),
    "numbers": ("Der Zug fährt auf Gleis 14 ab.", "The train leaves from platform 27."),
    "markup": ("Der Zug ist <b>voll</b>.", "The train is full."),
    "repetition": ("Der Zug ist sehr voll.", "The train is is is is full."),
    "mojibake": ("Der Zug f\ufffdhrt heute nicht.", "The train is not running today."),
    "ending": ("Der Zug ist heute", "The train is late today."),
    "perplexity": ("Das Zebra steht am Bahnhof.", "The zebra is at the station."),
    "overlap": ("Wo ist der Ausgang?", "Where is the way out?"),
    "duplicate": ("Die Straße ist  schön.", "The street is beautiful."),
    "near_duplicate": ("Die Straße ist schön!", "The street is beautiful!"),
}


def rows(workspace, table):
    return pq.read_table(workspace / table).to_pylist()


@pytest.fixture(scope="module")
def cleaned(spark, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cleaned")
    good = [
        ("Die StraÃŸe ist schÃ¶n.", "The street is beautiful."),
        ("COVID hat\u2028die Stadt\rverändert.", "COVID has changed the\0city."),
    ]
    sides = zip(*good, *BAD_PAIRS.values(), strict=True)
    for name, lines in zip(("a.de.gz", "a.en.gz"), sides, strict=True):
        content = "\n".join(lines).encode("utf-8", "surrogateescape")
        (folder / name).write_bytes(gzip.compress(content))
    (folder / "test.en").write_text("where is the WAY out\n")
    (folder / "model.arpa").write_text(ARPA)
    cleaning = {
        "filters": list(BAD_PAIRS)[4:],
        "overlap_files": folder / "test.en",
        "target_lm": folder / "model.arpa",
    }
    phrasemill.build(
        folder / "work",
        "corpus",
        source=folder / "a.de.gz",
        target=folder / "a.en.gz",
        settings={"cleaning": cleaning, "text.repair_mojibake": True, "spark.partitions": 3},
    )
    return folder / "work"


def test_each_pair_is_kept_or_rejected_with_its_line_and_reason(cleaned):
    rejects = rows(cleaned, "rejects")
    assert [row["reason"] for row in rejects] == list(BAD_PAIRS)
    assert [(row["id"], row["line"]) for row in rejects] == [(n, n + 1) for n in range(2, 19)]
    assert rejects[0]["file"].endswith("a.en.gz") and rejects[0]["target_text"] == r"size \xff"
    assert [(row["id"], row["source"], row["target"]) for row in rows(cleaned, "corpus")] == [
        (0, "die Straße ist schön .", "the street is beautiful ."),
        (1, "COVID hat die Stadt verändert .", "COVID has changed the city ."),
    ]
    workspace = Workspace(cleaned)
    assert workspace.require(REJECTS).counters == dict.fromkeys(BAD_PAIRS, 1)
    assert workspace.require(CORPUS).counters == {"input_pairs": 19}
    assert workspace.require(PAIRS).counters == {"repaired": 1}


def test_the_workspace_prepares_new_text_as_it_did_the_corpus(cleaned):
    pipeline = load_pipeline(Workspace(cleaned), "source")
    for row in rows(cleaned, "corpus"):
        assert " ".join(pipeline.prepare(row["source_text"])) == row["source"]


def test_thresholds_and_the_split_change_without_scoring_again(cleaned, tmp_path, monkeypatch, cli):
    monkeypatch.setattr(select, "_MAX_BROADCAST_IDS", 0)  # as for a corpus with many rejects
    work = shutil.copytree(cleaned, tmp_path / "work")
    settings = {"cleaning.max_markup": 2, "cleaning.dev_size": 1}
    assert set(phrasemill.build(work, "corpus", settings=settings)) == {"corpus", "rejects"}
    reasons = {row["id"]: row["reason"] for row in rows(work, "rejects")}
    kept = [row["id"] for row in rows(work, "corpus")]
    held = [pair for pair, reason in reasons.items() if reason == "dev_set"]
    assert sorted(kept + held) == [0, 1, 2 + list(BAD_PAIRS).index("markup")] and len(held) == 1
    assert kept == sorted(kept) and list(reasons) == sorted(reasons)
    assert cli("export", work, "dev-set").out.count("\n") == 1


def test_executors_read_several_inputs_as_the_driver_does(spark, tmp_path, monkeypatch):
    for name, count in (("a", 5), ("b", 0), ("c", 3)):
        (tmp_path / f"{name}.tsv").write_text("".join(f"{name} {n}\tx\n" for n in range(count)))
    options = {"corpus": tmp_path / "*.tsv", "tokenized": True, "settings": {"spark.partitions": 7}}
    phrasemill.build(tmp_path / "driver", "pairs", **options)
    monkeypatch.setattr("phrasemill.stages.corpus.spread.PIECE_BYTES", 8)
    phrasemill.build(tmp_path / "executors", "pairs", **options)
    actual = rows(tmp_path / "executors", "pairs")
    assert actual == rows(tmp_path / "driver", "pairs")
    assert (actual[6]["id"], actual[6]["file"], actual[6]["line"]) == (
        6,
        str(tmp_path / "c.tsv"),
        2,
    )


def test_exports_read_back(cleaned, tmp_path, cli):
    expected = [("Die Straße ist schön.", "The street is beautiful.")]
    expected.append(("COVID hat\u2028die Stadt\rverändert.", "COVID has changed the\0city."))
    assert (
        cli("export", cleaned, "corpus", "--format", "text", "-o", tmp_path / "out.gz").status == 0
    )
    sides = (read_lines(tmp_path / f"out.{code}.gz") for code in ("de", "en"))
    assert list(zip(*sides, strict=True)) == expected
    assert (
        "1 pairs hold a character" in cli("export", cleaned, "corpus", "-o", tmp_path / "a.tmx").err
    )
    cli("export", cleaned, "corpus", "-o", tmp_path / "b.jsonl.xz")
    phrasemill.build(tmp_path / "work", "pairs", corpus=tmp_path / "[ab].*", tokenized=True)
    again = [(row["source_text"], row["target_text"]) for row in rows(tmp_path / "work", "pairs")]
    assert again == [expected[0], (expected[1][0], "COVID has changed the city."), *expected]
    assert cli("export", cleaned, "rejects").out.count("\n") == len(BAD_PAIRS)


def test_tokenized_input_is_only_split_on_spaces(spark, tmp_path):
    lines = [" The  a\u00a0b ||| <s> &amp;\tx", "x " * 1000 + "\ty", "x " * 1001 + "\ty", " \ty"]
    (tmp_path / "a.tsv").write_text("\n".join(lines), encoding="utf-8")
    phrasemill.build(work := tmp_path / "work", "corpus", corpus=tmp_path / "a.tsv", tokenized=True)
    assert [row["source"] for row in rows(work, "corpus")] == [
        "The a\u00a0b ||| <s> &amp;",
        " ".join("x" * 1000),
    ]
    assert [row["reason"] for row in rows(work, "rejects")] == ["too_long", "empty"]


def test_if_all_is_rejected_the_table_is_empty_and_the_next_stage_says_why(spark, tmp_path):
    (tmp_path / "de-en.tsv").write_text("Ja\t\n\tYes\n")
    work, settings = tmp_path / "work", {"cleaning.filters": "alignment,duplicate"}
    phrasemill.build(
        work, "corpus", corpus=tmp_path / "de-en.tsv", settings=settings, tokenized=True
    )
    assert pq.read_table(work / "corpus").shape == (0, len(CORPUS.columns))
    with pytest.raises(UserError, match="all of them were rejected"):
        phrasemill.build(work, "alignments")


def test_languages_missing_from_the_input_are_an_error(tmp_path):
    (tmp_path / "a.jsonl").write_text('{"fr": "oui", "en": "yes"}')
    with pytest.raises(UserError, match=r"no pair in de and en\. It holds fr, en"):
        phrasemill.build(
            tmp_path / "w", "pairs", corpus=tmp_path / "a.jsonl", langs=["de", "en"], tokenized=True
        )


def test_the_split_depends_on_text_and_seed_and_leaks_nothing(spark):
    def held_out(pairs, seed):
        frame = spark.createDataFrame(
            pa.table(
                {
                    "id": range(len(pairs)),
                    "source_cased": [s for s, _ in pairs],
                    "target_cased": [t for _, t in pairs],
                }
            )
        )
        actual = split.hold_out(split.with_keys(frame), 10, 0.1, seed).collect()
        return {pairs[row.id]: row.reason for row in actual}

    pairs = [(f"s{number // 2}", f"t{number}") for number in range(400)]
    held = held_out(pairs, 1)
    sizes = [list(held.values()).count(reason) for reason in split.REASONS]
    assert sizes[0] == 10 and 10 < sizes[1] < 35 and sizes[2] == sizes[0] + sizes[1]
    assert not {source for source, _ in held} & {source for source, _ in pairs - held.keys()}
    assert held == held_out(pairs[::-1], 1) != held_out(pairs, 2)


def test_near_duplicates_against_all_pairs_and_among_many_copies(spark):
    rng = random.Random(1)
    originals = [[f"w{rng.randrange(500)}" for _ in range(30)] for _ in range(100)]
    sources = [
        " ".join("x" if rng.random() < 0.04 else word for word in words) for words in originals * 3
    ]
    table = pa.table({"id": range(300), "source_cased": sources, "target_cased": ["t"] * 300})
    shingles = shingle_sets(table["source_cased"], table["target_cased"])
    sets = list(map(set, np.split(shingles.values, shingles.offsets[1:-1])))
    similar = {
        later
        for first, later in combinations(range(300), 2)
        if len(sets[first] & sets[later]) >= 0.8 * len(sets[first] | sets[later])
    }
    template = " ".join(f"v{number}" for number in range(40))
    many = spark.range(300, 5300).select(
        "id",
        F.concat_ws(" ", F.lit(template), F.col("id") % 2500).alias("source_cased"),
        F.lit("t").alias("target_cased"),
    )
    results = []
    for parts in (1, 5):
        with find_near_duplicates(spark.createDataFrame(table).union(many), 6700, parts) as found:
            results.append(pa.Table.from_batches(found.collect()).sort_by("id"))
    assert results[0] == results[1]
    ids = {row["id"] for row in results[0].to_pylist() if row["similarity"] >= 0.8}
    assert ids >= set(range(301, 5300)) and 300 not in ids
    ids &= set(range(300))
    assert ids <= similar and len(ids) >= 0.95 * len(similar) > 50
