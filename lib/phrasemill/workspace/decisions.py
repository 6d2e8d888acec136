"""The user's decisions on glossary entries, in `glossary-decisions.json` beside the tables.

No build touches the file. An entry is known by its two terms, so a decision holds for any later
glossary in the same languages.
"""

import json
from typing import Literal, Self

from pydantic import BaseModel, TypeAdapter, ValidationError, model_validator

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.formats.languages import primary_language
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import LANGUAGES

FILE_NAME = "glossary-decisions.json"

TermPair = tuple[str, str]


class Decision(BaseModel):
    source: str
    target: str
    status: Literal["accepted", "rejected", "corrected"]
    corrected_source: str | None = None
    corrected_target: str | None = None

    @model_validator(mode="after")
    def _check_correction(self) -> Self:
        if (self.status == "corrected") != bool(self.corrected_source or self.corrected_target):
            raise ValueError("an entry has a corrected term if, and only if, it is 'corrected'")
        return self

    @property
    def terms(self) -> TermPair:
        """The terms after any correction."""
        return self.corrected_source or self.source, self.corrected_target or self.target


_CONTENT = TypeAdapter(dict[str, list[Decision]])
"""A list for each pair of languages, such as `de-en`."""


def read_decisions(workspace: Workspace) -> dict[TermPair, Decision]:
    """The decisions by the entry's terms as the glossary has them, the oldest first."""
    content = _read(workspace)
    decisions = content.get(_languages(workspace), []) if content else []
    return {(decision.source, decision.target): decision for decision in decisions}


def save_decision(workspace: Workspace, entry: TermPair, decision: Decision | None) -> None:
    """Replace the decision on one entry. None leaves it undecided."""
    from filelock import FileLock  # slow to import

    with FileLock(workspace.cache_folder("decisions.lock")):
        content, languages = _read(workspace), _languages(workspace)
        others = [
            each for each in content.get(languages, []) if (each.source, each.target) != entry
        ]
        content[languages] = [*others, decision] if decision else others
        sections = (
            f"{json.dumps(name)}: [\n"
            + ",\n".join(f"  {each.model_dump_json(exclude_none=True)}" for each in decisions)
            + "\n]"
            for name, decisions in content.items()
        )
        text = "{\n" + ",\n".join(sections) + "\n}\n"  # a decision a line, for version control
        files.write_atomically(workspace.path(FILE_NAME), text.encode())


def _languages(workspace: Workspace) -> str:
    return "-".join(map(primary_language, workspace.read(LANGUAGES)["language"].to_pylist()))


def _read(workspace: Workspace) -> dict[str, list[Decision]]:
    location = workspace.path(FILE_NAME)
    if not files.exists(location):
        return {}
    content = files.read_bytes(location)
    try:
        return _CONTENT.validate_json(content.decode(json.detect_encoding(content)))
    except UnicodeDecodeError:
        cause = "it is not UTF-8"
    except ValidationError as error:
        first = error.errors()[0]
        place = (f"entry {at + 1}" if isinstance(at, int) else at for at in first["loc"])
        cause = ": ".join([*place, first["msg"]])
    raise UserError(f"{location} is damaged: {cause}. Mend it, or move it away to start afresh.")
