"""Tests a dictionary and another workspace's model as priors of the aligner."""

import pytest

import phrasemill
from phrasemill.errors import UserError

QUICK = {"alignment.hmm_rounds": 1}


@pytest.fixture
def build(spark, tmp_path):
    """Build a corpus whose one pair is too little to learn from, and return its links."""

    def run(settings, langs=("de", "en")):
        texts = {"de": "Zug Fahrkarte Bahnhof\n", "en": "station ticket train\n"}
        for language, text in texts.items():
            (tmp_path / language).write_text(text)
        source, target = (tmp_path / ("de" if name == "de" else "en") for name in langs)
        work = tmp_path / "work"
        sides = {"source": source, "target": target, "langs": langs}
        phrasemill.build(work, "alignment_model", **sides, settings=QUICK | settings)
        return next(phrasemill.align(work, source, target)).links

    return run


def test_a_dictionary_decides_links_and_serves_new_text(build, tmp_path):
    dictionary = tmp_path / "words.tsv"
    dictionary.write_text("Zug\ttrain\nBahnhof\tstation\nBusfahrplan\tbus timetable\nHund\tdog\n")
    assert {(0, 2), (2, 0)} <= set(build({"alignment.dictionary": dictionary}))
    work = tmp_path / "work"
    (new,) = phrasemill.align(work, ["Hund Busfahrplan"], ["bus timetable dog"])
    assert new.links == [(0, 2), (1, 0), (1, 1)]
    assert not phrasemill.build(work, "alignment_model", dry_run=True)
    dictionary.write_text("Zug\ttrain\nBahnhof\n")
    with pytest.raises(UserError, match=r"words\.tsv, line 2"):
        phrasemill.build(work, "alignment_model")


@pytest.mark.parametrize("langs", [("de", "en"), ("en", "de")])
def test_another_workspace_is_a_start_in_either_direction(build, sample_workspace, langs):
    assert build({"alignment.start_from": sample_workspace}, langs) == [(0, 2), (1, 1), (2, 0)]


def test_an_unfit_start_is_refused(build, sample_workspace, tmp_path):
    start = {"alignment.start_from": sample_workspace}
    with pytest.raises(UserError, match="aligns de and en, but this corpus is in de and fr"):
        build(start, ("de", "fr"))
    with pytest.raises(UserError, match="knows only 5 letters"):
        build(start | {"alignment.stem_length": 0})
    with pytest.raises(UserError, match="nowhere"):
        build({"alignment.start_from": tmp_path / "nowhere"})
