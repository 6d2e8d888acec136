"""The errors that have a page and a status of their own. Any other `UserError` is a 400."""

import shlex

from phrasemill.errors import UserError
from phrasemill.workspace import Workspace
from phrasemill.workspace.table import Table


class NotFoundError(UserError):
    pass


class NotBuiltError(NotFoundError):
    def __init__(self, workspace: Workspace, table: Table, *arguments: str) -> None:
        self.table, self.command = table.name, build_command(workspace, *arguments)
        super().__init__(
            f"The workspace has no table '{table.name}'. Build it with: {self.command}"
        )


class StillLoadingError(UserError):
    pass


def build_command(workspace: Workspace, *arguments: str) -> str:
    return shlex.join(["phrasemill", "build", workspace.location, *arguments])


def require(workspace: Workspace, table: Table) -> None:
    if not workspace.has(table):
        raise NotBuiltError(workspace, table, table.name)
