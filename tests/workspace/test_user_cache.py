import os
import time

import pytest

from phrasemill import UserError
from phrasemill.workspace import Workspace
from phrasemill.workspace.cache_folders import make_room, user_cache

ELSEWHERE = Workspace("s3://bucket/work")  # it has no index, so its store is never asked


def test_unused_indexes_go_and_then_the_oldest_above_the_limit(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    root = user_cache() / "0123456789abcdef"
    folders = {days: root / f"index+days.{days}" for days in (0, 2, 3, 31)}
    for days, folder in (folders | {99: user_cache() / "kernels/kernel"}).items():
        folder.mkdir(parents=True)
        (folder / "file").write_bytes(bytes(1000))
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    for limit, kept in [("", [0, 2, 3]), ("2e-6", [0, 2]), ("0", [0])]:
        monkeypatch.setenv("PHRASEMILL_CACHE_GB", limit)
        make_room(ELSEWHERE)
        assert [days for days, folder in folders.items() if folder.exists()] == kept
    assert (user_cache() / "kernels/kernel/file").exists()
    monkeypatch.setenv("PHRASEMILL_CACHE_GB", "20 GB")
    with pytest.raises(UserError, match="Give a number"):
        make_room(ELSEWHERE)


def test_a_user_without_a_home_gets_a_temporary_cache(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", os.devnull)
    assert user_cache().is_dir()
    assert user_cache() == user_cache()
