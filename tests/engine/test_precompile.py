import json
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from phrasemill.kernels import jit, signatures
from phrasemill.kernels.ragged import Ragged
from phrasemill.lm.lookup import ENTRY, ProbingModel

PROGRAM = """
import sys
from pathlib import Path
import numpy as np
from phrasemill.kernels import hashing, precompile, ragged

precompile._LIST = Path(sys.argv[1])
precompile.compile_stage("stage")
compiled = list(hashing._hash_strings.signatures)
hashing.hash_strings(ragged.Ragged(np.zeros(1, np.uint8), np.arange(2)))
print(hashing._hash_strings.signatures == compiled, precompile._marker("stage").exists())
"""


@pytest.mark.parametrize(
    "value",
    [
        *(1, 1.5, True, None, np.uint64(1), np.float32(1), (1, 2), (1, 2.0)),
        *(np.zeros((2, 3), bool).T, np.frombuffer(bytes(8), np.int16)[::2]),
        ProbingModel(np.zeros(1, ENTRY), 1),
        np.zeros(1, np.dtype([("a", np.int8), ("b", np.float64, 3)], align=True)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_argument_types_survive_json(value):
    kind = numba.typeof(value)
    assert signatures.from_json(json.loads(json.dumps(signatures.to_json(kind)))) == kind


def test_listed_kernels_are_compiled_for_their_callers_and_outdated_entries_passed_over(tmp_path):
    arguments = Ragged(np.zeros(1, np.uint8), np.arange(2)), np.zeros(1, np.uint64)
    kinds = [signatures.to_json(numba.typeof(argument)) for argument in arguments]
    name = "phrasemill.kernels.hashing:_hash_strings"
    entries = [["phrasemill.gone:kernel"], [name, "int64"], [name, None], [name, *kinds]]
    (tmp_path / "list.json").write_text(json.dumps({"stage": entries}))
    command = [sys.executable, "-c", PROGRAM, tmp_path / "list.json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output(command, env=environment).split() == [b"True", b"True"]


def test_a_lock_is_refused_while_it_is_held_and_where_it_cannot_be_made(tmp_path):
    path = str(tmp_path / "lock")
    with jit.file_lock(path, 0) as first, jit.file_lock(path, 0.05) as second:
        assert (first, second) == (True, False)
    with jit.file_lock(path, 0) as again, jit.file_lock(str(Path(path, "below")), 9) as impossible:
        assert (again, impossible) == (True, False)
