import importlib.util
import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.encoder.models import find_model
from phrasemill.encoder.vectors import load_model
from phrasemill.encoder.windows import cut_windows
from phrasemill.errors import UserError
from phrasemill.stages.encoder import check_encoder, encoder_inputs, ship_encoder
from phrasemill.stages.engine import shipping
from phrasemill.workspace.settings import Settings, updated

LINES = ["the bus leaves", "a", "der bus", "das haus", "", "one two three four five six " * 3]


def settings_for(model, **changes):
    return updated(Settings(), {"encoder": {"model": model, **changes}})


def hidden_states(folder, text):
    import transformers

    inputs = transformers.AutoTokenizer.from_pretrained(folder)(text, return_tensors="pt")
    output = transformers.AutoModel.from_pretrained(folder)(**inputs, output_hidden_states=True)
    return [states[0].detach().numpy() for states in output.hidden_states]


def unit(vector):
    return vector / np.linalg.norm(vector)


@given(st.integers(0, 300), st.integers(1, 40))
def test_windows_keep_each_subword_once_and_with_context(length, size):
    windows = cut_windows(0, length, size)
    assert [i for w in windows for i in range(w.keep_start, w.keep_stop)] == list(range(length))
    for window in windows:
        assert window.stop - window.start <= size
        assert window.start == 0 or window.keep_start - window.start >= size // 8
        assert window.stop == length or window.stop - window.keep_stop >= size // 8


def test_vectors_are_those_of_transformers(tiny_encoder):
    encoder = load_model(find_model(str(tiny_encoder)), quantize=False)
    expected = hidden_states(tiny_encoder, "the bus goes")
    for layer in (None, 0, 1, 3):
        line, empty = encoder.subword_vectors([["the", "\u200b", "bus", "goes"], []], layer)
        assert line.words.tolist() == [0, 0, 0, 2, 2, 2, 3, 3, 3, 3]
        assert np.allclose(line.vectors, expected[2 if layer is None else layer][1:-1], atol=1e-4)
        assert empty.vectors.shape == (0, 32)
    embeddings = encoder.sentence_embeddings(["the bus goes", "", "the bus goes"])
    assert np.allclose(embeddings[[0, 2]], unit(expected[3].mean(0)), atol=1e-4)
    assert not embeddings[1].any()
    assert encoder.sentence_embeddings([]).shape == (0, 32)


def test_a_long_line_is_read_to_its_end(tiny_encoder):
    encoder = load_model(find_model(str(tiny_encoder)), quantize=False)
    words = list("abcdefghij" * 10)
    (line,) = encoder.subword_vectors([words])
    assert line.words.tolist() == list(range(100))
    last_window = hidden_states(tiny_encoder, " ".join(words[-28:]))[2]
    assert np.allclose(line.vectors[-10:], last_window[-11:-1], atol=1e-4)
    first, second = encoder.sentence_embeddings([" ".join(words), " ".join([*words[:-1], "z"])])
    assert not np.allclose(first, second, atol=1e-4)


def test_quantised_vectors_are_close_and_do_not_depend_on_the_batch(tiny_encoder):
    model = find_model(str(tiny_encoder))
    exact = load_model(model, quantize=False).sentence_embeddings(LINES)
    encoder = load_model(model)
    together = encoder.sentence_embeddings(LINES)
    assert 0 < np.abs(together - exact).max() < 0.02
    assert np.array_equal(together, [encoder.sentence_embeddings([line])[0] for line in LINES])
    assert load_model(model).network is encoder.network


def test_processors_without_the_integer_kernel_get_the_same_sums(tiny_encoder):
    import torch

    from phrasemill.encoder.quantize import Int8Linear

    linear, inputs = torch.nn.Linear(64, 32), torch.randn(3, 7, 64)
    assert torch.equal(Int8Linear(linear, True)(inputs), Int8Linear(linear, False)(inputs))


def test_declared_pooling_and_dense_layers_are_used(tiny_encoder, tmp_path):
    from safetensors.numpy import save_file

    folder = shutil.copytree(tiny_encoder, tmp_path / "model")
    dense = {"in_features": 32, "out_features": 5, "bias": False, "activation_function": "nn.Tanh"}
    modules = {"Pooling": {"pooling_mode_cls_token": True}, "Dense": dense}
    for name, config in modules.items():
        (folder / name).mkdir()
        (folder / name / "config.json").write_text(json.dumps(config))
    listed = [{"path": name, "type": f"sentence_transformers.models.{name}"} for name in modules]
    (folder / "modules.json").write_text(json.dumps(listed))
    weight = np.random.default_rng(0).normal(0, 0.1, (5, 32)).astype(np.float32)
    save_file({"linear.weight": weight}, folder / "Dense/model.safetensors")
    (found,) = load_model(find_model(str(folder)), quantize=False).sentence_embeddings(["a bus"])
    assert np.allclose(
        found, unit(np.tanh(weight @ hidden_states(folder, "a bus")[3][0])), atol=1e-4
    )


def test_a_name_is_kept_and_a_folder_is_watched(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "models/mine").mkdir(parents=True)
    assert settings_for("owner/name").encoder.model == "owner/name"
    assert settings_for("").encoder.model is None
    assert encoder_inputs(settings_for("owner/name")) == []
    assert encoder_inputs(settings_for("models/mine")) == [str(tmp_path / "models/mine")]


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: name == "torch")
    with pytest.raises(UserError, match=r"needs transformers.*phrasemill\[encoder\]"):
        check_encoder(settings_for("owner/name"))


def test_an_unusable_model_is_explained(tiny_encoder, tmp_path):
    with pytest.raises(UserError, match="no such encoder"):
        check_encoder(settings_for(tmp_path / "absent"))
    with pytest.raises(UserError, match="is not an encoder"):
        check_encoder(settings_for(tmp_path))
    with pytest.raises(UserError, match="has 3 layers"):
        check_encoder(settings_for(tiny_encoder, layer=4))
    folder = shutil.copytree(tiny_encoder, tmp_path / "model")
    (folder / "model.safetensors").write_bytes(b"cut")
    with pytest.raises(UserError, match="does not load"):
        load_model(find_model(str(folder)))


def test_executors_get_the_model_as_on_a_cluster(tiny_encoder, spark, monkeypatch):
    monkeypatch.setattr(shipping, "is_local", lambda master: False)
    shipped = ship_encoder(spark, settings_for(tiny_encoder))
    assert shipped.folder.archive and shipped == ship_encoder(spark, settings_for(tiny_encoder))
    lines = spark.sparkContext.parallelize(LINES, 1)
    found = lines.map(lambda line: shipped.load().sentence_embeddings([line])[0]).collect()
    assert np.array_equal(found, load_model(shipped.model).sentence_embeddings(LINES))
