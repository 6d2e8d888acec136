"""The examples of Han (2014). The trees are model-written, after the descriptions in the text."""

import pytest

TOKYO = "[S 我/PN *[V *[V *[V *去/VV 了/AS] [N *东京/NR [COOD *和/CC 京都/NR]]] 。/PU]]"
TOKYO_IN_BRACKETS = (
    "(IP (NP (PN 我)) (VP (VV 去) (AS 了) (NP (NR 东京) (CC 和) (NR 京都))) (PU 。))"
)
TOKYO_IN_UD = (
    "我/PRON/2/nsubj 去/VERB/0/root 了/AUX/2/aux 东京/PROPN/2/obj 和/CCONJ/6/cc "
    "京都/PROPN/4/conj 。/PUNCT/2/punct"
)
TOKYO_IN_SPACY = (
    "我/PRON/2/nsubj/PN 去/VERB/0/ROOT/VV 了/PART/2/aux:asp/AS 东京/PROPN/6/conj/NR "
    "和/CCONJ/6/cc/CC 京都/PROPN/2/dobj/NR 。/PUNCT/2/punct/PU"
)
TOKYO_UNLABELLED = "我/PN/2 去/VV/0 了/AS/2 东京/NR/2 和/CC/4 京都/NR/4 。/PU/2"


@pytest.mark.parametrize(
    "tree", [TOKYO, TOKYO_IN_BRACKETS, TOKYO_IN_UD, TOKYO_IN_SPACY, TOKYO_UNLABELLED]
)
def test_figure_4_1_from_every_kind_of_tree(reordered, tree):
    assert reordered(tree, "hf") == "我 东京 和 京都 了 去 。"
    assert reordered(tree, "hfc") == "我 东京 和 京都 去 了 。"
    assert reordered(tree, "dpc") == "我 东京 和 京都 去 了 。"


@pytest.mark.parametrize(
    ("tree", "hf", "hfc"),
    [
        # 4.2.2: table 4.1 has no exception for the negator.
        ("[S 我/PN *[V 不/AD *[V *看/VV 电视/NN]]]", "我 不 电视 看", "我 不 电视 看"),
        # 4.2.3
        ("[S *[S 天气/NN *[V 真/AD *好/VA]] 啊/SP]", "啊 天气 真 好", "天气 真 好 啊"),
        # 4.2.4
        ("[V *包括/VV [N *苹果/NN 等/ETC]]", "等 苹果 包括", "苹果 等 包括"),
        # 4.4.1: what HFC is known to get wrong.
        ("[V *维持/VV [V *深化/VV [N 友好/JJ *关系/NN]]]", *["友好 关系 深化 维持"] * 2),
        # 4.4.2: the thesis lists 我 完 忙 了 among HFC's errors. Ours keeps the complement behind.
        ("[S 我/PN *[V *[V *忙/VV 完/VV] 了/AS]]", "我 了 完 忙", "我 忙 完 了"),
        # Table 4.4
        (
            "[N [D [V *属于/VV [N [D [N *[N *短杆菌属/NN [COOD *、/PU [N *棒状杆菌属/NN "
            "[COOD *、/PU 埃希氏菌属/NN]]]] 等/ETC] *的/DEG] *微生物/NN]] *的/DEC] *方法/NN]",
            "等 短杆菌属 、 棒状杆菌属 、 埃希氏菌属 的 微生物 属于 的 方法",
            "短杆菌属 、 棒状杆菌属 、 埃希氏菌属 等 的 微生物 属于 的 方法",
        ),
        (
            "[V *[V *包含/VV 了/AS] [N T28N/NN *突变/NN]]",
            "T28N 突变 了 包含",
            "T28N 突变 包含 了",
        ),
    ],
)
def test_chapter_4(reordered, tree, hf, hfc):
    assert (reordered(tree, "hf"), reordered(tree, "hfc")) == (hf, hfc)


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("我/PN/2 吃/VV/0 了/AS/2 梨/NN/2 。/PU/2", "我 梨 吃 了 。"),
        # Figure 5.1: the verb of a bei-construction stays, and the particle goes behind it.
        ("学生/NN/4 被/LB/4 老师/NN/4 批评/VV/0 了/AS/4 。/PU/4", "学生 老师 批评 被 了 。"),
        (
            "(IP (NP (NN 学生)) (VP (LB 被) (IP (NP (NN 老师)) (VP (VV 批评) (AS 了)))) (PU 。))",
            "学生 老师 批评 被 了 。",
        ),
        # Figure 5.2: a block nested in another, across a conjunction.
        (
            "学校/NN/3 已经/AD/3 编辑/VV/0 和/CC/3 出版/VV/3 了/AS/5 "
            "一/CD/8 本/M/9 书/NN/3 。/PU/3",
            "学校 一 本 书 已经 编辑 和 出版 了 。",
        ),
        # Figure 5.3
        (
            "他/PN/2 吃/VV/0 了/AS/2 午饭/NN/2 ，/PU/2 去/VV/2 了/AS/6 学校/NN/6 。/PU/2",
            "他 午饭 吃 了 ， 学校 去 了 。",
        ),
        # Figure 5.4: a root without an object goes to the end.
        (
            "学校/NN/2 鼓励/VV/0 学生/NN/4 参与/VV/2 社会/NN/6 实践/NN/4 。/PU/2",
            "学校 学生 社会 实践 参与 鼓励 。",
        ),
        # Figure 5.5
        (
            "新闻/NN/2 报道/VV/0 ，/PU/2 随着/P/11 经济/NN/6 的/DEG/7 发展/NN/4 ，/PU/11 "
            "圣诞节/NN/11 逐渐/AD/11 进入/VV/2 了/AS/11 中国/NR/11 ，/PU/11 成为/VV/11 商家/NN/18 "
            "加强/VV/18 力促/VV/20 买气/NN/18 的/DEC/23 一/CD/22 个/M/23 节日/NN/15 。/PU/2",
            "新闻 ， 经济 的 发展 随着 ， 圣诞节 中国 逐渐 进入 了 ， "
            "商家 买气 加强 力促 的 一 个 节日 成为 报道 。",
        ),
        # The serial verbs of figure 4.5, which HFC separates.
        ("维持/VV/0 深化/VV/1 友好/JJ/4 关系/NN/2", "友好 关系 维持 深化"),
        # 5.1.3: several particles keep their order.
        ("如果/CS/4 他/PN/4 被/SB/4 批评/VV/5 走/VV/0", "他 批评 如果 被 走"),
        ("虽然/CS/3 他/PN/3 吃/VV/6 梨/NN/3 ，/PU/6 饿/VA/0", "他 梨 吃 虽然 ， 饿"),
    ],
)
def test_chapter_5(reordered, tree, expected):
    assert reordered(tree, "dpc") == expected
