"""Real parsers' trees are converted before they are reordered. All trees are model-written."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.loaders.preorder import configured_rules, reorder_sentence
from phrasemill.preorder.chinese import treebank_tags
from phrasemill.preorder.methods import convert, reorder
from phrasemill.preorder.tree_files import UNLABELLED, read_parsed
from phrasemill.syntax.schemes import scheme_named, tagsets
from phrasemill.syntax.tree import Tree

METHODS = ("hf", "hfc", "dpc")
RULES = [configured_rules(method=method, particles=True) for method in METHODS]

BOOK_IN_UD = (
    "在/ADP/2/case 桌子/NOUN/5/nmod 上/ADP/2/case 的/PART/2/case 书/NOUN/9/nsubj 是/AUX/9/cop "
    "我/PRON/9/nmod 的/PART/7/case 礼物/NOUN/0/root 。/PUNCT/9/punct"
)
BOOK_IN_SPACY = (
    "在/ADP/2/case/P 桌子/NOUN/5/nmod:assmod/NN 上/PART/2/case/LC 的/PART/2/case/DEG "
    "书/NOUN/9/nsubj/NN 是/VERB/9/cop/VC 我/PRON/9/nmod:assmod/PN 的/PART/7/case/DEG "
    "礼物/NOUN/0/ROOT/NN 。/PUNCT/9/punct/PU"
)
BOOK_IN_BRACKETS = (
    "(IP (NP (DNP (PP (P 在) (LCP (NP (NN 桌子)) (LC 上))) (DEG 的)) (NP (NN 书))) "
    "(VP (VC 是) (NP (DNP (NP (PN 我)) (DEG 的)) (NP (NN 礼物)))) (PU 。))"
)


@pytest.mark.parametrize("tree", [BOOK_IN_UD, BOOK_IN_SPACY, BOOK_IN_BRACKETS])
@pytest.mark.parametrize("rules", RULES)
def test_tags_and_heads_become_those_of_appendix_b(tree_file, tree, rules):
    (parsed,) = read_parsed(tree_file(tree))
    structure = parsed.structure(rules)
    assert " ".join(structure.tags) == "P NN LC DEG NN VC PN DEG NN PU"
    assert structure.heads == [3, 2, 0, 4, 5, -1, 7, 8, 5, 5]
    words = reorder(structure, rules).apply(parsed.tokens)
    assert " ".join(words) == "桌子 上 在 的 书 _va0 我 的 礼物 是 。"


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (  # 的 closes a relative clause, behind the verb that has moved
            "吃/VERB/4/acl:relcl 梨/NOUN/1/obj 的/SCONJ/1/mark:rel 人/NOUN/0/root",
            "梨 吃 的 人",
        ),
        (  # a clause that is only set beside the first is not its object
            "他/PRON/2/nsubj 走/VERB/0/root ，/PUNCT/5/punct 我/PRON/5/nsubj 说/VERB/2/parataxis "
            "你/PRON/7/nsubj 来/VERB/5/ccomp 。/PUNCT/2/punct",
            "他 走 ， 我 你 来 说 。",
        ),
        (
            "你/PRON/2/nsubj 吃/VERB/0/root 梨/NOUN/2/obj 吗/PART/2/discourse ？/PUNCT/2/punct",
            "你 梨 吃 吗 ？",
        ),
        (
            "因为/ADP/3/case 他/PRON/3/nsubj 吃/VERB/6/advcl 梨/NOUN/3/obj ，/PUNCT/3/punct "
            "饱/ADJ/0/root",
            "他 梨 吃 因为 ， 饱",
        ),
        (
            "读/VERB/0/root 《/PUNCT/1/punct 论语/PROPN/1/obj 》/PUNCT/1/punct 。/PUNCT/1/punct",
            "《 论语 》 读 。",
        ),
    ],
)
@pytest.mark.parametrize("method", ["hfc", "dpc"])
def test_chinese_in_universal_dependencies(reordered, tree, expected, method):
    assert reordered(tree, method) == expected


def test_bei_on_the_agent_makes_the_verb_passive(reordered):
    tree = (
        "他/PRON/4/nsubj 被/ADP/3/case 人/NOUN/4/obl:agent 偷/VERB/0/root 了/AUX/4/aux "
        "钱/NOUN/4/obj"
    )
    assert reordered(tree, "dpc") == "他 人 偷 被 了 钱"


@pytest.mark.parametrize(
    "tree",
    [
        "John/PROPN/4/nsubj did/AUX/4/aux not/PART/4/advmod say/VERB/0/root that/SCONJ/7/mark "
        "Mary/PROPN/7/nsubj sold/VERB/4/ccomp cats/NOUN/7/obj and/CCONJ/10/cc dogs/NOUN/8/conj "
        "in/ADP/12/case Kyoto/PROPN/7/obl ./PUNCT/4/punct",
        "John/PROPN/4/nsubj did/AUX/4/aux not/PART/4/neg say/VERB/0/ROOT that/SCONJ/7/mark "
        "Mary/PROPN/7/nsubj sold/VERB/4/ccomp cats/NOUN/7/dobj and/CCONJ/8/cc dogs/NOUN/8/conj "
        "in/ADP/7/prep Kyoto/PROPN/11/pobj ./PUNCT/4/punct",
        "(S (NP (NNP John)) (VP (VBD did) (RB not) (VP (VB say) (SBAR (IN that) (S (NP (NNP Mary)) "
        "(VP (VBD sold) (NP (NP (NNS cats)) (CC and) (NP (NNS dogs))) (PP (IN in) (NP (NNP Kyoto)"
        "))))))) (. .))",
    ],
)
def test_english_comes_out_alike_from_all_schemes(reordered, tree):
    assert reordered(tree, "hf", particles=True) == (
        "John _va0 Mary _va1 Kyoto in cats and dogs _va2 sold that say not did ."
    )


def test_parentheses_and_what_follows_a_semicolon_stay(reordered):
    tree = (
        "we/PRON/2/nsubj saw/VERB/0/ROOT temples/NOUN/2/dobj (/PUNCT/3/punct in/ADP/3/prep "
        "Nara/PROPN/5/pobj )/PUNCT/3/punct ;/PUNCT/2/punct with/ADP/2/prep joy/NOUN/9/pobj"
    )
    assert reordered(tree, "hf") == "we temples ( Nara in ) saw ; joy with"


def test_an_auxiliary_does_not_pass_a_clause_that_stays(reordered):
    tree = (
        "he/PRON/3/nsubj has/AUX/3/aux left/VERB/0/root Nara/PROPN/3/obj ,/PUNCT/6/punct "
        "taking/VERB/3/advcl books/NOUN/6/obj ./PUNCT/3/punct"
    )
    assert reordered(tree, "hf") == "he Nara left has , books taking ."


def test_a_subordinator_on_the_main_verb_goes_to_its_own_clause(reordered):
    tree = "如果/ADP/4/case 下雨/VERB/4/advcl 就/ADV/4/advmod 带/VERB/0/root 伞/NOUN/4/obj"
    assert reordered(tree, "hfc") == "下雨 如果 就 伞 带"


def test_the_tag_lists_serve_another_language(reordered):
    tree = "I/PRP/2 ate/VBD/0 ripe/JJ/4 pears/NNS/2 ./PUNCT/2"
    assert reordered(tree, "dpc") == "I ate ripe pears ."
    assert reordered(tree, "dpc", block_heads="VBD", objects="NNS") == "I ripe pears ate ."


WORDS = [*'的被了把是等如在(),;。“”"x', "如果", "not"]


@st.composite
def any_tree(draw):
    scheme = draw(st.sampled_from(["ud", "clearnlp", "spacy_chinese", "tiger", None]))
    scheme, size = scheme_named(scheme) if scheme else UNLABELLED, draw(st.integers(1, 25))
    order, heads = draw(st.permutations(range(size))), [-1] * size
    for count, word in enumerate(order):
        heads[word] = draw(st.sampled_from([*order[:count], -1]))

    def column(values):
        return draw(st.lists(st.sampled_from(values), min_size=size, max_size=size))

    known = tagsets()["penn_chinese"]
    tags = column([*known, *["VV", "NN", "CC"] * 6])
    labels = column([*scheme.roles, ""])
    labels = ["root" if head < 0 else label for head, label in zip(heads, labels, strict=True)]
    blank = [""] * size
    return Tree(
        column(WORDS), tags, [known[tag] for tag in tags], blank, blank, heads, labels, scheme
    )


def assert_permutes(tree, is_chinese):
    for rules in RULES:
        origins = reorder(convert(tree, rules, is_chinese), rules).origins
        assert sorted(old for old in origins if old >= 0) == list(range(len(tree)))


@given(st.lists(any_tree(), min_size=4, max_size=4), st.booleans())
def test_any_tree_gives_a_permutation(trees, is_chinese):
    for tree in trees:
        assert_permutes(tree, is_chinese)


@pytest.mark.parametrize("label", ["xcomp", "aux", "conj"])
@pytest.mark.parametrize("step", [-1, 1])
def test_a_very_deep_tree_gives_a_permutation(label, step):
    size = 1500
    heads = [word + step if word + step < size else -1 for word in range(size)]
    words, tags, pos, blank, labels = ([each] * size for each in ("吃", "VV", "VERB", "", label))
    assert_permutes(Tree(words, tags, pos, blank, blank, heads, labels, scheme_named("ud")), True)


@pytest.mark.parametrize(("opening", "closing"), [("(VP (VV 吃) ", ")"), ("[V *吃/VV ", "]")])
def test_very_deep_phrases(reordered, opening, closing):
    inmost = "(NP (NN 梨))" if closing == ")" else "梨/NN"
    assert reordered(opening * 1500 + inmost + closing * 1500, "hf") == "梨" + " 吃" * 1500


@pytest.mark.parametrize(
    "name",
    ["treebanks/zh_pud.conllu.gz", "treebanks/en_pud.conllu.gz", "formats/GUM_news_clock.ptb"],
)
def test_real_trees_give_permutations(shared, name):
    for sentence in read_parsed(str(shared / "data" / name)):
        for rules in RULES:
            origins = reorder_sentence(sentence, rules).origins
            assert sorted(old for old in origins if old >= 0) == list(range(len(sentence.tokens)))
        if sentence.chinese:
            assert set(treebank_tags(sentence.tree)) <= set(tagsets()["penn_chinese"])


@pytest.mark.parametrize("method", ["hfc", "dpc"])
@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (  # 地 hangs on the verb here, and on the adverb in the next
            "他/PRON/4/nsubj 认真/ADJ/4/advmod 地/PART/4/mark:adv 读/VERB/0/root 书/NOUN/4/obj",
            "他 认真 地 书 读",
        ),
        (
            "他/PRON/4/nsubj 认真/ADJ/4/advmod 地/PART/2/mark:adv 读/VERB/0/root 书/NOUN/4/obj",
            "他 认真 地 书 读",
        ),
        ("他/PRON/2/nsubj 拿/VERB/0/root 出来/VERB/2/mark:prt 书/NOUN/2/obj", "他 书 拿 出来"),
        ("他/PRON/2/nsubj 拿/VERB/0/root 出来/VERB/2/xcomp 书/NOUN/2/obj", "他 书 拿 出来"),
        ("他/PRON/2/nsubj 成/VERB/0/root 为/VERB/2/mark 老师/NOUN/2/obj", "他 老师 成 为"),
        (
            "他/PRON/2/nsubj 买/VERB/0/root 不/ADV/2/advmod 到/VERB/2/mark:prt 书/NOUN/2/obj",
            "他 书 买 不 到",
        ),
        (
            "他/PRON/2/nsubj 买/VERB/0/root 不/ADV/4/advmod 到/VERB/2/compound:vv 书/NOUN/2/obj",
            "他 书 买 不 到",
        ),
        ("(IP (NP (PN 他)) (VP (VRD (VV 拿) (VV 出来)) (NP (NN 书))))", "他 书 拿 出来"),
        ("(IP (NP (PN 他)) (VP (VPT (VV 买) (AD 不) (VV 到)) (NP (NN 书))))", "他 书 买 不 到"),
    ],
)
def test_particles_and_complements_stay_with_their_word(reordered, tree, expected, method):
    assert reordered(tree, method) == expected


@pytest.mark.parametrize("method", METHODS)
def test_code_in_a_chinese_sentence_moves_as_one_word(reordered, method):
    tree = (
        "函数/NOUN/2/nsubj 返回/VERB/0/root 变量/NOUN/4/nmod os/X/2/obj ./VERB/4/acl path/X/5/obj "
        "(/PUNCT/8/punct x/X/5/nsubj )/PUNCT/8/punct 了/PART/2/discourse 。/PUNCT/2/punct"
    )
    assert "函数 _va0 变量 os . path ( x ) _va2 返回" in reordered(tree, method, particles=True)
