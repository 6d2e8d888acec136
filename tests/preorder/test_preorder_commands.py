import json
from itertools import combinations
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.preorder.blocks import VerbalBlock
from phrasemill.preorder.parse_errors import pattern
from phrasemill.preorder.tau import group_name, group_of, kendall_tau

PEAR = "我/PN/2 吃/VV/0 了/AS/2 梨/NN/2 。/PU/2"
TOKYO = "我/PN/2 去/VV/0 东京/NR/5 和/CC/5 京都/NR/2 。/PU/2"
ENJU = """<?xml version="1.0"?>
<corpus><sentence id="s0" parse_status="success"><cons id="c0" cat="S" head="c2"
><cons id="c1" cat="NP" head="t0"><tok id="t0" cat="N" pos="NNP">
  AT&amp;T
</tok></cons> <cons id="c2" cat="VP" head="t1"><tok id="t1" cat="V" pos="VBZ" base="sell"
arg1="c1" arg2="c3">sells</tok> <cons id="c3" cat="NP" head="t2"><tok id="t2" cat="N" pos="NNS"
>phones</tok></cons></cons></cons>.</sentence><sentence id="s1" parse_status="empty line"/>
<sentence id="s2" parse_status="no successful parse">Of of the</sentence></corpus>"""


def rows_of(outcome):
    assert outcome.status == 0, outcome.err
    return [json.loads(line) for line in outcome.out.splitlines()]


def test_enju_keeps_a_line_for_every_sentence(cli):
    done = cli("preorder", "--particles", stdin=ENJU)
    assert done.out == "AT&T _va0 phones _va2 sells .\n\nOf of the\n"
    assert "standard input, line 8: the parser gave no tree" in done.err
    assert cli("preorder", "--particles", "--positions", stdin=ENJU).out.startswith(
        "0 -1 2 -1 1 3\n"
    )


def test_the_example_of_enjus_manual(cli, shared):
    done = cli("preorder", shared / "data/formats/enju-example.xml")
    assert done.out == "Enju an efficient HPSG parser is .\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ENJU.replace("&amp;", "&"), "line 4: not well-formed"),
        (ENJU[:200], "line 2: this <sentence> is never closed"),
        ("a plain sentence\n", "line 1: CoNLL-U has 10 fields"),
        ("<html><p>no trees</p></html>\n", "has no <sentence>"),
        ("(S (NP (NN cat))\n", "line 1: the tree that starts here lacks"),
    ],
)
def test_a_broken_file_gets_one_message(cli, text, message):
    done = cli("preorder", stdin=text)
    assert done.status == 2 and message in done.err


def test_a_cyclic_tree_is_rejected_with_its_reason(cli, tree_file):
    path = tree_file(PEAR, "我/PN/2 吃/VV/3 梨/NN/2", "吃/VV/0 梨/NN/7", PEAR)
    done = cli("preorder", "--method", "dpc", path)
    assert done.out.splitlines() == ["我 梨 吃 了 。", "我 吃 梨", "吃 梨", "我 梨 吃 了 。"]
    assert f"{path}, line 9: the heads go in a circle" in done.err
    assert f"{path}, line 12: the head is not a word of this sentence" in done.err


def test_a_recipe_gives_the_rules_and_options_overrule_it(cli, tree_file, tmp_path):
    recipe = tmp_path / "rules.yaml"
    recipe.write_text("preorder: {method: hfc, exceptions: [ON, SP]}")
    assert cli("preorder", tree_file(PEAR), "--config", recipe).out == "我 梨 了 吃 。\n"
    done = cli("preorder", tree_file(PEAR), "--config", recipe, "--method", "dpc")
    assert done.out == "我 梨 吃 了 。\n"


def test_tau_from_a_reference_order_is_that_of_section_6_2_2(cli, tmp_path):
    (tmp_path / "right").write_text("我 东京 和 京都 去 。\n", "utf-8")
    arguments = ("analyze", "tau", "-", "--reference", tmp_path / "right", "--json")
    (row,) = rows_of(cli(*arguments, stdin="我 _va0 东京 去 和 京都 。\n"))
    assert round(row["mean"], 2) == 0.73
    assert row["distribution"]["0.7 to 0.8"] == 1


@pytest.mark.parametrize(
    "links",
    [
        "0-0 2-2 3-3 4-4 1-6 5-7\n",
        "# Sentence pair (1)\n我 去 东京 和 京都 。\nNULL ({ }) 私 ({ 1 }) は ({ }) 東京 ({ 3 }) "
        "と ({ 4 }) 横浜 ({ 5 }) へ ({ }) 行く ({ 2 }) 。 ({ 6 })\n",
    ],
)
def test_tau_from_links_for_the_sentence_of_section_6_2_2(cli, tree_file, links):
    rows = rows_of(cli("analyze", "tau", "-", "--trees", tree_file(TOKYO), "--json", stdin=links))
    # 1 3 4 5 2 6 has 12 of its 15 pairs in order. The thesis counts 11, and so gets 0.47.
    expected = {"original": 0.6, "hf": 1, "hfc": 1, "dpc": 1}
    assert {row["order"]: row["mean"] for row in rows} == pytest.approx(expected)


def test_eleven_pairs_of_fifteen_give_0_47():
    ranks = [1, 3, 4, 5, 6, 2]
    assert sum(a < b for a, b in combinations(ranks, 2)) == 11
    assert round(kendall_tau(ranks), 2) == 0.47


@given(st.lists(st.integers(0, 8)))
def test_tau_agrees_with_counting_all_pairs(ranks):
    signs = [1 if a < b else -1 for a, b in combinations(ranks, 2) if a != b]
    assert kendall_tau(ranks) == (pytest.approx(sum(signs) / len(signs)) if signs else None)


def test_the_groups_of_tau():
    names = [group_name(group_of(tau)) for tau in (1, 0.95, 0.7, 0, -1)]
    assert names == ["1", "0.9 to 1.0", "0.6 to 0.7", "-0.1 to 0.0", "-1.0 to -0.9"]


@pytest.mark.parametrize(
    ("links", "message"),
    [("0-0 9-1\n", "word 9 is linked"), ("0-0\n0-1\n", "links for 2"), ("0-0\n", "no sentence")],
)
def test_links_that_do_not_fit(cli, tree_file, links, message):
    done = cli("analyze", "tau", "-", "--trees", tree_file(TOKYO), stdin=links)
    assert done.status == 2 and message in done.err


def test_the_parse_errors_of_figure_6_3(cli, tree_file, tmp_path):
    gold = tree_file("他/PN/4 去/VV/4 书店/NN/2 买/VV/0 了/AS/4 书/NN/4 。/PU/4", PEAR)
    found = tree_file("他/PN/2 去/VV/0 书店/NN/4 买/VV/2 了/AS/4 书/NN/4 。/PU/2", PEAR)
    page = tmp_path / "errors.html"
    right, wrong, total = rows_of(
        cli("analyze", "parse-errors", gold, found, "--json", "--charts", page)
    )
    assert (right["tau"], right["dependents"], total["sentences"]) == ("1", {}, 2)
    assert wrong["dependents"] == {"VV": 2, "PN": 1, "NN": 1, "PU": 1}
    assert wrong["heads"] == {"VV": 2}
    assert wrong["patterns"] == {"RM_D-G": 1}
    assert wrong["mean_tau"] == pytest.approx(18 / 21 * 2 - 1)  # 去 passes three words more
    assert Path(page).read_text("utf-8").count("<svg") == 4
    assert "RM_D-G" in cli("analyze", "parse-errors", gold, found).out


def test_parse_errors_need_the_same_sentences(cli, tree_file):
    done = cli("analyze", "parse-errors", tree_file(PEAR), tree_file(PEAR, PEAR))
    assert done.status == 2 and "has 1 sentences" in done.err
    done = cli("analyze", "parse-errors", tree_file(PEAR), tree_file(TOKYO))
    assert done.status == 2 and "this is not the sentence of" in done.err


@pytest.mark.parametrize(
    ("gold", "automatic", "expected"),
    [
        ("", "root", "Root-A"),
        ("root", "", "Root-G"),
        ("root", "root 3", "RM_D-A"),
        ("3", "root", "RM_D-G"),
        ("3", "root 5", "RM_D-D"),
        ("3", "bei 3", "BEI-A"),
        ("root", "bei", "BEI-A"),
        ("bei", "root", "BEI-G"),
        ("bei root", "3", "BEI-G"),
        ("root 3", "3", None),
        ("", "bei root", None),
        ("bei 3", "bei 5", None),
    ],
)
def test_table_6_8(gold, automatic, expected):
    def verb(facts):
        object_ = int(facts[-1]) if facts[-1:].isdigit() else None
        return VerbalBlock([0], "bei" in facts, "root" in facts, object_, object_)

    assert pattern(verb(gold), verb(automatic)) == expected
