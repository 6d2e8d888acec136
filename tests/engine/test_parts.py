import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from phrasemill.stages.engine import parquet
from phrasemill.stages.engine.parquet import ParquetLayout, write_frame, write_parts

LAYOUT = ParquetLayout(pa.schema({"id": pa.int64()}), 100)


def ids(folder, parts):
    assert [part.name for part in parts] == sorted(part.name for part in parts)
    assert all((folder / part.name).stat().st_size == part.bytes for part in parts)
    return [id for part in parts for id in pq.read_table(folder / part.name)["id"].to_pylist()]


@pytest.mark.parametrize("rows", [0, 100, 2050])
def test_parts_are_bounded_and_in_name_order(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(parquet, "PART_BYTES", 700)
    batches = pa.table({"id": range(rows)}, LAYOUT.schema).to_batches(333)
    parts = write_parts(str(tmp_path), 0, "build", batches, LAYOUT, keep_empty=True)
    assert ids(tmp_path, parts) == list(range(rows))
    assert sum(part.rows for part in parts) == rows
    for part in parts[:-1]:
        metadata = pq.read_metadata(tmp_path / part.name)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        sizes = [group.column(0).total_compressed_size for group in groups]
        assert sum(sizes[:-1]) < 700 <= part.bytes
    assert (len(parts) > 3) == (rows == 2050)
    assert parts and all(part.rows for part in parts[1:])


def test_a_repeated_task_leaves_the_accepted_parts_alone(spark, tmp_path):
    def write(first):
        batches = [pa.record_batch({"id": [first + number]}) for number in range(2)]
        return write_frame(spark.sparkContext.parallelize(batches, 3), str(tmp_path), "b", LAYOUT)

    accepted, late = write(0), write(10)
    assert (ids(tmp_path, accepted), ids(tmp_path, late)) == ([0, 1], [10, 11])
