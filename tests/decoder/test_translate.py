import select
import shutil
import subprocess
import sys

import pytest

import phrasemill
from phrasemill.formats.nbest import read_nbest_lists


@pytest.fixture(scope="module")
def translator(sample_workspace):
    return phrasemill.Translator(sample_workspace)


@pytest.fixture(scope="module")
def pairs(examples):
    sides = [(examples / f"train.{side}").read_text("utf-8").splitlines() for side in ("de", "en")]
    return list(zip(*sides, strict=True))[:30]


def test_training_sentences_come_back_cased_and_detokenised(translator, pairs):
    output = translator.translate(source for source, _ in pairs)
    assert sum(line == target for line, (_, target) in zip(output, pairs, strict=True)) >= 20


def test_one_line_for_each_line(cli, sample_workspace, translator, pairs):
    lines = [pairs[0][0], "", "   ", "Xyzzy\u2028Plugh\x0cFoo", f"{pairs[1][0]} " * 60, "<s> ||| &"]
    status, out, _ = cli("translate", sample_workspace, stdin="\r\n".join(lines))
    assert status == 0
    assert out.split("\n") == [*translator.translate(lines), ""]
    assert out.split("\n")[1:4] == ["", "", "Xyzzy Plugh Foo"]


def test_nbest_lists_are_moses_files(cli, sample_workspace, translator, pairs, tmp_path):
    lines = [pairs[0][0], "", "a | b"]
    _, out, _ = cli("translate", sample_workspace, "--nbest", 4, stdin="\n".join(lines))
    (tmp_path / "nbest").write_text(out, "utf-8")
    lists = list(read_nbest_lists(tmp_path / "nbest"))
    assert [(entries[0].sentence, len(entries)) for entries in lists][:2] == [(0, 4), (1, 1)]
    for entries, translations in zip(lists, translator.nbest(lines, 4), strict=True):
        for entry, translation in zip(entries, translations, strict=True):
            assert (entry.tokens, entry.links) == (translation.tokens, translation.links)
            assert entry.score == pytest.approx(translation.score)
            assert entry.features["WordPenalty0"] == [-len(entry.tokens)]


def test_weights_and_settings_for_one_run(cli, sample_workspace, examples, tmp_path):
    (tmp_path / "weights").write_text("WordPenalty0= -6\n")
    arguments = ("translate", sample_workspace, "--input", examples / "test.de")
    plain = cli(*arguments).out
    assert len(cli(*arguments, "--weights", tmp_path / "weights").out) > 1.1 * len(plain)
    assert cli(*arguments, "--set", "decoder.pop_limit=1").out != plain
    for setting, message in [
        ("decoder.pop_limt=1", "Did you mean 'decoder.pop_limit'"),
        ("phrases.max_length=2", "not a setting of the decoder"),
    ]:
        status, _, err = cli(*arguments, "--set", setting)
        assert status == 2
        assert message in err


def test_caches_are_safe_to_delete_or_cut_off(sample_copy, translator, pairs):
    lines = [source for source, _ in pairs[:3]]
    shutil.rmtree(sample_copy / "_cache")
    assert phrasemill.Translator(sample_copy).translate(lines) == translator.translate(lines)
    for file in (sample_copy / "_cache").glob("*/*.npy"):
        file.write_bytes(file.read_bytes()[:130])
    assert phrasemill.Translator(sample_copy).translate(lines) == translator.translate(lines)


def test_answers_each_line_before_the_next_without_spark(sample_workspace, translator, pairs):
    program = (
        "import sys; sys.modules['pyspark'] = None; from phrasemill.cli._main import main; main()"
    )
    expected = translator.translate([pairs[0][0], "", "Ja"])
    command = [sys.executable, "-c", program, "translate", sample_workspace]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for line, translation in zip([pairs[0][0], "", "Ja"], expected, strict=True):
            process.stdin.write(f"{line}\n".encode())
            process.stdin.flush()
            assert select.select([process.stdout], [], [], 120)[0]
            assert process.stdout.readline().decode() == f"{translation}\n"
    assert process.returncode == 0


def test_one_string_is_not_a_list_of_lines(translator):
    with pytest.raises(TypeError, match="list of lines"):
        translator.translate("Guten Tag.")
