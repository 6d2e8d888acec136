import errno
import json
import os

import pytest

import phrasemill
from phrasemill import UserError
from phrasemill.workspace.lock import build_lock


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")])
def test_the_old_table_stays_until_the_new_one_is_whole(toy, failure):
    def fail():
        raise failure

    toy.build()
    toy.text.write_text("new")
    toy.during_words = fail
    with pytest.raises((KeyboardInterrupt, UserError)):
        toy.build()
    assert toy.read(toy.words) == ["a", "seventeen", "three", "to"]
    assert not (toy.path / "_staging").exists()


@pytest.mark.parametrize("renames", [0, 1])
def test_a_committed_table_is_read_and_put_in_place_after_a_broken_move(toy, monkeypatch, renames):
    toy.build()
    toy.text.write_text("new")
    allowed, rename = iter(range(renames)), os.rename

    def unreliable(old, new):
        if next(allowed, None) is None:
            raise OSError("the disk went away")
        rename(old, new)

    with monkeypatch.context() as patch:
        patch.setattr(os, "rename", unreliable)
        with pytest.raises(OSError, match="went away"):
            toy.build()
    assert toy.read(toy.words) == ["new"]
    assert list(toy.build()) == ["short"]
    assert toy.workspace.parts(toy.words)[0].startswith(str(toy.path / "words"))


def test_an_input_that_changes_while_it_is_read_commits_nothing(toy):
    toy.during_words = lambda: toy.text.write_text("another text")
    with pytest.raises(UserError, match="changed while it was being read"):
        toy.build()
    assert not toy.workspace.has(toy.words)


@pytest.mark.parametrize(
    "damage",
    [
        lambda part: part.unlink(),
        lambda part: part.write_bytes(part.read_bytes()[:-9]),
        lambda part: part.write_bytes(bytes(part.stat().st_size)),
        lambda part: (part.parents[1] / "_manifests/words.json").write_text("{"),
    ],
    ids=["deleted", "truncated", "overwritten", "manifest"],
)
def test_damage_is_refused_and_then_repaired_alone(toy, damage):
    toy.build()
    damage(next((toy.path / "words").iterdir()))
    with pytest.raises(UserError, match=r"table 'words' .* is damaged: .*phrasemill build"):
        toy.read(toy.words)
    assert list(toy.build()) == ["words"]
    assert toy.read(toy.words) == ["a", "seventeen", "three", "to"]


@pytest.mark.parametrize("name", ["_manifests/words.json", "settings.json"])
def test_a_newer_format_is_refused_and_left_alone(toy, name):
    toy.build()
    newer = json.dumps({"format_version": 99, "settings": {}})
    (toy.path / name).write_text(newer)
    for action in (toy.build, lambda: phrasemill.status(toy.path)):
        with pytest.raises(UserError, match=r"format version 99.*Upgrade"):
            action()
    assert (toy.path / name).read_text() == newer


def test_a_second_build_is_refused(toy):
    toy.build("words")
    with build_lock(str(toy.path)), pytest.raises(UserError, match="another build is running"):
        toy.build()
    assert list(toy.build()) == ["short"]


def test_a_reader_finishes_the_table_that_it_began(toy):
    toy.build()
    batches = toy.workspace.batches(toy.words, rows=1)
    toy.text.write_text("new")
    toy.build()
    assert [batch["word"][0].as_py() for batch in batches] == ["a", "seventeen", "three", "to"]


def test_what_a_repeated_task_has_written_is_not_published(toy):
    def straggle():
        (staged,) = toy.path.glob("_staging/*/words")
        (staged / "part-0000000-late.parquet").write_bytes(b"PAR1")

    toy.during_words = straggle
    toy.build("words")
    assert [str(part) for part in (toy.path / "words").iterdir()] == toy.workspace.parts(toy.words)
