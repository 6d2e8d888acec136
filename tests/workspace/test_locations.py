import ntpath
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from phrasemill import UserError
from phrasemill.formats import files, locations, stores
from phrasemill.formats.locations import absolute, hadoop_path, hadoop_pattern, is_local
from phrasemill.workspace import Workspace


@pytest.mark.parametrize(
    ("given", "expected", "for_spark"),
    [
        ("file:/a/b%20c", "/a/b c", "file:///a/b c"),
        ("file:///a/", "/a", "file:///a"),
        ("FILE://localhost/a", "/a", "file:///a"),
        ("hdfs:/a/b", "hdfs:///a/b", "hdfs:///a/b"),
        ("hdfs://name:8020/a/?user=me", "hdfs://name:8020;user=me/a", "hdfs://name:8020/a"),
        ("dbfs:/a", "dbfs:///a", "dbfs:///a"),
        (Path("s3://bucket/a"), "s3://bucket/a", "s3a://bucket/a"),
        ("s3://bucket/", "s3://bucket", "s3a://bucket"),
        (
            "s3://b?endpoint_override=http://h/",
            "s3://b;endpoint_override=http:%2F%2Fh%2F",
            "s3a://b",
        ),
        ("s3://b/a?region=x&scheme=http", "s3://b;region=x&scheme=http/a", "s3a://b/a"),
        ("s3://b/*.??", "s3://b/*.??", "s3a://b/*.??"),
        ("gs://b/page?id=3", "gs://b/page?id=3", "gs://b/page?id=3"),
    ],
)
def test_absolute_forms(given, expected, for_spark):
    assert absolute(given) == absolute(expected) == expected
    assert absolute(f"{expected}/child") == f"{expected}/child"
    assert is_local(os.fspath(given)) == expected.startswith("/")
    assert hadoop_path(expected) == for_spark


@pytest.mark.parametrize(
    ("given", "expected", "for_spark"),
    [
        (r"C:\data\work", "C:/data/work", "file:///C:/data/work"),
        ("file:///C:/my%20work", "C:/my work", "file:///C:/my work"),
        ("file://C:/work", "C:/work", "file:///C:/work"),
        (r"\\server\share\work", "//server/share/work", "file:////server/share/work"),
        ("file://server/share/work", "//server/share/work", "file:////server/share/work"),
    ],
)
def test_windows_paths(monkeypatch, given, expected, for_spark):
    monkeypatch.setattr(locations, "os", SimpleNamespace(path=ntpath, fspath=os.fspath))
    assert absolute(given) == expected
    assert hadoop_pattern(expected) == for_spark


@pytest.mark.parametrize(
    ("location", "message"),
    [
        ("file://work/here", "names the host 'work'"),
        ("s3://bucket/work?regoin=x", "no option 'regoin'"),
        ("ftp://127.0.0.1/work", "use a path, or one of s3"),
        ("dbfs:/work", "which this machine lacks"),
        ("abfs://container/work?sv=1&sig=hidden", "comes with a secret"),
    ],
)
def test_mistakes(location, message, monkeypatch, tmp_path):
    monkeypatch.setattr(stores, "DBFS_MOUNT", str(tmp_path / "none"))
    monkeypatch.setattr(stores, "connect", None)
    with pytest.raises(UserError, match=message) as raised:
        Workspace(location).exists()
    assert "hidden" not in str(raised.value)


def test_a_container_needs_an_account(monkeypatch):
    monkeypatch.delenv("AZURE_STORAGE_CONNECTION_STRING", raising=False)
    monkeypatch.setattr(stores, "fs", None)
    with pytest.raises(UserError, match="no account is named"):
        Workspace("abfs://container/work").exists()


def test_a_link_to_nothing_is_removed(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "gone")
    files.remove(str(tmp_path / "link"))
    assert list(tmp_path.iterdir()) == []
