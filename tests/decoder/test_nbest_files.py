import pytest

from phrasemill.errors import UserError
from phrasemill.formats.nbest import (
    NbestEntry,
    format_nbest_entry,
    read_nbest_entries,
    read_nbest_lists,
    read_weights,
)


def write(tmp_path, *lines):
    path = tmp_path / "file.txt"
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


def test_lines_are_moses_lines():
    entry = NbestEntry(
        3, ["a", "house"], {"LM0": [-1.5], "TM0": [-0.0, 2]}, -7.25, [(0, 0), (2, 1)]
    )
    assert (
        format_nbest_entry(entry) == "3 ||| a house  ||| LM0= -1.5 TM0= 0 2 ||| -7.25 ||| 0-0 2-1"
    )


def test_what_is_written_is_read_back(tmp_path):
    entries = [
        NbestEntry(0, ["|||", "&amp;", "<s>", "a\u00a0b"], {"LM0": [-1.5]}, -2.0, [(0, 1)]),
        NbestEntry(0, ["b"], {"LM0": [-3.0]}, -4.0),
        NbestEntry(2, [], {"LM0": [-1.0]}, -0.5, []),
    ]
    path = write(tmp_path, *map(format_nbest_entry, entries))
    assert list(read_nbest_lists(path)) == [entries[:2], entries[2:]]


def test_older_names_and_a_segmentation(tmp_path):
    path = write(tmp_path, "0 ||| a b ||| d: 0 lm: -3 ||| -1 ||| 0-1=0 2=1 ||| 0-0 2-1", "")
    assert list(read_nbest_entries(path)) == [
        NbestEntry(0, ["a", "b"], {"d": [0], "lm": [-3]}, -1, [(0, 0), (2, 1)])
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a house", "not an n-best entry"),
        ("1 ||| a ||| -1 ||| 0", "no feature name"),
        ("1 ||| a ||| LM0= 1,5 ||| 0", "'1,5' is not a finite number"),
        ("1 ||| a ||| LM0= 1 ||| nan", "'nan' is not a finite number"),
        ("1 ||| a ||| LM0= 1 LM0= 2 ||| 0", "twice"),
        ("1 ||| a ||| LM0= 1 ||| 0 ||| 0:0", "not a word link"),
        ("0 ||| a ||| LM0= 1 ||| 0", "sentence 0 comes after sentence 1"),
    ],
)
def test_bad_lines(tmp_path, line, cause):
    with pytest.raises(UserError, match=f"file.txt, line 2: .*{cause}"):
        list(read_nbest_entries(write(tmp_path, "1 ||| a ||| LM0= 1 ||| 0", line)))


def test_weights_alone_or_in_a_moses_configuration(tmp_path):
    lines = ["LM0= 0.5  # tuned", "", "TranslationModel0=0.1 0.2"]
    expected = {"LM0": [0.5], "TranslationModel0": [0.1, 0.2]}
    assert read_weights(write(tmp_path, *lines)) == expected
    assert (
        read_weights(write(tmp_path, "[feature]", "KENLM order=5", "[weight]", *lines)) == expected
    )
    with pytest.raises(UserError, match="no weights"):
        read_weights(write(tmp_path, "# nothing"))
