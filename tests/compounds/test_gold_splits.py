import pytest

from phrasemill.compounds.gold import find_split_points, read_gold
from phrasemill.compounds.scoring import score_splits
from phrasemill.errors import UserError

LATTICE = "((('#',0,1),),(('landesbank',0,2),('landes',0,1),('land',0,1),),(('bank',0,1),),)"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_plain_splits_lattices_and_repeats(tmp_path, encoding):
    lines = [f"landesbank ||| {LATTICE}", "", '"Glashaus"\t"Glas Haus"', "glashaus ||| # glashaus"]
    (tmp_path / "gold").write_text("\r\n".join(lines), encoding)
    assert read_gold(tmp_path / "gold") == {"landesbank": {(), (6,)}, "glashaus": {(), (4,)}}


@pytest.mark.parametrize(
    ("word", "parts", "points"),
    [
        ("bücherregal", "Buch Regal", (6,)),
        ("schweigeminute", "schweigen minute", (8,)),
        ("südende", "süden ende", (3,)),
        ("schifffahrt", "schiff fahrt", (6,)),
        ("us-regierung", "us regierung", (3,)),
        ("glashaus", "glas dach", None),
        ("word", "parts", None),
    ],
)
def test_base_forms_are_found_in_the_word(word, parts, points):
    assert find_split_points(word, parts.split()) == points


@pytest.mark.parametrize(
    "line",
    ["glashaus", "glas haus ||| glas haus", "glashaus |||", "a ||| ((('a',0,0),),)", "a ||| (1"],
)
def test_a_bad_line_is_named(tmp_path, line):
    (tmp_path / "gold").write_text(f"haus ||| haus\n{line}\n")
    with pytest.raises(UserError, match="gold, line 2"):
        read_gold(tmp_path / "gold")


def test_the_columns_of_table_4_1():
    gold = {"a": {(3,)}, "b": {()}, "c": {(3,)}, "d": {(3, 6)}, "e": {()}, "f": {(), (4,)}}
    proposed = {"a": (3,), "b": (), "c": (), "d": (3,), "e": (3,), "f": (4,)}
    score = score_splits(gold, proposed.get)
    assert score[:5] == (2, 1, 1, 1, 1)
    assert (score.precision, score.recall, score.accuracy) == (50, 50, 50)
    assert (score.point_precision, score.point_recall) == (75, 60)
    assert score.point_f == pytest.approx(2 * 75 * 60 / 135)


def test_the_real_gold_list_is_read(shared):
    gold = read_gold(shared / "data/compounds/cdec-train.in-ref")
    assert len(gold) == 1957
    assert gold["untersuchungsausschuss"] == {(13,)}
