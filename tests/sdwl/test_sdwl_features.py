import numpy as np
import pyarrow as pa
import pytest

from phrasemill.errors import UserError
from phrasemill.sdwl.features import extract_features, feature_set
from phrasemill.sdwl.sentences import NULL, SourceSentenceBatch, find_cases, paired_links

WORDS = ["well", "it", "obviously", "is", "not", "."]
IT, IS = 3, 5
# The example stands between a sentence without a tree and one with, neither of which may leak in.
SENTENCES = SourceSentenceBatch.from_columns(
    pa.array(["no tree", "Well it obviously is not .", "", "birds birds sing loudly"]),
    pa.array([None, [3, 3, 3, -1, 3, 3], None, [1, 2, -1, 2]]),
    pa.array(
        [
            None,
            ["intj", "nsubj", "advmod", "root", "neg", "punct"],
            None,
            ["compound", "nsubj", "root", "advmod"],
        ]
    ),
)


def features_of(token, *names):
    columns = extract_features(
        SENTENCES, np.array([0, token, 9]), feature_set(names), pa.array(WORDS)
    )
    ids, slots, vectors = (column[1].as_py() for column in columns.values())
    return sorted(ids), sorted(zip(slots, (WORDS[row] for row in vectors), strict=True))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bagOfWords", "not is it obviously well ."),
        ("context", "-1_well +1_obviously +2_is"),
        ("dep", "dep_parent_nsubj_is"),
    ],
)
def test_example_3_1(name, expected):
    assert features_of(IT, name) == (sorted(expected.split()), [])


@pytest.mark.parametrize(
    ("name", "ids", "vectors"),
    [
        ("contextVec", [], [("+1", "obviously"), ("+2", "is"), ("-1", "well")]),
        ("contextVec1", [], [("+1", "obviously"), ("-1", "well")]),
        ("depVec", [], [("dep_parent_nsubj", "is")]),
        ("parentDepVec", [], [("dep_parent_nsubj", "is")]),
        ("parentWordVec", ["parent_is_root_"], [("parent", "is")]),
        ("parentWordVec+DepRel", ["parent_is_root_", "relation_nsubj_"], [("parent", "is")]),
    ],
)
def test_example_3_1_as_vectors(name, ids, vectors):
    assert features_of(IT, name) == (ids, vectors)


def test_a_root_has_children_and_no_parent():
    children = ["advmod_obviously", "intj_well", "neg_not", "nsubj_it", "punct_."]
    assert features_of(IS, "dep")[0] == [f"dep_child_{each}" for each in children]
    assert features_of(IS, "parentDepVec", "parentWordVec+DepRel") == ([], [])
    assert features_of(8, "parentWordVec") == ([], [])  # its parent is no root, and has no vector


def test_without_a_tree_only_the_context_is_left():
    assert features_of(1, "dep", "depVec", "context3") == (["-1_no"], [])
    assert not feature_set(["bagOfWords", "context", "contextVec3"]).needs_tree


def test_a_feature_counts_once():
    assert features_of(8, "bagOfWords")[0] == ["birds", "loudly", "sing"]
    assert features_of(IT, "depVec", "parentDepVec") == features_of(IT, "depVec")


def test_a_misspelt_feature_is_named():
    with pytest.raises(UserError, match="Did you mean 'depVec'"):
        feature_set(["depvec"])


def test_each_link_and_each_unlinked_word_is_a_case():
    links = paired_links(pa.array([[0, 0, 0, 1], [1, 0]], pa.list_(pa.int16())))
    cases = find_cases(np.array([0, 2, 4]), pa.array(["to the", "x"]), links)
    actual = zip(cases.tokens, cases.vocabulary.take(cases.translations).to_pylist(), strict=True)
    assert sorted(actual) == [(0, "the"), (0, "to"), (1, NULL), (2, NULL), (3, "x")]
