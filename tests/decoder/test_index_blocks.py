"""A table that is indexed a block at a time gives the options of one that is indexed whole."""

import random
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from phrasemill.translate import loading
from phrasemill.workspace import Workspace
from phrasemill.workspace.commit import collect_parts, write_manifest
from phrasemill.workspace.settings import updated
from phrasemill.workspace.tables.phrases import LEXICON, PHRASES


@pytest.fixture
def workspace(tmp_path):
    """The released workspace, with its phrases in row groups that cut through source phrases."""
    released = Path(__file__).parent.parent / "workspace" / "format_1"
    workspace = Workspace.open(shutil.copytree(released, tmp_path / "work"))
    rows, (part,) = workspace.read(PHRASES), workspace.parts(PHRASES)
    first = rows[:1].to_pylist()[0]
    sources = [first["source"] + end for end in ("\x01", "\x01 a", " a", "!", " " + "b" * 5000)]
    extra = pa.Table.from_pylist([first | {"source": each} for each in sources], rows.schema)
    rows = pa.concat_tables([rows, extra]).sort_by(
        [(name, "ascending") for name in PHRASES.sorted_by]
    )
    pq.write_table(rows[:40], part, row_group_size=2)
    pq.write_table(rows[40:], part.replace("0000000", "0000001"), row_group_size=7)
    changes = {"parts": collect_parts(workspace.path("phrases")), "rows": len(rows)}
    write_manifest(workspace, workspace.require(PHRASES).model_copy(update=changes))
    return workspace


def load(workspace, monkeypatch, most_rows, limit=2):
    monkeypatch.setattr(loading, "MOST_ROWS_INDEXED_WHOLE", most_rows)
    settings = updated(workspace.settings(), {"osm.enabled": False, "decoder.table_limit": limit})
    return loading.load_decoder(workspace, settings, weights=None)


def sentences(workspace):
    sources, rng = workspace.read(PHRASES)["source"].unique().to_pylist(), random.Random(0)
    mixed = [" ".join(rng.choices([*sources, "\0", "\U0010ffff"], k=9)) for _ in range(20)]
    return [[], *(text.split(" ") for text in sources + mixed)]


def all_options(decoder, sentences):
    def plain(options):
        words = [decoder.inventory.vocabulary.words[word] for word in options.words.values]
        arrays = *options[:3], options.words.offsets, *options.links, *options[5:]
        return words, [(array.dtype, array.tolist()) for array in arrays]

    return [plain(decoder.inventory.options(tokens, decoder.features)) for tokens in sentences]


def block_files(workspace):
    return sorted(Path(workspace.path("_cache")).glob("blocks-*/*.block"))


@pytest.mark.parametrize("limit", [0, 2])
def test_options_and_translations_are_those_of_the_whole_index(workspace, monkeypatch, limit):
    texts, fresh = sentences(workspace), load(workspace, monkeypatch, 0, limit)
    assert not block_files(workspace)
    converted = all_options(fresh, texts)
    mapped = load(workspace, monkeypatch, 0, limit)
    whole = load(workspace, monkeypatch, 10**6, limit)
    assert type(whole.inventory) is not type(mapped.inventory)
    assert converted == all_options(mapped, texts) == all_options(whole, texts)
    for ours, theirs in zip(*(d.decode_all(texts[-5:], 5) for d in (mapped, whole)), strict=True):
        assert ours.texts() == theirs.texts()
        assert np.array_equal(ours.scores, theirs.scores)
    assert type(load(workspace, monkeypatch, 0, limit).inventory) is type(whole.inventory)


def test_a_word_converts_only_its_block_and_damaged_blocks_are_made_again(workspace, monkeypatch):
    texts = sentences(workspace)
    all_options(load(workspace, monkeypatch, 0), [texts[1][:1]])
    assert len(block_files(workspace)) == 1
    expected = all_options(load(workspace, monkeypatch, 0), texts)
    for number, file in enumerate(block_files(workspace)):
        content = file.read_bytes()
        file.write_bytes([b"", content[:-8], content[: len(content) // 2], bytes(999)][number % 4])
    assert all_options(load(workspace, monkeypatch, 0), texts) == expected


def test_a_decoder_needs_no_lexicon_and_outlives_its_tables(workspace, monkeypatch):
    Path(workspace.manifest_location(LEXICON.name)).unlink()
    texts, decoder = sentences(workspace), load(workspace, monkeypatch, 0)
    expected = all_options(load(workspace, monkeypatch, 10**6), texts)
    shutil.rmtree(workspace.location)
    assert all_options(decoder, texts) == expected
