import json
import math
import random
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu.metrics import BLEU, CHRF, TER

from phrasemill.errors import UserError
from phrasemill.metrics.error_rates import position_independent_errors, word_errors
from phrasemill.metrics.evaluation import compare, evaluate
from phrasemill.metrics.ribes import match_words, ribes

tokens = st.lists(st.sampled_from("abcd"), max_size=9)


@pytest.fixture
def references(examples):
    return (examples / "dev.en").read_text().splitlines()


def damaged(lines, rate, seed=0):
    chance = random.Random(seed).random
    return [" ".join("x" if chance() < rate else word for word in line.split()) for line in lines]


def test_scores_and_signatures_equal_those_of_sacrebleu(references):
    hypotheses, both = damaged(references, 0.3), [references, damaged(references, 0.2, seed=1)]
    scores = evaluate(hypotheses, both, samples=0)
    for name, scorer in {"bleu": BLEU(), "chrf": CHRF(), "ter": TER()}.items():
        assert scores[name].score == pytest.approx(scorer.corpus_score(hypotheses, both).score)
        assert scores[name].signature == str(scorer.get_signature())


def test_the_paired_bootstrap_tells_a_real_difference_from_noise(references):
    base = damaged(references, 0.3)
    systems = [base, base, damaged(references, 0.3, seed=1), damaged(references, 0.1)]
    first, same, noise, better = (s["bleu"] for s in compare(systems, references, metrics=["bleu"]))
    assert first.interval[0] < first.score < first.interval[1]
    assert first.p_value is None
    assert (same.difference, same.p_value) == (0, 1)
    assert noise.p_value > 0.05
    assert better.p_value < 0.01
    assert 0 < better.difference_interval[0] < better.difference < better.difference_interval[1]


def test_the_interval_of_an_accuracy_is_the_binomial_one():
    score = evaluate(["a"] * 200 + ["b"] * 200, ["a"] * 400, metrics=["accuracy"])["accuracy"]
    assert score.score == 50
    assert score.interval == pytest.approx((45.1, 54.9), abs=0.6)


def test_token_metrics_take_the_closest_reference():
    scores = evaluate(
        ["b a c", "The end."],
        [["a b c d", "the end ."], ["x y z", "no"]],
        metrics=["wer", "per", "accuracy"],
        lowercase=True,
    )
    assert [score.score for score in scores.values()] == pytest.approx([300 / 7, 100 / 7, 50])


@given(tokens, tokens)
def test_word_errors_equal_the_recursive_definition(first, second):
    @cache
    def distance(i, j):
        if not (i and j):
            return i + j
        change = distance(i - 1, j - 1) + (first[i - 1] != second[j - 1])
        return min(change, distance(i - 1, j) + 1, distance(i, j - 1) + 1)

    assert word_errors(first, second) == distance(len(first), len(second))
    assert position_independent_errors(first, second) <= word_errors(first, second)


@given(tokens, tokens)
def test_ribes_matches_words_by_their_shortest_unique_context(hypothesis, reference):
    def occurrences(gram, words):
        return [start for start in range(len(words)) if words[start : start + len(gram)] == gram]

    def match(position):
        for reach in range(len(hypothesis)):
            for start in (position - reach, position):
                gram = hypothesis[max(start, 0) : start + reach + 1]
                starts = occurrences(gram, reference)
                if (
                    len(gram) == reach + 1
                    and len(starts) == len(occurrences(gram, hypothesis)) == 1
                ):
                    return [starts[0] + position - start]
        return []

    expected = [matched for position in range(len(hypothesis)) for matched in match(position)]
    assert match_words(hypothesis, reference).tolist() == expected


def test_ribes_weighs_order_precision_and_brevity():
    assert ribes("abcd", "abcd") == 1
    assert ribes("dcba", "abcd") == ribes("", "abcd") == 0
    assert ribes("bacx", "abcde") == pytest.approx(2 / 3 * 0.75**0.25 * math.exp(-0.25) ** 0.1)


@pytest.mark.parametrize(
    ("language", "text"), [("zh", "我们今天去学校"), ("ja", "私は今日学校へ行く")]
)
def test_unspaced_text_is_segmented_or_warned_of(language, text, caplog):
    if language == "ja":
        pytest.importorskip("ipadic")
    assert evaluate([text], [text + "。"], metrics=["bleu"], tokenize=language)["bleu"].score > 80
    assert not caplog.text
    assert evaluate([text], [text + "。"], metrics=["bleu"])["bleu"].score == 0
    assert f"--tokenize {language}" in caplog.text


@pytest.mark.parametrize("text", ["วันนี้อากาศดีมากเลยนะครับ", "ខ្ញុំចង់ទៅផ្សារថ្ងៃនេះ", "ຂ້ອຍຢາກໄປຕະຫຼາດມື້ນີ້"])
def test_other_scripts_without_spaces_need_characters(text, caplog):
    scores = evaluate([text], [text], metrics=["bleu", "wer"], tokenize="char")
    assert scores["bleu"].score == pytest.approx(100) and not caplog.text
    for tokenize in ("13a", "none", "zh"):
        evaluate([text], [text], metrics=["bleu"], tokenize=tokenize)
        assert "Use --tokenize char" in caplog.text
        caplog.clear()
    evaluate([text], [text], tokenize="char")
    assert "TER cannot judge" in caplog.text


def test_segmented_text_draws_a_warning_only_beside_an_unsegmented_output(caplog):
    text = "วันนี้ อากาศ ดี มาก เลย นะ ครับ"
    evaluate([text], [text])
    assert not caplog.text
    evaluate([text.replace(" ", "")], [text])
    assert "--tokenize char" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((["a"], ["a", "b"]), {}, "one line for each"),
        (([], []), {}, "nothing to score"),
        (("a", "a"), {}, "lists of lines"),
        ((["a"], ["a"]), {"metrics": ["blue"]}, "Did you mean 'bleu'"),
    ],
)
def test_mistakes_are_named(arguments, options, message):
    with pytest.raises(UserError, match=message):
        evaluate(*arguments, **options)


def test_the_command_prints_a_table_or_json(cli, examples, references):
    reference, stdin = examples / "dev.en", "\n".join(damaged(references, 0.3))
    table = cli("evaluate", "-", reference, "-r", reference, "-m", "bleu,wer", stdin=stdin)
    result = cli("evaluate", "-", reference, "-r", reference, "--format", "json", stdin=stdin)
    first, second = json.loads(result.out)
    assert second["bleu"]["score"] == pytest.approx(100)
    assert second["ter"]["difference"] == -first["ter"]["score"]
    assert f"{first['bleu']['score']:.2f}" in table.out.splitlines()[1]
    assert "WER|nrefs:1|case:mixed|tok:13a" in table.out
    short = cli("evaluate", "-", "-r", reference, stdin="one line")
    assert short.status == 2
    assert "standard input has 1 lines" in short.err


def test_the_command_scores_links(cli, tmp_path):
    (tmp_path / "gold").write_text("0-0 1-1 2?2\n")
    result = cli("evaluate", "-", "--gold-links", tmp_path / "gold", stdin="0-0 2-2 2-1\n")
    assert result.out.split()[-3:] == ["40.00", "66.67", "50.00"]
