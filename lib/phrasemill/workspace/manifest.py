"""The manifest, a workspace's record of one table. Writing the manifest commits the table."""

import json
from typing import Any

from pydantic import BaseModel, ValidationError

from phrasemill.errors import UserError
from phrasemill.workspace.table import Table


class Part(BaseModel):
    name: str
    bytes: int
    rows: int


class InputFile(BaseModel):
    bytes: int
    modified: int | None
    """In nanoseconds. It only avoids hashing an unchanged file; `sha256` decides staleness."""
    sha256: str


class Manifest(BaseModel):
    table: str
    format_version: int
    fingerprint: str
    """A hash of everything that determines the rows. Equal fingerprints mean equal rows."""
    build: str
    """The id of the run that wrote the parts. It names their staging folder."""
    settings: dict[str, Any]
    settings_version: int = 1
    """The workspace's format version when the rows were made. An upgrade does not change it."""
    inputs: dict[str, InputFile]
    needs: dict[str, str]
    """The fingerprints of the tables that this one was made from."""
    parts: list[Part]
    counters: dict[str, int | float]
    rows: int
    seconds: float
    finished: str

    @property
    def bytes(self) -> int:
        return sum(part.bytes for part in self.parts)


class DamagedTableError(UserError):
    def __init__(self, workspace: str, table: str, damage: str) -> None:
        super().__init__(
            f"table '{table}' in {workspace} is damaged: {damage}. "
            f"Rebuild it with: phrasemill build {workspace} {table}"
        )
        self.damage = damage


def parse_manifest(content: bytes, table: Table, workspace: str) -> Manifest:
    try:
        fields = json.loads(content)
        # Check the version first: a newer format may have other fields, which is not damage.
        if fields["format_version"] > table.version:
            raise UserError(
                f"table '{table.name}' in {workspace} has format version "
                f"{fields['format_version']}, and this Phrasemill reads up to {table.version}. "
                "Upgrade Phrasemill."
            )
        return Manifest.model_validate(fields)
    except (ValueError, KeyError, TypeError, ValidationError) as error:
        raise DamagedTableError(workspace, table.name, "its manifest is unreadable") from error
