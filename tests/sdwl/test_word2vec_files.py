import gzip
import pickle

import numpy as np
import pytest

from phrasemill.errors import UserError
from phrasemill.formats.word2vec import read_vectors
from phrasemill.sdwl.vectors import normalize_vectors

WORDS, MATRIX = ["für", "Bus", "bus"], np.array([[1, -2.5, 0], [3, 0.25, 1], [0, 1, 1]], "<f4")
LINES = "für 1 -2.5 0\nBus 3 0.25 1 \nbus 0 1e0 1\n"
BINARY = b"3 3\n" + b"".join(
    f"{word} ".encode() + row.tobytes() + b"\n" for word, row in zip(WORDS, MATRIX, strict=True)
)


def read(tmp_path, content, limit=10):
    (tmp_path / "vectors").write_bytes(content)
    return read_vectors(str(tmp_path / "vectors"), limit)


@pytest.mark.parametrize(
    "content",
    [
        f"3 3\n{LINES}".encode(),
        LINES.encode(),
        f"3 3\n{LINES}\n".replace("\n", "\r\n").replace(" ", "\t").encode("utf-16"),
        BINARY,
        gzip.compress(BINARY, mtime=0),
    ],
    ids=["text", "no header", "windows", "binary", "compressed"],
)
def test_all_forms_give_the_same_vectors(tmp_path, content):
    words, matrix = read(tmp_path, content)
    assert (words, matrix.tolist()) == (WORDS, MATRIX.tolist())
    assert read(tmp_path, content, 2)[0] == WORDS[:2]


@pytest.mark.parametrize("binary", [False, True])
def test_what_gensim_writes_is_read(tmp_path, binary):
    saved = pytest.importorskip("gensim.models").KeyedVectors(100)
    saved.add_vectors(
        [f"wört{n}" for n in range(3000)], np.random.default_rng(0).random((3000, 100))
    )
    saved.save_word2vec_format(str(tmp_path / "vectors"), binary=binary)
    words, matrix = read_vectors(str(tmp_path / "vectors"), 5000)
    assert words == saved.index_to_key
    assert np.array_equal(matrix, saved.vectors)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (pickle.dumps({"a": 1}, 4), "never loaded"),
        (b"", "fewer than two"),
        (BINARY[:-5], "ends after 2 of the 3"),
        (BINARY.replace(b"3 3", b"2 3"), "does not end after the 2"),
        (f"4 3\n{LINES}".encode(), "ends after 3 of the 4"),
        (f"{LINES}x 1 2\n".encode(), "line 4: this is not a word and 3"),
        (f"{LINES}x 0.1 2 3 4\n".encode(), "line 4"),
        (f"{LINES}x 1 nan 2\n".encode(), "line 4"),
        (f"3 3\n{LINES}".replace(".", ",").encode(), "line 2.*decimal point"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, content)


def test_vectors_are_lowercased_centred_and_of_length_one():
    vectors = normalize_vectors(WORDS, MATRIX)
    assert vectors.words.to_pylist() == ["für", "bus"]
    difference = MATRIX[1] - MATRIX[0]
    assert vectors.matrix[1] == pytest.approx(difference / np.linalg.norm(difference))
