"""The terms view: the glossary with the user's decisions, sorted and filtered."""

from typing import Annotated, Any, Literal, get_args

import polars as pl
from pydantic import Field, StringConstraints

from phrasemill.errors import UserError
from phrasemill.explorer.errors import NotFoundError, require
from phrasemill.explorer.excerpts import MAX_PHRASE, MAX_TEXT, Answer, Excerpt, cut, excerpt
from phrasemill.explorer.search import MAX_OFFSET
from phrasemill.formats.text import compose
from phrasemill.loaders.text import SIDES
from phrasemill.query.spellings import fold
from phrasemill.workspace import Workspace
from phrasemill.workspace.decisions import Decision, TermPair, read_decisions, save_decision
from phrasemill.workspace.row_store import RowStore
from phrasemill.workspace.tables.glossary import GLOSSARY

Status = Literal["undecided", "accepted", "corrected", "rejected"]
Kind = Literal["term", "name", "do_not_translate"]
Correction = Annotated[str, StringConstraints(max_length=MAX_PHRASE, pattern=r"^[^\p{Cc}]*$")]

_FIGURES = ("count", "confidence", "kind")
_DETAILS = (
    *("part_of_speech", "source_variants", "target_variants", "alternatives"),
    *("source_example", "target_example"),
)
_MAX_LISTED = 10


class TermQuery(Answer):
    q: str = Field("", max_length=MAX_PHRASE)
    """A part of either term. Case and accents are ignored."""
    status: Status | Literal[""] = ""
    kind: Kind | Literal[""] = ""
    min_count: int = Field(1, ge=0, le=MAX_OFFSET)
    min_confidence: float = Field(0, ge=0, le=1)
    sort: Literal["relevance", "source", "target", "count", "confidence"] = "relevance"
    """Terms are sorted from A to Z, and figures from high to low."""
    reverse: bool = False
    offset: int = Field(0, ge=0, le=MAX_OFFSET)
    limit: int = Field(50, ge=1, le=200)


class NewDecision(Answer):
    source: str
    """The entry's source term as the glossary has it."""
    target: str
    status: Status
    corrected_source: Correction | None = None
    """Only with the status `corrected`."""
    corrected_target: Correction | None = None


class Alternative(Answer):
    target: str
    count: int


class Entry(Answer):
    source: str
    target: str
    status: Status
    corrected_source: str | None
    corrected_target: str | None
    count: int | None
    """Null for an entry that was decided on, and that a later build did not find."""
    confidence: float | None
    kind: str | None
    part_of_speech: str | None = None
    source_variants: list[str] = Field(default_factory=list)
    target_variants: list[str] = Field(default_factory=list)
    alternatives: list[Alternative] = Field(default_factory=list)
    source_example: Excerpt | None = None
    target_example: Excerpt | None = None


class TermList(Answer):
    total: int
    """The number of entries that pass the filters."""
    statuses: dict[Status, int]
    """The number of all entries, by status."""
    entries: list[Entry]


class SavedDecision(NewDecision):
    statuses: dict[Status, int]


class Glossary:
    """One version of the glossary. Only the columns to sort and filter by are in memory."""

    def __init__(self, workspace: Workspace) -> None:
        require(workspace, GLOSSARY)
        self._workspace = workspace
        rows = pl.DataFrame(workspace.read(GLOSSARY, [*SIDES, *_FIGURES]))
        self._rows = rows.with_row_index("row").with_columns(_folded(rows, side) for side in SIDES)
        self._details = RowStore(workspace, GLOSSARY, _DETAILS)

    def terms(self, query: TermQuery) -> TermList:
        everything = self._decided()
        rows = everything.filter(
            pl.col("count").fill_null(1) >= query.min_count,
            pl.col("confidence").fill_null(1) >= query.min_confidence,
            *(
                pl.col(name) == value
                for name in ("status", "kind")
                if (value := getattr(query, name))
            ),
        )
        if part := fold(query.q.strip()):
            texts = pl.col("^.*_folded$").str.contains(part, literal=True)
            rows = rows.filter(pl.any_horizontal(texts))
        if query.sort in SIDES:
            key = pl.coalesce(f"corrected_{query.sort}_folded", f"{query.sort}_folded")
        else:
            key = pl.col("row") if query.sort == "relevance" else -pl.col(query.sort)
        rows = rows.sort(key, descending=query.reverse, nulls_last=True, maintain_order=True)
        page = rows.slice(min(query.offset, len(rows)), query.limit).iter_rows(named=True)
        return TermList(
            total=len(rows), statuses=_statuses(everything), entries=list(map(self._entry, page))
        )

    def decide(self, new: NewDecision) -> SavedDecision:
        entry = new.source, new.target
        known = len(self._rows.filter(source=new.source, target=new.target))
        if not known and entry not in read_decisions(self._workspace):
            raise NotFoundError("The glossary has no such entry. Load the page again.")
        decision = _decision(entry, new)
        try:
            save_decision(self._workspace, entry, decision)
        except OSError as error:
            raise UserError(f"The decision cannot be saved in the workspace: {error}") from error
        undecided = {"source": new.source, "target": new.target, "status": "undecided"}
        saved = decision.model_dump() if decision else undecided
        return SavedDecision.model_validate(saved | {"statuses": _statuses(self._decided())})

    def _decided(self) -> pl.DataFrame:
        """The rows with their decisions, then the decided entries that the glossary lacks."""
        decisions = pl.DataFrame(
            [decision.model_dump() for decision in read_decisions(self._workspace).values()],
            dict.fromkeys(Decision.model_fields, pl.String),
        )
        decisions = decisions.with_columns(_folded(decisions, f"corrected_{s}") for s in SIDES)
        rows = self._rows.join(decisions, SIDES, "left", maintain_order="left")
        found = rows.filter(pl.col("status").is_not_null())
        lacking = decisions.join(found, SIDES, "anti", maintain_order="left")
        lacking = lacking.with_columns(_folded(lacking, side) for side in SIDES)
        rows = pl.concat([rows, lacking], how="diagonal")
        return rows.with_columns(pl.col("status").fill_null("undecided"))

    def _entry(self, row: dict[str, Any]) -> Entry:
        if row["row"] is not None:
            row |= self._details[row["row"]]
            for side in SIDES:
                variants = (row[f"{side}_variants"] or [])[:_MAX_LISTED]
                row[f"{side}_variants"] = list(map(cut, variants))
                example = row[f"{side}_example"]
                row[f"{side}_example"] = example and _mark(example, [row[side], *variants])
            listed = (row["alternatives"] or [])[:_MAX_LISTED]
            row["alternatives"] = [each | {"target": cut(each["target"])} for each in listed]
        return Entry.model_validate(row | {side: cut(row[side], MAX_TEXT) for side in SIDES})


def _decision(entry: TermPair, new: NewDecision) -> Decision | None:
    """A correction that changes nothing accepts the entry."""
    typed = new.corrected_source, new.corrected_target
    if (new.status == "corrected") == (typed == (None, None)):
        raise UserError("Give a corrected term with the status 'corrected', and with no other.")
    if new.status == "undecided":
        return None
    terms = [None if text is None else compose(text.strip()) for text in typed]
    if "" in terms:
        raise UserError("A term cannot be empty. To drop the entry, reject it.")
    source, target = (term if term != old else None for term, old in zip(terms, entry, strict=True))
    return Decision(
        source=new.source,
        target=new.target,
        status="accepted" if new.status == "corrected" and not (source or target) else new.status,
        corrected_source=source,
        corrected_target=target,
    )


def _folded(rows: pl.DataFrame, column: str) -> pl.Series:
    return pl.Series(f"{column}_folded", [text and fold(text) for text in rows[column]], pl.String)


def _statuses(rows: pl.DataFrame) -> dict[Status, int]:
    return dict.fromkeys(get_args(Status), 0) | dict(rows["status"].value_counts().iter_rows())


def _mark(example: str, forms: list[str]) -> Excerpt:
    """Mark the longest of the term's forms that the example has."""
    lowered = example.lower()
    for form in sorted(forms, key=len, reverse=True):
        if len(lowered) == len(example) and (start := lowered.find(form.lower())) >= 0:
            return excerpt(example, [(start, start + len(form))])
    return excerpt(example)
