import pytest

from phrasemill.terms.checking import GlossaryChecker, Term
from phrasemill.terms.language import term_language

ENTRIES = [
    ("account", "Konto"),
    ("account tree", "Kontenbaum"),
    ("account tree", "Kontenhierarchie"),
    ("select", "auswählen"),
    ("current price", "aktueller Preis"),
]


@pytest.mark.parametrize(
    ("source", "target", "broken"),
    [
        ("Close all Accounts", "Alle Konten schließen", []),
        ("the account summary", "die Kontenübersicht", []),
        ("a bank account", "ein Bankkonto", []),
        ("the account tree", "die Kontenhierarchie", []),
        ("Select the current prices", "Wählen Sie die aktuellen Preise aus", []),
        ("accounting", "Buchhaltung", []),
        ("the account tree", "das Konto", ["account tree"]),
        ("an account or an account", "ein Zugang", ["account"]),
        ("Select the current price", "Markieren Sie den Preis", ["select", "current price"]),
    ],
)
def test_a_term_in_any_form_needs_a_translation_in_any_form(source, target, broken):
    entries = [tuple(Term(text, text.split()) for text in entry) for entry in ENTRIES]
    checker = GlossaryChecker(entries, [term_language("en"), term_language("de")])
    assert [breach.term for breach in checker.breaches(source.split(), target.split())] == broken
