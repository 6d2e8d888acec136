import pytest

import phrasemill

LANGUAGES = {"apostrophe-uk": "uk", "arabic-punctuation": "fa", "chinese-foreign-words": "zh-TW"}


@pytest.mark.parametrize("case", LANGUAGES)
def test_training_sentences_come_back(spark, shared, tmp_path, case):
    folder = shared / "cases" / case
    phrasemill.build(
        tmp_path,
        source=folder / "train.en",
        target=folder / "train.tgt",
        langs=["en", LANGUAGES[case]],
        settings={"phrases.max_length": 20},
    )
    lines, expected = ((folder / name).read_text("utf-8") for name in ("in.en", "expected.txt"))
    assert phrasemill.Translator(tmp_path).translate(lines.splitlines()) == expected.splitlines()
