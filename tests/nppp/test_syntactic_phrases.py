import numpy as np
import pyarrow as pa
import pytest

from nppp.notation import rows_of, tree
from phrasemill.kernels.ragged import Ragged
from phrasemill.phrases.extraction import Spans
from phrasemill.stages.phrases.syntactic import span_weights
from phrasemill.syntax.constituents import are_subtrees, original_spans, subtree_lengths
from phrasemill.workspace.sections.phrases import PhrasesSettings


def phrases(parsed, max_length=7):
    lengths = subtree_lengths(rows_of((None, None, ""), (parsed, None, "")), "source", max_length)
    spans = [(a, b) for a in range(len(parsed)) for b in range(a + 1, len(parsed) + 1)]
    start, end = np.array(spans).T
    assert not are_subtrees(lengths, np.zeros_like(start), start, end).any()
    found = are_subtrees(lengths, np.ones_like(start), start, end)
    assert found[end - start == 1].all()
    return {" ".join(parsed.tokens[a:b]) for a, b in np.array(spans)[found] if b - a > 1}


@pytest.mark.parametrize(
    "text",
    [
        "(S (NP (PRP he)) (VP (VBZ lives) (PP (IN in) (NP (DT the) (JJ old) (NN house)))))",
        "he/PRON/2/nsubj lives/VERB/0/root in/ADP/6/case the/DET/6/det old/ADJ/6/amod "
        "house/NOUN/2/obl",
    ],
)
def test_dependency_trees_give_the_constituents_of_phrase_structure(text):
    short = {"the old house", "in the old house"}
    assert phrases(tree(text), 4) == short
    assert phrases(tree(text)) == short | {"lives in the old house", "he lives in the old house"}


def test_spans_are_traced_back_through_splitting_and_reordering():
    old = Ragged(np.array([0, 0, 1, 1, 3, -1, 2]), np.array([0, 1, 7]))
    spans = {(0, 3): (0, 2), (0, 2): (0, 0), (1, 2): (1, 2), (3, 6): (2, 4), (1, 4): (0, 0)}
    spans[4, 5] = (0, 0)
    start, end = np.array(list(spans)).T
    traced = original_spans(old, np.ones_like(start), start, end)
    assert list(zip(*traced, strict=True)) == list(spans.values())


@pytest.mark.parametrize(("only", "expected"), [(False, [2, 1, 1]), (True, [2, 0, 0])])
def test_both_sides_of_a_split_sentence_must_be_subtrees(only, expected):
    # On each side the first two words make a phrase; the second source word was split.
    subtrees = {f"{side}_subtrees": [[0b11, 1, 1]] for side in ("source", "target")}
    rows = pa.table({"origins": [[0, 1, 1, 2]], **subtrees})
    spans = Spans(*np.array([(0, 0, 3, 0, 2), (0, 0, 2, 0, 2), (0, 0, 3, 1, 3)]).T)
    settings = PhrasesSettings(syntactic_only=only, syntactic_weight=2)
    assert span_weights(settings, rows, spans).tolist() == expected
