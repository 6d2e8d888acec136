"""Applies the user's decisions to the rows of the glossary.

A decision changes all rows of its source term, since they list and rank each other. Those rows are
held in memory, and the others are streamed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from phrasemill.exports.base import table_rows
from phrasemill.workspace import Workspace
from phrasemill.workspace.decisions import Decision, TermPair
from phrasemill.workspace.tables.glossary import GLOSSARY

Row = dict[str, Any]

_MAX_ALTERNATIVES = 10


def decided_rows(
    workspace: Workspace,
    columns: Sequence[str],
    decisions: Mapping[TermPair, Decision],
    accepted_only: bool,
) -> Iterator[Row]:
    """The rows without the rejected ones, corrected, and with the further column `decision`.

    An accepted entry that a rebuild has dropped comes at the end, with no figures.
    """
    sources = {term for each in decisions.values() for term in (each.source, each.terms[0])}
    affected: dict[TermPair, Row] = {}
    for row in table_rows(workspace, GLOSSARY, columns):
        if row["source"] in sources:
            affected.setdefault((row["source"], row["target"]), row)
    dropped = [entry for entry in decisions if entry not in affected]
    affected |= {
        (source, target): dict.fromkeys(columns) | {"source": source, "target": target}
        for source, target in dropped
    }
    revised = _revise(affected, decisions, accepted_only)
    for row in table_rows(workspace, GLOSSARY, columns):
        if (entry := (row["source"], row["target"])) in revised:
            yield revised.pop(entry)
        elif row["source"] not in sources and not accepted_only:
            yield row | {"decision": None}
    yield from (revised[entry] for entry in dropped if entry in revised)


def _revise(
    rows: Mapping[TermPair, Row], decisions: Mapping[TermPair, Decision], accepted_only: bool
) -> dict[TermPair, Row]:
    """The row to write in the place of each entry."""
    by_source: dict[str, dict[str, Row]] = defaultdict(dict)
    places: dict[str, list[TermPair]] = defaultdict(list)
    # Decided entries go first, so a correction replaces an undecided entry with the same terms.
    for entry in sorted(rows, key=lambda e: (e not in decisions, rows[e].get("preference") or 99)):
        decision = decisions.get(entry)
        if decision.status == "rejected" if decision else accepted_only:
            continue
        source, target = decision.terms if decision else entry
        if target not in by_source[source]:
            changes = {"source": source, "target": target, "decision": decision and decision.status}
            by_source[source][target] = _without_old_variants(rows[entry], changes)
            places[source].append(entry)
    order = {entry: number for number, entry in enumerate(rows)}
    revised: dict[TermPair, Row] = {}
    for source, translations in by_source.items():
        ranked = list(translations.values())
        _rank(ranked)
        if "preference" not in ranked[0]:  # then a source's first row counts as its best
            places[source].sort(key=order.__getitem__)
        revised |= zip(places[source], ranked, strict=True)
    return revised


def _without_old_variants(row: Row, changes: Row) -> Row:
    """Apply the changes. The other forms of a term that was corrected no longer hold."""
    outdated = (f"{side}_variants" for side in ("source", "target") if row[side] != changes[side])
    return row | changes | {name: [] for name in outdated if name in row}


def _rank(translations: list[Row]) -> None:
    """Number the translations of one source, and list each as an alternative of the others."""
    for preference, row in enumerate(translations, 1):
        if "preference" in row:
            others = [other for other in translations if other is not row][:_MAX_ALTERNATIVES]
            row["preference"] = preference
            row["alternatives"] = [
                {"target": o["target"], "count": o["count"] or 0} for o in others
            ]
