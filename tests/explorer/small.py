"""A small English-Hebrew workspace, written without Spark, and a client for any workspace."""

import re

from starlette.testclient import TestClient

from phrasemill.explorer.app import create_app
from phrasemill.explorer.views import Views
from phrasemill.workspace import Workspace
from phrasemill.workspace.commit import save_settings
from phrasemill.workspace.settings import FORMAT_VERSION, Settings, updated
from query.plain import SIDES, put

MARKUP = "<script>document.title='run'</script><img/src=absent.png>\"'&amp;{{7*7}}"
# Model-written, with model-labelled links.
PAIRS = [
    ("The ticket is cheap.", "הכרטיס זול.", [(0, 0), (1, 0), (3, 1), (4, 2)]),
    ("I bought a ticket!", "קניתי כרטיס!", [(0, 0), (1, 0), (3, 1), (4, 2)]),
    ("😀 A ticket, a café ticket.", "כרטיס, כרטיס לקפה.", [(2, 0), (3, 1), (5, 3), (6, 2)]),
    ("Windows needs a ticket.", "Windows דורש כרטיס.", [(0, 0), (1, 1), (3, 2), (4, 3)]),
    (f"hostile {MARKUP}\u202e", f"עוין {MARKUP}", [(0, 0), (1, 1)]),
    ("The ticket is lost.", "זה אבד.", [(3, 1), (4, 2)]),
    *((f"The bus number{n} leaves.", "האוטובוס יוצא.", [(1, 0), (3, 1)]) for n in range(45)),
    (f"{'long' * 1000} end {'er' * 3000}", "סוף", [(1, 0)]),
]
TERMS = [
    ("ticket", "כרטיס", 5, 1),
    ("bus", "אוטובוס", 45, 1),
    ("ticket", "דוח", 2, 2),
    ("café", "קפה", 1, 1),
    (MARKUP, MARKUP, 3, 1),
    *((f"word{n:02}", f"מילה{n}", 1, 1) for n in range(60)),
]


def tokens(text):
    return re.findall(r"<.*|[^ .,!]+|[.,!]", text)


def write_pairs(path, pairs=PAIRS, aligned=True):
    rows = []
    for number, (*texts, links) in enumerate(pairs):
        row = {"id": number, "file": "/home/me/<b>.tsv", "line": number + 1}
        for side, text in zip(SIDES, texts, strict=True):
            cased = " ".join(tokens(text))
            row |= {
                f"{side}_text": text,
                f"{side}_cased": cased,
                f"{side}_length": len(tokens(text)),
            }
            row[side] = re.sub(r"\b(The|A)\b", lambda match: match[0].lower(), cased)
        rows.append(row | {"links": [at for link in links for at in link]})
    put(path, "pairs", rows)
    put(path, "corpus", rows, ["pairs"])
    if aligned:
        put(path, "alignments", rows, ["corpus"])
    return rows


def write_terms(path, terms=TERMS, settings_version=FORMAT_VERSION):
    rows = [
        {"source": source, "target": target, "count": count, "preference": preference}
        | {"p_target_given_source": 0.5, "p_source_given_target": 0.5, "score": 9.0}
        | {"confidence": 1 - number / 100, "part_of_speech": "noun"}
        | {"kind": "name" if source == "café" else "term"}
        | {"source_variants": [f"{source}s"], "target_variants": [f"ה{target}"]}
        | {"source_example": f"Two {source}s.", "target_example": f"הנה {target}."}
        | {
            "alternatives": [
                {"target": t, "count": c} for s, t, c, _ in terms if s == source and t != target
            ]
        }
        for number, (source, target, count, preference) in enumerate(terms)
    ]
    put(path, "glossary", rows, ["corpus"], settings_version=settings_version)


def write_workspace(path):
    save_settings(Workspace(path), updated(Settings(), {"cleaning.filters": ["copy"]}))
    put(
        path,
        "languages",
        [{"side": "source", "language": "en"}, {"side": "target", "language": "he"}],
    )
    put(path, "truecase", [])
    write_pairs(path)
    write_terms(path)
    put(path, "scores", [{"id": n, "copy": n / 100} for n in range(len(PAIRS))], ["pairs"])
    tree = {"source_heads": [1, 3, 3, -1, 3], "source_pos": ["DET", "NOUN", "AUX", "ADJ", "PUNCT"]}
    tree |= {"source_labels": ["det", "nsubj", "cop", "root", "punct"]}
    tree |= {"source_phrase_labels": ["S", "NP"], "source_phrase_starts": [0, 0]}
    tree |= {"source_phrase_ends": [5, 2]}
    put(
        path,
        "source_parses",
        [{"id": 0} | tree, {"id": 1, "source_problem": "too_long"}],
        ["corpus"],
    )
    return path


def client_of(path, **options):
    return TestClient(create_app(Views(Workspace(path)), **options), "http://127.0.0.1:8000")


def get(client, route, **parameters):
    response = client.get(f"/api/{route}", params=parameters)
    assert response.status_code == 200, response.text
    return response.json()


def marked(excerpt):
    return [excerpt["text"][start:end] for start, end in excerpt["marks"]]
