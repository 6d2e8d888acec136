from contextlib import contextmanager

from phrasemill.formats import files
from phrasemill.stages.engine import run


def test_under_spark_submit_the_session_starts_before_any_input_is_read(toy, monkeypatch):
    """YARN's cluster mode fails an application whose session is late, or never comes."""
    events, digest = [], files.digest

    @contextmanager
    def session(settings):
        events.append("session")
        yield

    monkeypatch.setenv("PYSPARK_GATEWAY_PORT", "0")
    monkeypatch.setattr(run, "submitted_session", session)
    monkeypatch.setattr(files, "digest", lambda path: events.append("read") or digest(path))
    toy.build()
    assert events[:2] == ["session", "read"]
    events.clear()
    assert toy.build() == {}
    assert events == ["session"]
