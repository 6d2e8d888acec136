import gzip
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.errors import UserError
from phrasemill.formats.conllu import format_sentence
from phrasemill.syntax.columns import read_trees, tree_batch
from phrasemill.syntax.retokenize import fit_tree, split_tree
from phrasemill.syntax.schemes import detect_scheme, scheme_named, schemes
from phrasemill.syntax.tree import Tree
from phrasemill.syntax.treebanks import Treebank, read_tree_file, to_words, trees_from_text
from phrasemill.workspace.tables.parses import SOURCE_PARSES

GERMAN = """\
# sent_id = a
1 Er er PRON PPER Case=Nom 2 nsubj _ _
2 fährt fahren VERB VVFIN _ 0 root _ _
2.1 fährt fahren VERB VVFIN _ _ _ 2:conj _
3-4 zum _ _ _ _ _ _ _ _
3 zu zu ADP APPR _ 5 case _ _
4 dem der DET ART Case=Dat|Number=Sing 5 det _ _
5 Busbahnhof Busbahnhof NOUN NN Case=Dat|Number=Sing 2 obl _ _
6 . . PUNCT $. _ 2 punct _ _
""".replace(" ", "\t")
ENGLISH = """( (S (NP-SBJ-1 (DT The) (JJ long-term) (NN plan) (-LRB- -LRB-) (NN A) (-RRB- -RRB-))
  (VP (VBZ does) (RB n't) (VP (VB need) (NP (NP (NNP Ann) (POS 's)) (NN help))
    (S (NP-SBJ (-NONE- *-1))))) (. .)) )"""
CHINESE = """<S ID=1>
( (IP (NP (PN 他)) (VP (PP (P 在) (NP (NN 车站))) (VP (VV 买) (AS 了) (NP (NN 票)))) (PU 。)) )
</S>"""
[german], [english], [chinese] = map(trees_from_text, (GERMAN, ENGLISH, CHINESE))


def arcs(tree):
    return {
        token: tree.tokens[head] if head >= 0 else None
        for token, head in zip(tree.tokens, tree.heads, strict=True)
    }


def test_a_multi_word_token_stays_one_token_and_empty_nodes_are_dropped():
    assert german.tokens == ["Er", "fährt", "zum", "Busbahnhof", "."]
    assert german.heads == [1, -1, 3, 1, 1]
    assert (german.tags[2], german.pos[2], german.feature(2, "Case")) == ("APPRART", "ADP", "Dat")
    assert german.roles == ["subject", "root", "adposition", "oblique", "punctuation"]
    assert german.spans[3] == (2, 4)
    assert german.feature(0, "Number") == ""


def test_crossing_arcs_leave_gaps_in_a_subtree():
    blank = [""] * 4
    tree = Tree(list("abcd"), blank, blank, blank, blank, [1, -1, 1, 0], blank, scheme_named("ud"))
    assert (tree.subtree(0), tree.spans[0], tree.top_down) == ([0, 3], (0, 4), [1, 0, 2, 3])


def test_penn_trees_keep_their_phrases_and_get_heads():
    assert english.scheme.name == "penn_english"
    assert " ".join(english.tokens) == "The long-term plan ( A ) does n't need Ann 's help ."
    assert english.constituents == [
        ("S", 0, 13, 6),
        ("NP-SBJ", 0, 6, 4),
        ("VP", 6, 12, 6),
        ("VP", 8, 12, 8),
        ("NP", 9, 12, 11),
        ("NP", 9, 11, 9),
    ]
    assert (english.roles[4], english.roles[11], english.pos[9]) == ("subject", "object", "PROPN")


def test_chinese_heads_follow_hans_rules():
    assert chinese.scheme.name == "penn_chinese"
    assert list(arcs(chinese).values()) == ["买", "买", "在", None, "买", "买", "买"]
    [tree] = trees_from_text("(NP (CP (IP (VP (VA 新))) (DEC 的)) (NP (NN 城市) (NN 车站)))")
    assert arcs(tree) == {"新": "的", "的": "车站", "城市": "车站", "车站": None}


def test_a_failed_penn_parse_keeps_its_place():
    text = "(ROOT (NP (NN a)))\n(())\n(ROOT (NP (NNS b)))"
    entries = list(Treebank(lambda: enumerate(text.split("\n"), 1), "text"))
    assert [entry.tree and entry.tree.tokens for entry in entries] == [["a"], None, ["b"]]


def test_deep_brackets_need_no_recursion():
    [tree] = trees_from_text("(NP (DT a) " * 3000 + "(NN b)" + ")" * 3000)
    assert len(tree.subtree(3000)) == 3001


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GERMAN.replace("\t", " "), "line 2: CoNLL-U has 10 fields"),
        (GERMAN.replace("2\tnsubj", "9\tnsubj"), "line 2: the head is not a word"),
        (GERMAN.replace("2\tnsubj", "x\tnsubj"), "line 2: the head 'x'"),
        (GERMAN.replace("0\troot", "1\tdep"), "line 3: the heads go in a circle"),
        (GERMAN + GERMAN, "line 11: word 7 or a blank line"),
        (GERMAN.replace("3-4", "3-9"), "line 9: the sentence ends before word 7"),
        (GERMAN.replace("nsubj", "SUBJ").replace("obl", "PP"), "no known scheme.*'SUBJ'"),
        ("1\ta\t_\t_\tq\t_\t0\troot\t_\t_\n2\tb\t_\t_\tq\t_\t1\tobj\t_\t_", "no universal tag"),
        ("(S (NN a))\n(S (NN b)", "line 2: the tree that starts here lacks a closing"),
        ("(S (NN a)))", r"line 1: '\)' stands outside"),
        ("(S (NN a b))", "line 1: 'b' is not in brackets"),
        ("(SENT (VN (CLS il) (V dort)))", "no known scheme"),
    ],
)
def test_errors_are_reported_with_their_line(text, message):
    with pytest.raises(UserError, match=message):
        trees_from_text(text)


def test_universal_tags_are_derived_from_fine_ones():
    [tree] = trees_from_text(GERMAN.replace("NOUN", "_").replace("VERB", "V"))
    assert tree.pos == german.pos


@pytest.mark.parametrize("name", schemes())
def test_each_scheme_is_detected_from_its_labels(name):
    scheme = scheme_named(name)
    assert detect_scheme(dict.fromkeys(scheme.roles, 1), "", bool(scheme.head_rules)) is scheme
    assert pickle.loads(pickle.dumps(scheme)) is scheme


def test_a_file_as_windows_saves_it(tmp_path):
    path = tmp_path / "trees.conllu.gz"
    path.write_bytes(gzip.compress(GERMAN.rstrip().replace("\n", "\r\n").encode("utf-16")))
    assert list(read_tree_file(path)) == [german]


@pytest.mark.parametrize("tree", [german, english, chinese])
def test_trees_round_trip_through_conllu(tree):
    [back] = trees_from_text(format_sentence("a", to_words(tree)))
    assert list(to_words(back)) == list(to_words(tree))
    assert back.scheme is tree.scheme


def test_trees_round_trip_through_the_table():
    batch = tree_batch(range(3), [chinese, "too_long", english], "source", SOURCE_PARSES.schema)
    assert read_trees(batch, "source") == [chinese, None, english]
    assert read_trees(batch[1:], "source") == [None, english]
    assert read_trees(batch[1:2], "source") == [None]
    assert batch["source_problem"].to_pylist() == [None, "too_long", None]


def test_a_tree_is_fitted_to_other_tokens():
    tokens = "the long - term plan ( A ) doesn ’t need Ann's help .".split(" ")  # noqa: SIM905
    tree = fit_tree(english, tokens)
    found = arcs(tree)
    assert [found[word] for word in ("long", "-", "term", "’t")] == ["term", "term", "A", "doesn"]
    assert (found["Ann's"], tree.pos[2]) == ("help", "PUNCT")
    assert tree.constituents[1] == ("NP-SBJ", 0, 8, 6)
    assert fit_tree(german, ["Er", "fährt", "zu", "dem", "Busbahnhof", "."]).heads[-2] == 1
    assert fit_tree(german, ["Sie", "kauft", "eine", "Karte", "."]) is None


def test_a_tree_follows_a_split_compound():
    tree = split_tree(german, ["Er", "fährt", "zum", "Bus", "Bahnhof", "."], [0, 1, 2, 3, 3, 4])
    assert tree.heads == [1, -1, 4, 4, 1, 1]
    assert tree.labels[3:5] == ["compound", "obl"]


@given(st.sampled_from([german, english, chinese]), st.sets(st.integers(1, 60)))
def test_any_tokenisation_gives_a_tree(tree, cuts):
    text = "".join(tree.tokens)
    bounds = [0, *sorted(cut for cut in cuts if cut < len(text)), len(text)]
    tokens = [text[start:end] for start, end in zip(bounds, bounds[1:], strict=False)]  # noqa: RUF007
    fitted = fit_tree(tree, tokens)
    assert sorted(fitted.top_down) == list(range(len(tokens)))
    assert len(fitted.roots) == 1
    assert all(start <= head < end for _, start, end, head in fitted.constituents)


@pytest.mark.parametrize("language", ["de", "en", "zh", "ja"])
def test_gold_treebanks(shared, language):
    trees = list(read_tree_file(shared / f"data/treebanks/{language}_pud.conllu.gz"))
    assert (len(trees), trees[0].scheme.name) == (1000, "ud")
    assert all(len(tree.roots) == 1 and len(tree.top_down) == len(tree) for tree in trees)


def test_real_penn_trees(shared):
    trees = list(read_tree_file(shared / "data/formats/GUM_news_asylum.ptb"))
    assert len(trees) == 15
    assert arcs(trees[0])["seekers"] == "rescued"
    assert all(tree.spans[tree.roots[0]] == (0, len(tree)) for tree in trees)
