import pytest

from explorer.small import client_of, write_workspace
from phrasemill.explorer import pages


@pytest.fixture(autouse=True)
def patient_pages(monkeypatch):
    """A page waits for its index however busy the machine is."""
    monkeypatch.setattr(pages, "_PATIENCE", None)


@pytest.fixture
def work(tmp_path):
    return write_workspace(tmp_path / "my work")


@pytest.fixture
def client(work):
    with client_of(work) as client:
        yield client
