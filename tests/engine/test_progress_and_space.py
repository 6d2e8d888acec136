import logging
import shutil
import time
from types import SimpleNamespace

import pytest

import phrasemill
from phrasemill.errors import UserError
from phrasemill.stages.engine import progress
from phrasemill.stages.engine.space import DiskUse, check_disks


def test_parts_and_jobs_fill_one_bar_that_never_falls():
    with progress.show_progress("table", lambda: None):
        bar, seen = progress._running.get(), []
        with progress.part(0.2):
            for job, share in ((1, 0.5), (1, 1.0), (2, 0.0), (2, 0.5)):
                bar.follow_job(job, share)
                seen.append(bar.done)
        for _ in progress.in_parts("ab", [3, 1]):
            with progress.part(0.5):
                seen.append(bar.done)
            seen.append(bar.done)
    assert seen == pytest.approx([0.09, 0.18, 0.18, 0.189, 0.2, 0.5, 0.8, 0.9])
    assert bar.done == pytest.approx(1)


@pytest.mark.parametrize(
    ("share", "seconds", "text"),
    [
        (0.01, 30, "1% after 30 s"),
        (0.25, 80, "25% after 80 s, about 4 min left"),
        (0.1, 900, "10% after 15 min, about 2 h 15 min left"),
    ],
)
def test_the_time_left_is_extrapolated(share, seconds, text):
    assert progress.describe(share, seconds) == text


def test_a_running_job_moves_the_bar(spark, tmp_path, monkeypatch, caplog):
    def wait(number, deadline):
        while number and not (tmp_path / "seen").exists() and time.time() < deadline:
            time.sleep(0.05)

    class Release(logging.Handler):
        def emit(self, record):
            if "table (2 of 3): 45% after" in record.getMessage():
                (tmp_path / "seen").touch()

    monkeypatch.setattr(progress, "LOG_INTERVAL_SECONDS", 0.1)
    monkeypatch.setattr(progress.log, "handlers", [Release()])
    with (
        caplog.at_level(logging.INFO, progress.log.name),
        progress.show_progress("table", lambda: spark, 1, 3),
    ):
        deadline = time.time() + 120
        numbers = spark.sparkContext.parallelize([0, 1], 2)
        numbers.foreach(lambda number: wait(number, deadline))
    assert (tmp_path / "seen").exists()


def test_a_shared_disk_needs_room_for_the_highest_sum(tmp_path, monkeypatch, caplog):
    def check(free, shuffles):
        monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=free))
        caplog.clear()
        check_disks("it", [tmp_path], shuffles, [DiskUse(1e9, 6e9), DiskUse(7e9, 2e9)])
        return caplog.text

    assert check(9e9, [tmp_path]) == check(7e9, []) == ""
    assert "about 9.0 GB" in check(8e9, [tmp_path]) and "spark.local.dir" in caplog.text
    assert "about 7.0 GB" in check(6e9, []) and "spark.local.dir" not in caplog.text
    with pytest.raises(UserError, match=r"9\.0 GB .* 2\.0 GB free.*spark\.local\.dir=FOLDER"):
        check(2e9, [tmp_path])


def test_a_table_that_cannot_fit_is_refused_and_the_old_one_kept(sample_copy, monkeypatch):
    rows = phrasemill.status(sample_copy)["phrases"].rows
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=1000))
    with pytest.raises(UserError, match="making the phrase table takes about"):
        phrasemill.build(sample_copy, "phrases", settings={"phrases.max_length": 6})
    assert phrasemill.status(sample_copy)["phrases"].rows == rows
