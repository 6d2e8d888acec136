"""What holds for every route: the guard, the errors, and answering during a rebuild."""

import shlex
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from explorer.small import PAIRS, client_of, get, write_pairs, write_terms
from helpers import wait_for
from phrasemill.explorer import live
from phrasemill.explorer.errors import StillLoadingError
from phrasemill.workspace import Workspace
from phrasemill.workspace.commit import tidy

ROUTES = ["concordance?q=ticket", "pairs/0", "terms", "cleaning", "cleaning/copy?threshold=0.3"]
PAGES = ["/", "/api/", *(f"/{route}".replace("concordance", "search") for route in ROUTES)]
ACCEPT = {"source": "bus", "target": "אוטובוס", "status": "accepted"}
TOKEN = "a-token-for-the-tests"


def test_only_decisions_are_written(client, work):
    def files():
        paths = (path for path in work.rglob("*") if path.is_file() and "_cache" not in path.parts)
        return {path: path.read_bytes() for path in paths}

    before = files()
    for address in (*PAGES, "/api/terms/download"):
        response = client.get(address)
        assert response.status_code == 200
        assert "default-src 'none'" in response.headers["content-security-policy"]
    assert files() == before
    client.put("/api/terms/decision", json=ACCEPT)
    assert files().keys() - before.keys() == {work / "glossary-decisions.json"}
    paths = client.get("/openapi.json").json()["paths"]
    assert [path for path, methods in paths.items() if set(methods) != {"get"}] == [
        "/api/terms/decision"
    ]


def test_a_missing_table_gives_its_command(client, work):
    for name in ("glossary", "corpus", "pairs"):
        (work / "_manifests" / f"{name}.json").unlink()
    for route, tables in {
        "concordance?q=a": ["corpus"],
        "terms": ["glossary"],
        "terms/download": ["glossary"],
        "cleaning": ["pairs"],
        "translate?q=a": [],
    }.items():
        response = client.get(f"/api/{route}")
        assert response.status_code == 404
        assert shlex.split(response.json()["command"]) == [
            "phrasemill",
            "build",
            str(work),
            *tables,
        ]
    assert "glossary</code><button" in client.get("/terms").text


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example:8000"},
        {"Host": "localhost:8000@other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:8001"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(client, work, headers):
    assert client.get("/api/terms", headers=headers).status_code == 403
    assert client.put("/api/terms/decision", json=ACCEPT, headers=headers).status_code == 403
    assert not (work / "glossary-decisions.json").exists()


def test_its_own_names_and_links_from_elsewhere_are_accepted(work):
    client = client_of(work, names=["Mill.example"])
    for headers in (
        {"Host": "localhost:9000", "Origin": "http://localhost:9000"},
        {"Host": "[::1]:8000"},
        {"Host": "mill.example", "Origin": "https://mill.example"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    ):
        assert client.get("/terms", headers=headers).status_code == 200


def test_the_token(work):
    client = client_of(work, token=TOKEN)
    for address in (*PAGES, "/openapi.json", "/api/terms/download", "/?token=wrong", "/nowhere"):
        response = client.get(address)
        assert response.status_code == 401 and "my work" not in response.text
    assert client.put("/api/terms/decision", json=ACCEPT).status_code == 401
    assert client.get("/api/terms", headers={"Authorization": "Bearer wrong"}).status_code == 401
    assert client.get("/api/terms", headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200
    page = client.get(f"/search?token={TOKEN}&q=bus")
    assert (page.status_code, page.url.query) == (200, b"q=bus")
    cookie = page.history[0].headers["set-cookie"]
    assert "HttpOnly" in cookie and TOKEN not in cookie
    assert client.get("/api/terms").status_code == 200


def test_large_requests_and_paths_are_refused(client):
    assert client.get(f"/search?other={'a' * 17_000}").status_code == 414
    for body in (b" " * 17_000, iter([b" " * 9000] * 2)):
        headers = {"Content-Type": "application/json"}
        assert client.put("/api/terms/decision", content=body, headers=headers).status_code == 413
    for address in ("/static/..%2Fapp.py", "/static/app.py", "/api/sql", "/settings.json"):
        assert client.get(address).status_code in (404, 422)


def test_the_command_refuses_what_it_cannot_serve(cli, work, monkeypatch):
    monkeypatch.delenv("PHRASEMILL_TOKEN", raising=False)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = ("--port", taken.getsockname()[1])
        for arguments, message in {
            (work, "--host", "127.0.0.1"): "needs a token",
            (work, "--allow-host", "mill.example"): "needs a token",
            (work, "--token", ""): "a token is ASCII",
            (work.parent,): "is not a workspace",
            (work,): "Give another --port",
        }.items():
            outcome = cli("serve", *arguments, *port)
            assert outcome.status == 2 and message in outcome.err


def test_a_new_corpus_is_taken_up_once_it_has_links(client, work):
    assert get(client, "concordance", q="ticket")["count"] == 6
    write_pairs(work, PAIRS[:2], aligned=False)
    tidy(Workspace(work))
    earlier = get(client, "concordance", q="ticket")
    assert earlier["count"] == 6 and earlier["pairs"][3]["source"]["text"] == PAIRS[3][0]
    assert "The corpus has changed" in client.get("/search?q=ticket").text
    write_pairs(work, PAIRS[:2])
    wait_for(lambda: get(client, "concordance", q="ticket")["count"] == 2, "the new corpus")


def test_it_keeps_answering_while_tables_are_replaced(client, work):
    done = threading.Event()

    def ask():
        for route in (*ROUTES[:4], "cleaning/ratio"):
            assert client.get(f"/api/{route}").status_code == 200, route
        answer = get(client, "concordance", q="ticket")
        assert answer["count"] in (2, 6) and answer["aligned"]

    def keep_asking():
        while not done.is_set():
            ask()

    ask()
    with ThreadPoolExecutor(2) as pool:
        askers = [pool.submit(keep_asking) for _ in range(2)]
        try:
            for pairs in (PAIRS[:2], PAIRS) * 3:
                write_pairs(work, pairs)
                write_terms(work)
                tidy(Workspace(work))
        finally:
            done.set()
    for asker in askers:
        asker.result()


def test_a_slow_or_failed_reload_leaves_the_old_value(monkeypatch):
    monkeypatch.setattr(live, "_RELOAD_WAIT", 0)
    version, may_finish, attempts = [1], threading.Event(), []

    def load():
        attempts.append(seen := version[0])
        may_finish.wait()
        return 6 // (3 - seen)

    value = live.Live(load, lambda: version[0])
    with pytest.raises(StillLoadingError):
        value.get(patience=0)
    may_finish.set()
    assert value.get() == 3
    may_finish.clear()
    version[0] = 2
    assert value.get() == 3
    may_finish.set()
    wait_for(lambda: value.get() == 6, "the second version")
    version[0] = 3
    wait_for(lambda: value.get() == 6 and 3 in attempts, "the failing version")
    assert value.get() == 6
