import gzip
from typing import get_args

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignment.oracle import slow_symmetrize
from phrasemill.alignment.imported import import_links
from phrasemill.alignment.symmetrize import HEURISTICS, symmetrize
from phrasemill.errors import UserError
from phrasemill.formats.pharaoh import format_links
from phrasemill.text.tokens import from_lists, to_lists
from phrasemill.workspace.sections.alignment import AlignmentMethod

link_sets = st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=12)


@given(st.lists(st.tuples(link_sets, link_sets), min_size=1, max_size=3))
def test_symmetrisation_heuristics_match_the_oracle(pairs):
    def flat(sets):
        return [[n for link in links for n in link] for links in sets]

    sides = [from_lists(pa.array(flat(s), pa.list_(pa.int16()))) for s in zip(*pairs, strict=True)]
    koehn = {"base": "grow-final", "diag": "grow-diag-final", "diag-and": "grow-diag-final-and"}
    koehn |= {"f2e": "forward", "e2f": "reverse"}
    for name in HEURISTICS:
        expected = [sorted(slow_symmetrize(*pair, koehn.get(name, name))) for pair in pairs]
        assert to_lists(symmetrize(*sides, name)).to_pylist() == flat(expected)


def test_the_setting_offers_every_heuristic():
    assert set(get_args(AlignmentMethod)) == {"posterior", *HEURISTICS}


def imported(sources, targets, *paths, rejected=(), heuristic="grow-diag-final-and"):
    rows = pa.table({"id": range(len(sources)), "source": sources, "target": targets})
    kept = rows.filter([n not in rejected for n in range(len(sources))]).combine_chunks()
    batches = import_links(kept.to_batches(150), list(map(str, paths)), len(sources), heuristic)
    return [line for batch in batches for line in format_links(batch["links"]).to_pylist()]


def test_grow_diag_final_and_gives_the_links_of_atools(shared):
    folder = shared / "reference/small"
    source, target, expected = (
        (folder / f"corpus.{ending}").read_text().splitlines() for ending in ("de", "en", "links")
    )
    assert imported(source, target, folder / "forward.links", folder / "reverse.links") == expected


def test_links_are_sorted_and_those_of_rejected_pairs_skipped(tmp_path):
    (tmp_path / "links").write_text("9-9\n1-0 0-1 1-0\n9-9\n\n9-9\n\n")
    lines = imported(["a b"] * 5, ["x y"] * 5, tmp_path / "links", rejected={0, 2, 4})
    assert lines == ["0-1 1-0", ""]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "links for 0 sentence pairs and the input has 2"),
        ("0-0\n", "links for 1 sentence pairs and the input has 2"),
        ("0-0\n\n0-0\n", "links for 3 sentence pairs and the input has 2"),
        ("0-0\n0-7\n", "line 2: the link 0-7 lies outside its pair of 2 source and 3 target"),
        ("0-0\n2-1\n", "target first"),
        ("1-1\n2-3\n", "count from 1"),
    ],
)
def test_links_that_do_not_fit_the_corpus(tmp_path, content, message):
    (tmp_path / "links").write_text(content)
    with pytest.raises(UserError, match=message):
        imported(["a b"] * 2, ["x y z"] * 2, tmp_path / "links")


def test_the_direction_of_a_giza_file_is_detected(tmp_path):
    header = "# Sentence pair (1) source length 2 target length 2 alignment score : 0.1"
    (tmp_path / "one").write_text(f"{header}\nx y \nNULL ({{ }}) a ({{ 1 2 }}) b ({{ }}) \n")
    (tmp_path / "other").write_text(f"{header}\na b \nNULL ({{ }}) x ({{ 1 2 }}) y ({{ }}) \n")
    assert imported(["a b"], ["x y"], tmp_path / "one") == ["0-0 0-1"]
    assert imported(["a b"], ["x y"], tmp_path / "other") == ["0-0 1-0"]
    with pytest.raises(UserError, match="line 1: the pair has 2 and 2 tokens here, but 2 and 1"):
        imported(["a b"], ["x"], tmp_path / "one")


def test_real_giza_files(shared):
    paths = [shared / f"data/formats/{pair}.A3.final.gz" for pair in ("fr-en", "en-fr")]
    french, english = (
        [line.strip() for line in gzip.decompress(path.read_bytes()).decode().split("\n")[1::3]]
        for path in paths
    )
    lines = imported(english, french, *paths, heuristic="intersection")
    assert len(lines) == 765
    assert lines[0].startswith("0-0 1-1 3-5 4-6 5-7 6-8 7-9 9-13 ")
