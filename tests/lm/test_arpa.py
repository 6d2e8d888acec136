import gzip

import kenlm
import pyarrow as pa
import pytest

from phrasemill.errors import UserError
from phrasemill.formats.arpa import format_arpa
from phrasemill.lm.arpa_conversion import escape_for_arpa, import_arpa

MODEL = """\\data\\
ngram 1=5
ngram 2=3

\\1-grams:
-1\t<unk>\t0
-99\t<s>\t-0.5
-0.75\t</s>
-0.5\tü\t-0.25
-0.625\t7\t-1.5e-1

\\2-grams:
-0.25\t<s> ü
-0.125\tü 7
-0.5\t7 </s>

\\end\\
"""


def load(tmp_path, content, escaped=True):
    path = tmp_path / "model.arpa"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return [
        tuple(row.values()) for rows in import_arpa(str(path), escaped) for row in rows.to_pylist()
    ]


def test_rows_come_sorted_with_zero_for_a_missing_backoff(tmp_path):
    assert load(tmp_path, MODEL) == [
        (1, "7", -0.625, pytest.approx(-0.15)),
        (1, "</s>", -0.75, 0),
        (1, "<s>", -99, -0.5),
        (1, "<unk>", -1, 0),
        (1, "ü", -0.5, -0.25),
        (2, "7 </s>", -0.5, 0),
        (2, "<s> ü", -0.25, 0),
        (2, "ü 7", -0.125, 0),
    ]


@pytest.mark.parametrize(
    "content",
    [
        MODEL.replace("\t", "  "),
        MODEL.replace("\n", " \r\n"),
        "Made by some toolkit\n\n" + MODEL.replace("ngram 1=5", "ngram  1=     5"),
        MODEL.replace("-99", "-inf").replace("<unk>", "<UNK>"),
        MODEL.encode("utf-16"),
        gzip.compress(MODEL.encode()),
    ],
    ids=["spaces", "crlf", "preamble", "spellings", "utf16", "gzip"],
)
def test_other_toolkits_forms_give_the_same_rows(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, MODEL)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "data", "not an ARPA file"),
        ("\\end\\", "", "cut short"),
        ("ngram 2=3", "ngram 2=4", r"announces \[5, 4\]"),
        ("ngram 2=3", "ngrams: 3", "line 3: expected 'ngram 2=COUNT'"),
        ("\\2-grams:", "\\3-grams:", "line 12: .*2-grams: should come"),
        ("-0.125\tü 7", "-0.125\tü", "line 14: expected a log probability, 2 word"),
        ("-0.125\tü 7", "-0,125\tü 7", "line 14: the log probability is not a number"),
        ("-0.125\tü 7", "0.125\tü 7", "line 14: the log probability is above zero"),
        ("-0.125\tü 7", "-0.125\tü 7 x", "line 14: the log backoff is not a number"),
        ("-0.125\tü 7", "-0.125\tü 8", "'8' is in a 2-gram but not among the 1-grams"),
        ("-0.75\t</s>", "-0.75\tend", "no 1-gram </s>"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(tmp_path, old, new, message):
    with pytest.raises(UserError, match=message):
        load(tmp_path, MODEL.replace(old, new))


def test_a_missing_unknown_word_is_added_and_a_repeated_entry_dropped(tmp_path, caplog):
    rows = load(tmp_path, MODEL.replace("-1\t<unk>", "-1\tü"))
    assert (1, "<unk>", -100, 0) in rows
    assert [row for row in rows if row[1] == "ü"] == [(1, "ü", -0.5, -0.25)]
    assert "has no <unk>" in caplog.text
    assert "again" in caplog.text


def test_odd_tokens_survive_export_and_import_and_load_in_kenlm(tmp_path):
    odd = ["\\<s>", "\\\\</s>", "|||", "&amp;", "a\tb", "[x]", "\\end\\", "<UNK>"]
    rows = [(1, word, -1.0, -0.5) for word in sorted([*odd, "<s>", "</s>", "<unk>"])]
    rows += [(2, ngram, -0.25, 0.0) for ngram in ["<s> </s>", "<s> \\<s>", "\\<s> \\<s>"]]
    orders, ngrams, probabilities, backoffs = map(pa.array, zip(*rows, strict=True))
    batch = pa.record_batch(
        [orders, escape_for_arpa(ngrams), probabilities, backoffs],
        names=["order", "ngram", "log10_probability", "log10_backoff"],
    )
    assert load(tmp_path, "".join(format_arpa([11, 3], [batch]))) == rows
    model = kenlm.Model(str(tmp_path / "model.arpa"))
    assert model.score("&lt;s&gt; &lt;s&gt;", eos=False) == -0.5


def test_escapes_can_be_left_alone(tmp_path):
    content = MODEL.replace("ü", "&apos;s")
    assert (2, "'s 7", -0.125, 0) in load(tmp_path, content)
    assert (2, "&apos;s 7", -0.125, 0) in load(tmp_path, content, escaped=False)
