"""The report's figures, and the page in a real browser."""

import re
import shutil
from collections import Counter
from typing import get_args

import polars as pl
import pytest

import phrasemill
from phrasemill.formats.corpus.base import PROBLEMS
from phrasemill.query.session import QuerySession
from phrasemill.reports import alignment, cleaning, corpus
from phrasemill.reports.charts import round_ticks
from phrasemill.workspace import Workspace
from phrasemill.workspace.sections.cleaning import FilterName
from query.browser import CHROMIUM, open_browser
from query.plain import put, write_corpus

MARKUP = [
    "<script>document.title='run'</script>",
    '"><img/src=absent.png>',
    "</table><!--",
    "&amp;{{7*7}}",
]
LONG_WORD = "Donaudampfschifffahrtsgesellschaft" * 30


@pytest.fixture(scope="module")
def sample(sample_workspace, tmp_path_factory):
    return shutil.copytree(sample_workspace, tmp_path_factory.mktemp("report") / "work")


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Chinese and Japanese with imported links, and markup wherever corpus text is shown."""
    pairs = [
        (["我", "喜欢", "京都"], ["京都", "が", "好き", "です"], [(1, 2), (2, 0)]),
        (MARKUP, MARKUP, [(position, position) for position in range(4)]),
        ([LONG_WORD, *["长"] * 200], ["長い"] * 300, [(200, 299)]),
    ]
    path = write_corpus(tmp_path_factory.mktemp("awkward") / "<i>work", pairs, ("zh", "ja"))
    texts = [*MARKUP, LONG_WORD, "\u202e\x00", "", None]
    rejects = [
        {"id": 3 * number + 1, "file": "/home/me/<b>.tsv", "line": number + 1}
        | {"reason": "markup" if number < 4 else "malformed", "source_text": text}
        | {"target_text": text}
        for number, text in enumerate(texts)
    ]
    put(path, "rejects", rejects, counters={"malformed": 4, "empty": 0, "markup": 4})
    put(path, "compounds", [{"word": word, "parts": word, "count": 1} for word in MARKUP])
    figures = {"count": 2, "p_target_given_source": 1, "p_source_given_target": 1, "score": 9}
    put(path, "glossary", [{"source": word, "target": word} | figures for word in MARKUP])
    return path


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    if not CHROMIUM:
        pytest.skip("chromium is not on PATH")
    with open_browser(tmp_path_factory.mktemp("profile")) as page:
        yield page


def show(page, workspace, width=1200):
    phrasemill.report(workspace)
    page.open(workspace / "report.html", width)
    page.select_all("details", "e.open = true")


def test_markup_in_corpus_text_is_escaped(page, awkward):
    show(page, awkward)
    assert page.select_all("script, img") == [] and page.select_all("h1 i, .pair b") == []
    assert page.evaluate("document.title") == "<i>work: Phrasemill report"
    assert page.select_all("#removed-markup bdi[lang=zh]") == MARKUP
    assert page.select_all("#removed-markup .note")[0] == "<b>.tsv:1"
    assert page.select_all("#removed-malformed bdi[lang=ja]")[1:] == ["\\u202e\\x00", "", ""]
    assert set(MARKUP[1:]) <= set(page.select_all(".matrix th")) & set(
        page.select_all("#compounds td")
    )
    assert page.select_all("#glossary bdi[lang=ja]") == MARKUP
    assert f"{MARKUP[1]} – {MARKUP[1]}" in page.select_all(".link", "e.title")


def test_the_page_fetches_nothing_and_shows_no_paths(page, awkward):
    show(page, awkward)
    requested = [event["request"]["url"] for event in page.seen("Network.requestWillBeSent")]
    assert len(requested) == 1 and page.seen("Log.entryAdded") == []
    assert all(page.select_all("a", "!!document.querySelector(e.getAttribute('href'))"))
    text = (awkward / "report.html").read_text()
    assert "/home/me" not in text and str(awkward.parent) not in text


@pytest.mark.parametrize("width", [320, 1200])
def test_the_page_is_no_wider_than_the_window(page, awkward, sample, width):
    for workspace in (awkward, sample):
        show(page, workspace, width)
        assert page.select_all("html", "e.scrollWidth - e.clientWidth") == [0]
        assert min(page.select_all("svg", "e.clientWidth")) > 250


def test_links_are_drawn_under_their_words(page, awkward):
    show(page, awkward)
    words_at_cell = """['col', 'row'].map((scope, axis) => {
        const [low, high] = [['left', 'right'], ['top', 'bottom']][axis];
        const cell = e.getBoundingClientRect(), middle = (cell[low] + cell[high]) / 2;
        return [...e.closest('table').querySelectorAll(`[scope=${scope}] bdi`)].find(word => {
            const box = word.getBoundingClientRect();
            return box[low] < middle && middle < box[high];
        }).textContent;
    })"""
    assert page.select_all("#worst figure:nth-child(2) .link", words_at_cell) == [
        ["好き", "喜欢"],
        ["京都", "京都"],
    ]
    assert "score 0.00, first 50 tokens" in page.select_all("#worst figcaption")[0]


def test_every_pair_is_accounted_for(page, awkward):
    show(page, awkward)
    rows = page.select_all("#cleaning tbody tr", "[0, 2, 5].map(i => e.cells[i].textContent)")
    assert rows == [["malformed", "4", "7"], ["empty", "0", "7"], ["markup", "4", "3"]]
    assert page.select_all(".figures dd")[:4] == ["11", "3", "208", "308"]


def test_tables_are_listed_with_their_rows(page, sample):
    show(page, sample)
    rows = page.select_all(".stages tbody tr", "[0, 1].map(i => e.cells[i].textContent)")
    assert dict(rows) == {name: f"{t.rows:,}" for name, t in phrasemill.status(sample).items()}
    assert page.select_all("#compounds code") == ["phrasemill build work compounds"]


def test_noun_phrases_and_terms(page, sample_copy, examples):
    parser = examples / "train.de.conllu.gz"
    phrasemill.build(sample_copy, "nppp", "glossary", source_parser=parser)
    show(page, sample_copy, 320)
    assert set(page.select_all("html, #nppp .scroll", "e.scrollWidth - e.clientWidth")) == {0}
    whole, *steps = page.select_all(".classes tbody tr", "[...e.cells].map(c => c.textContent)")
    assert whole[1].startswith(f"{len(pl.read_parquet(sample_copy / 'nppp')):,} ")
    assert (whole[0], steps[0][0]) == ("source", "no cleaning") and steps[-1][1:] == whole[1:]
    terms = pl.read_parquet(sample_copy / "glossary")["source"][:20].to_list()
    assert page.select_all("#glossary bdi[lang=de]") == terms


def test_lengths_and_vocabulary_match_the_corpus(sample):
    session, table = QuerySession(Workspace(sample)), pl.read_parquet(sample / "corpus")
    values, vocabulary = corpus.lengths(session), corpus.vocabulary(session)
    assert sum(bar.count for bar in values["ratio"].bars) == len(table)
    for side, chart in values["charts"].items():
        sentences = [sentence.split(" ") for sentence in table[side]]
        last = max(int(bar.label.split()[1]) for bar in chart.bars)
        lengths = Counter(min(len(sentence), last) for sentence in sentences)
        assert {int(bar.label.split()[1]): bar.count for bar in chart.bars} == lengths
        words = [word for sentence in sentences for word in sentence]
        once = list(Counter(words).values()).count(1)
        expected = {"tokens": len(words), "words": len(set(words)), "once": once}
        assert expected.items() <= vocabulary["sides"][side].items()
        for tokens, distinct in zip(*corpus._growth(session.token_index(side)), strict=True):
            assert len(set(words[:tokens])) == distinct


def test_the_worst_pairs_have_the_lowest_scores(sample):
    values = alignment.samples(QuerySession(Workspace(sample)))
    worst = pl.read_parquet(sample / "alignments").sort("score", "id")["id"][:3].to_list()
    assert [pair["id"] for pair in values["worst"]] == worst
    assert len({pair["id"] for pair in values["samples"]} - set(worst)) == 3


def test_a_corpus_that_was_rejected_whole(cli, tmp_path):
    write_corpus(tmp_path, [])
    put(tmp_path, "pairs", [{"id": 0, "source_length": 9, "target_length": 1}])
    put(tmp_path, "corpus", [], ["pairs"])
    put(tmp_path, "rejects", [{"id": 0, "reason": "ratio"}], counters={"ratio": 1})
    status, out, _ = cli("report", tmp_path, "-o", "-")
    assert status == 0 and "No pair was kept" in out and "older than corpus" in out
    removed = re.findall(r"<title>([^<]*): 1 removed", out)
    assert removed == ["length 9", "length 1", "ratio about 0.12 or less"]


def test_output_locations(cli, sample, tmp_path):
    assert cli("report", sample).out == f"{sample}/report.html\n"
    assert cli("report", sample, "-o", tmp_path / "page.html").status == 0
    assert (tmp_path / "page.html").read_bytes() == (sample / "report.html").read_bytes()
    assert "is a folder" in cli("report", sample, "-o", tmp_path).err
    assert "is not a workspace" in cli("report", tmp_path).err


def test_every_reason_is_explained():
    assert {*PROBLEMS, *get_args(FilterName)} <= cleaning.MEANINGS.keys()


def test_ticks_cover_their_range():
    for greatest in (*range(300), 99_999, 10**10 + 1):
        ticks = round_ticks(greatest)
        assert 2 <= len(ticks) <= 6 and ticks[-2] < max(greatest, 1) <= ticks[-1]
