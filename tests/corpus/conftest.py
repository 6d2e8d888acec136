import pytest

from phrasemill.formats.corpus.base import ReadOptions
from phrasemill.formats.corpus.batches import read_pairs
from phrasemill.formats.corpus.inputs import CorpusInput


@pytest.fixture
def read(tmp_path):
    """(source, target) of each good row, and (line, reason) of each bad one."""

    def read(name, content, languages=("de", "en"), encoding="utf-8", **options):
        data = content if isinstance(content, bytes) else content.encode(encoding)
        (tmp_path / name).write_bytes(data)
        pairs = read_pairs(CorpusInput(str(tmp_path / name)), ReadOptions(languages, **options))
        return [(p.line, p.problem) if p.problem else (p.source, p.target) for p in pairs]

    return read
