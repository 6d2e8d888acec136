import numpy as np
import pyarrow as pa

from phrasemill.kernels.ragged import Ragged
from phrasemill.stages.engine.task_files import save


def test_nested_arrays_and_batches_come_back_writable_and_aligned(tmp_path):
    arrays = [np.ones(3, bool), np.arange(12.0).reshape(3, 4).T, np.empty((0, 2), np.uint16)]
    batch = pa.record_batch({"word": ["a", None, "ß"]})[1:]
    loaded = save(str(tmp_path), [Ragged(arrays, None), batch, []]).load()
    assert type(loaded[0]) is Ragged and loaded[0].offsets is None
    assert loaded[1:] == [batch, []]
    for ours, original in zip(loaded[0].values, arrays, strict=True):
        np.testing.assert_array_equal(ours, original, strict=True)
        assert ours.flags.writeable and ours.flags.aligned
