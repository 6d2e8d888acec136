"""The terms view, and what its decisions do to the exported glossary."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import openpyxl
import pytest

import phrasemill
from explorer.small import TERMS, client_of, get, marked, write_terms
from phrasemill.formats.glossary_file import read_glossary_entries
from query.plain import put

FILE = "glossary-decisions.json"


def decide(client, source, target, status, **corrections):
    decision = {"source": source, "target": target, "status": status, **corrections}
    return client.put("/api/terms/decision", json=decision)


def exported(work, format="tsv"):
    phrasemill.export(work, "glossary", work.parent / "terms", format=format)
    return (work.parent / "terms").read_bytes()


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode()), dialect="excel-tab"))


def test_sorting_and_filtering(client):
    def sources(**parameters):
        return [entry["source"] for entry in get(client, "terms", **parameters)["entries"]]

    assert sources(limit=200) == [term[0] for term in TERMS]
    assert sources(sort="count", limit=2) == ["bus", "ticket"]
    assert sources(sort="source", reverse=True, offset=1, limit=1) == ["word58"]
    assert sources(q="CAFE") == sources(kind="name") == sources(q="קפה") == ["café"]
    assert sources(min_count=5) == sources(min_confidence=0.985) == ["ticket", "bus"]
    assert sources(q=".*") == sources(offset=10**12) == []
    assert marked(get(client, "terms")["entries"][0]["source_example"]) == ["tickets"]


def test_the_export_honours_the_decisions(client, work):
    untouched = exported(work)
    decide(client, "ticket", "כרטיס", "rejected")
    decide(client, "bus", "אוטובוס", "corrected", corrected_target=" קו ")
    saved = decide(client, "café", "קפה", "accepted").json()
    assert saved["statuses"] == {"undecided": 62, "accepted": 1, "corrected": 1, "rejected": 1}
    bus, ticket, cafe, *others = rows_of(exported(work))
    assert (bus["target"], bus["target_variants"], bus["decision"]) == ("קו", "", "corrected")
    assert (ticket["target"], ticket["preference"], ticket["alternatives"]) == ("דוח", "1", "")
    assert cafe["decision"] == "accepted" and len(others) == 61
    assert exported(work, "two-column").decode().startswith("bus\tקו\nticket\tדוח\n")
    for format in ("tsv", "csv", "tbx", "tbx3", "two-column"):
        assert client.get(f"/api/terms/download?format={format}").content == exported(work, format)
    workbook = client.get("/api/terms/download?format=xlsx&accepted_only=true").content
    assert [row[0] for row in openpyxl.load_workbook(io.BytesIO(workbook)).active.values] == [
        "source",
        "bus",
        "café",
    ]
    for source, target, *_ in TERMS[:4]:
        decide(client, source, target, "undecided")
    assert exported(work) == untouched


@pytest.mark.parametrize("version", [1, 2])  # a glossary of version 1 has no `preference`
def test_a_decided_translation_is_preferred_and_is_written_once(client, work, version):
    write_terms(work, settings_version=version)
    decide(client, "ticket", "דוח", "accepted")
    assert "ticket\tדוח\n" in exported(work, "two-column").decode()
    decide(client, "ticket", "דוח", "corrected", corrected_target="כרטיס")
    tickets = [row for row in rows_of(exported(work)) if row["source"] == "ticket"]
    assert [(row["target"], row["decision"]) for row in tickets] == [("כרטיס", "corrected")]


def test_decisions_outlast_a_rebuild_that_drops_their_entries(client, work):
    decide(client, "bus", "אוטובוס", "accepted")
    decide(client, "café", "קפה", "rejected")
    write_terms(work, [TERMS[3], TERMS[0]])
    entries = get(client_of(work), "terms")["entries"]
    assert [(e["source"], e["status"], e["count"]) for e in entries] == [
        ("café", "rejected", 1),
        ("ticket", "undecided", 5),
        ("bus", "accepted", None),
    ]
    assert "lacks this entry" in client_of(work).get("/terms").text
    exported(work)
    assert [entry.source for entry in read_glossary_entries(str(work.parent / "terms"))] == [
        "ticket",
        "bus",
    ]
    terms = ElementTree.fromstring(exported(work, "tbx")).iter("term")
    assert [term.text for term in terms] == ["ticket", "כרטיס", "bus", "אוטובוס"]
    put(
        work,
        "languages",
        [{"side": "source", "language": "en"}, {"side": "target", "language": "fr"}],
    )
    assert "decision" not in rows_of(exported(work))[0]


def test_bad_decisions_change_nothing(client, work):
    assert decide(client, "no", "entry", "accepted").status_code == 404
    for status, corrections in [
        ("maybe", {}),
        ("corrected", {}),
        ("accepted", {"corrected_target": "x"}),
        *(("corrected", {"corrected_target": text}) for text in (" ", "a\tb", "x" * 301)),
    ]:
        assert decide(client, "bus", "אוטובוס", status, **corrections).status_code in (400, 422)
    assert not (work / FILE).exists()
    same = decide(client, "bus", "אוטובוס", "corrected", corrected_source="bus")
    assert same.json()["status"] == "accepted"


def test_two_servers_lose_no_decision(work):
    clients = client_of(work), client_of(work)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: decide(clients[n % 2], *TERMS[n][:2], "accepted"), range(20)))
    assert get(clients[0], "terms", status="accepted")["total"] == 20


def test_a_damaged_file_is_named_and_left_alone(client, work):
    decide(client, "bus", "אוטובוס", "accepted")
    text = (work / FILE).read_text("utf-8")
    (work / FILE).write_text(text, "utf-8-sig", newline="\r\n")
    assert get(client, "terms")["statuses"]["accepted"] == 1
    (work / FILE).write_text(damaged := text.replace("accepted", "yes"), "utf-8")
    assert "entry 1: status" in decide(client, "café", "קפה", "accepted").json()["detail"]
    assert (work / FILE).read_text("utf-8") == damaged
    with pytest.raises(phrasemill.UserError, match=f"{FILE} is damaged"):
        exported(work)
