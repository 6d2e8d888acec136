"""Settings of Spark. None of them changes a table's rows, so none of them causes a rebuild."""

from pydantic import Field

from phrasemill.workspace.section import Section


class SparkSettings(Section):
    master: str | None = Field(
        None, description="Spark's master URL (`--master`). Unset: all cores of this machine."
    )
    memory: str = Field(
        "4g",
        pattern=r"^\d+[mMgG]$",
        description="Heap of the driver's JVM, which in local mode runs all tasks.",
    )
    partitions: int | None = Field(
        None,
        ge=1,
        description="Tasks that a stage is split into. Unset: chosen from the cores and the data.",
    )
    properties: dict[str, str | int | float | bool] = Field(
        default_factory=dict, description="Further Spark properties, by name."
    )
