"""The stage graph: which stages a set of tables needs, and in which order."""

from collections.abc import Iterable

from phrasemill.errors import UserError
from phrasemill.stages.engine.stage import Stage, resolve_declared
from phrasemill.stages.registry import stages_by_table
from phrasemill.workspace.settings import Settings
from phrasemill.workspace.table import Table


def default_tables(settings: Settings) -> list[Table]:
    """The tables that `translate` needs, which a plain `build` makes."""
    return [
        stage.tables[0]
        for stage in dict.fromkeys(stages_by_table().values())
        if stage.default(settings)
    ]


def stages_for(tables: Iterable[Table], settings: Settings) -> list[Stage]:
    """The stages that these tables depend on, in topological order."""
    ordered: list[Stage] = []

    def visit(stage: Stage, path: tuple[Stage, ...]) -> None:
        if stage in path:
            cycle = " needs ".join(member.name for member in (*path, stage))
            raise UserError(f"these settings go in a circle: {cycle}. Turn one of the steps off.")
        if stage not in ordered:
            for need in resolve_declared(stage.needs, settings):
                visit(stages_by_table()[need.name], (*path, stage))
            ordered.append(stage)

    for table in tables:
        visit(stages_by_table()[table.name], ())
    return ordered
