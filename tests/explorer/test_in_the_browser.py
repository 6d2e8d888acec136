"""`phrasemill serve` in Chromium, by clicking and typing."""

import contextlib
import shutil
import signal
import subprocess
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

import phrasemill
from explorer.small import MARKUP, write_workspace
from helpers import PHRASEMILL, started, wait_for
from phrasemill.workspace import Workspace
from phrasemill.workspace.decisions import FILE_NAME, read_decisions
from query.browser import CHROMIUM, open_browser

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed"),
]
DESKTOP, PHONE = 1280, 340


@contextlib.contextmanager
def serving(work, *options):
    command = [*PHRASEMILL, "serve", work, "--port", 0, *options]
    with started(command, stdout=subprocess.PIPE, text=True) as process:
        yield process.stdout.readline().strip()
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 128 + signal.SIGTERM


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    work = write_workspace(tmp_path_factory.mktemp("served") / "<i>work")
    with serving(work) as url:
        assert url.startswith("http://127.0.0.1:")
        for view in ("terms", "cleaning", "translate?q=a"):  # so that no page has to say "wait"
            with contextlib.closing(HTTPConnection(urlsplit(url).netloc)) as connection:
                connection.request("GET", f"/api/{view}")
                connection.getresponse()
        yield work, url


@pytest.fixture
def url(served):
    (served[0] / FILE_NAME).unlink(missing_ok=True)
    return served[1]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with open_browser(tmp_path_factory.mktemp("profile")) as page:
        page.call("Emulation.setFocusEmulationEnabled", enabled=True)
        yield page


@pytest.fixture
def page(browser):
    yield browser
    assert browser.seen("Runtime.exceptionThrown") == []


def expect(page, selector, values, expression="e.textContent.trim()"):
    """Wait until a fully loaded page has these values."""

    def holds():
        with contextlib.suppress(AssertionError):  # the page may be changing
            found = page.select_all(selector, expression)
            return found == values and page.evaluate("document.readyState") == "complete"

    wait_for(holds, f"{selector} to be {values}", 120)


def test_search_narrow_and_open_a_pair(page, url):
    page.open(url, DESKTOP)
    expect(page, ":focus", ["q"], "e.name")
    page.press(*"ticket", "Enter")
    expect(page, "#translations .text", ["כרטיס", "הכרטיס", "no linked word"])
    page.click("#translations li:nth-child(2) a")
    expect(page, ".pairs mark", ["ticket", "הכרטיס"])
    page.open(page.evaluate("location.href"), DESKTOP)
    page.click(".pairs a")
    expect(page, "h1", ["Pair 0"])
    assert (len(page.select_all(".links path")), len(page.select_all(".tree path"))) == (4, 4)
    assert page.select_all(".brackets", "e.innerText") == ["[S [NP The ticket] is cheap .]"]
    page.click("#target-0")
    assert page.select_all("li.lit > bdi") == ["The", "ticket", "הכרטיס"]


def test_search_without_a_mouse(page, url):
    page.open(f"{url}search?q=ticket", DESKTOP)
    page.press("/", *"bus", "Enter")
    expect(page, ".pager .note", ["1 to 20 of 45"])
    page.press("n")
    expect(page, ".pager .note", ["21 to 40 of 45"])
    page.press("j", "ArrowDown", "Enter")
    expect(page, "h1", ["Pair 27"])
    page.press("?")
    expect(page, "dialog[open] h2", ["Keys"])
    page.press("Escape", "2")
    expect(page, "header [aria-current]", ["Terms"])


def test_right_to_left_text(page, url):
    page.open(f"{url}search?q=ticket", DESKTOP)
    assert page.select_all(".pairs li:nth-child(3) mark") == ["ticket"] * 2 + ["כרטיס"] * 2
    # The Hebrew sentence that starts with `Windows` still runs from the right.
    box = "e.getBoundingClientRect()"
    sentence = ".pairs li:nth-child(4) [lang=he]"
    (right,) = page.select_all(sentence, f"{box}.right")
    start = "(r => (r.selectNode(e.firstChild), r.setEnd(e.firstChild, 7), r))(new Range())"
    assert page.select_all(sentence, f"{start}.getBoundingClientRect().right") == [
        pytest.approx(right, abs=1)
    ]


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_corpus_text_stays_text_and_every_page_fits(page, url, width):
    with_markup = ["search?q=hostile", "pairs/4", "terms", "cleaning/copy?threshold=0.03"]
    others = ["", "search?q=end", "pairs/0", "pairs/51", "cleaning", "translate", "api/"]
    for address in (*with_markup, *others, "search?q=%22%3E%3Cimg+src=x%3E"):
        page.open(url + address, width)
        assert page.select_all("html", "e.scrollWidth - e.clientWidth") == [0], address
        assert page.select_all("body script, img, header i") == []
        text = page.evaluate("document.body.innerText")
        assert (MARKUP in text or address not in with_markup) and "\u202e" not in text
        requested = [each["request"]["url"] for each in page.seen("Network.requestWillBeSent")]
        assert all(each.startswith((url, "data:")) for each in requested)
        assert not [
            each for each in page.seen("Log.entryAdded") if each["entry"]["source"] == "security"
        ]


def test_terms_are_decided_from_the_keyboard(page, url, served, tmp_path):
    first = "#entries > li:nth-child(-n+5)"
    page.open(f"{url}terms", DESKTOP)
    page.press("a", "e", *"קו", "Enter")
    page.press("ר", code="KeyR")  # the same key on a Hebrew keyboard
    page.press("r", "z")
    statuses = ["accepted", "corrected", "rejected", "undecided", "undecided"]
    expect(page, "#saved", ["Saved as undecided."])
    expect(page, "#preview .headword", ["café · קפה"])
    assert page.select_all(first, "e.dataset.status") == statuses
    page.open(f"{url}terms", DESKTOP)
    assert page.select_all(first, "e.dataset.status") == statuses
    assert page.select_all("ins:not(:empty)") == ["קו"]

    page.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    page.click("#download button")
    wait_for((tmp_path / "terms.xlsx").exists, "the download")
    phrasemill.export(served[0], "glossary", tmp_path / "terms.txt", format="two-column")
    assert (tmp_path / "terms.txt").read_text("utf-8").startswith("ticket\tכרטיס\nbus\tקו\ncafé")


def test_the_next_page_of_undecided_terms_skips_none(page, url):
    page.open(f"{url}terms?status=undecided&limit=3", DESKTOP)
    page.press("a", "r", "n")
    expect(page, "#entries .source span", ["café", MARKUP, "word00"])


def test_terms_on_a_phone(page, url, served):
    page.open(f"{url}terms", PHONE)
    page.click(".sorters .count")
    expect(page, "#entries > li:nth-child(-n+2) .source span", ["bus", "ticket"])
    page.click("#entries > li:nth-child(2) [data-decides=rejected]")
    expect(page, "[data-tally=rejected]", ["1"])
    assert [*read_decisions(Workspace(served[0]))] == [("ticket", "כרטיס")]
    (served[0] / FILE_NAME).write_text("damaged")
    page.click("#entries > li:nth-child(1) [data-decides=accepted]")
    expect(page, "#alert", ["Not saved: bus"], "e.textContent.split('.')[0]")
    assert page.select_all("[data-status=accepted]") == []


def test_a_threshold_is_dragged_and_typed(page, url):
    assignment = ("#effect code", "e.textContent.split(' --set ')[1]")
    page.open(f"{url}cleaning", DESKTOP)
    page.click("a[href='/cleaning/copy']")
    expect(page, assignment[0], ["cleaning.max_copy=0.8"], assignment[1])
    page.click(".chart", drag_to=0.3)
    expect(page, assignment[0], ["cleaning.max_copy=0.3"], assignment[1])
    assert page.select_all(".halves li:first-child b") == ["0.3", "0.31"]
    page.press("ArrowLeft")
    expect(page, assignment[0], ["cleaning.max_copy=0.295"], assignment[1])
    page.press("/", *"0.5")
    expect(page, "#outcome b:first-child", ["1"])
    assert page.evaluate("location.search") == "?threshold=0.5"


def test_the_api_page_sends_a_request(page, url):
    page.open(f"{url}api/", DESKTOP)
    page.click("[data-route='/api/concordance'] [name=q]")
    page.press(*"bus", "Enter")
    expect(page, "pre:not([hidden])", [True], "e.textContent.includes('\"count\": 45')")


def test_translating_behind_a_token(page, sample_workspace, tmp_path):
    work, token = shutil.copytree(sample_workspace, tmp_path / "work"), "a-token-for-the-tests"
    line = "Der Bus fährt zum Hafen."
    (expected,) = phrasemill.Translator(work).translate([line])
    with serving(work, "--host", "127.0.0.1", "--token", token) as url:
        page.open(f"{url}translate", PHONE)
        expect(page, ":focus", ["token"], "e.name")
        page.press(*token, "Enter")
        expect(page, ":focus", ["line"], "e.id")
        page.press(*line, "Enter")
        expect(page, "#translation", [expected])
        assert page.select_all("#alternatives mark") and token not in page.evaluate("location.href")
        assert page.select_all("html", "e.scrollWidth - e.clientWidth") == [0]
        phrase = page.select_all("#phrases a")[0]
        page.click("#phrases a")
        expect(page, "h1", [phrase])
