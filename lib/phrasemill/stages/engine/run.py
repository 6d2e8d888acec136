"""Runs the stale stages of a workspace, and commits each stage's tables when it finishes."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, datetime

from pyspark.sql import SparkSession

from phrasemill.errors import UserError
from phrasemill.formats import files
from phrasemill.interrupts import keeping_interrupts
from phrasemill.kernels.precompile import TRANSLATE, precompiling
from phrasemill.stages.engine.context import StageContext
from phrasemill.stages.engine.failures import as_user_error, explain_failure
from phrasemill.stages.engine.graph import default_tables
from phrasemill.stages.engine.plan import NOT_BUILT, check_step, make_plan
from phrasemill.stages.engine.progress import show_progress
from phrasemill.stages.engine.session import is_submitted, spark_session, submitted_session
from phrasemill.stages.engine.shipping import is_local, require_shared
from phrasemill.stages.engine.spark_versions import refuse_spark_connect, require_matching_home
from phrasemill.stages.engine.stage import Step, resolve_declared
from phrasemill.workspace import Workspace
from phrasemill.workspace.combinations import check_combinations
from phrasemill.workspace.commit import commit, new_build_id, save_settings, tidy, upgrade
from phrasemill.workspace.lock import Confirm, LostLeaseError, build_lock
from phrasemill.workspace.manifest import DamagedTableError, Manifest
from phrasemill.workspace.settings import FORMAT_VERSION, Settings
from phrasemill.workspace.table import Table
from phrasemill.workspace.tables import table_named

__all__ = ["SparkSession", "run_build", "stale_steps"]

log = logging.getLogger(__name__)

SMALL_INPUT_BYTES = 100_000_000
"""Up to this much input, the JVM's optimising compiler costs more time than it saves."""


def stale_steps(workspace: Workspace, settings: Settings, tables: Sequence[Table]) -> list[Step]:
    """The steps that a build would run. With no tables named, it builds what `translate` needs."""
    check_combinations(settings)
    plan = make_plan(workspace, settings, tables or default_tables(settings))
    steps = [step for step in plan if step.reason]
    for step in steps:
        check_step(step, settings)
        _refuse_foreign_folders(workspace, step)
    return steps


def run_build(
    workspace: Workspace,
    resolve_settings: Callable[[Settings], Settings],
    tables: Sequence[Table],
    spark: SparkSession | None = None,
) -> list[Step]:
    """Build the tables. `resolve_settings` maps the remembered settings to those of this build."""
    settings = resolve_settings(workspace.settings())
    refuse_spark_connect(spark, settings.spark.master)
    with ExitStack() as stack:
        try:
            with keeping_interrupts():
                if spark is None and is_submitted():
                    # In YARN's cluster mode an application fails unless Spark starts within 100 s,
                    # also if there is nothing to build. Hashing the input may take longer.
                    spark = stack.enter_context(submitted_session(settings.spark))
                elif spark is None:
                    require_matching_home()
                if not workspace.exists():  # a mistake in a first call leaves no folder behind
                    stale_steps(workspace, settings, tables)
                confirm_lock = stack.enter_context(build_lock(workspace.location))
                return _Build(workspace, resolve_settings, spark, stack, confirm_lock).run(tables)
        except Exception as error:
            if (clearer := explain_failure(error, workspace.location)) is error:
                raise
            raise clearer.with_traceback(error.__traceback__) from None


class _Build:
    def __init__(
        self,
        workspace: Workspace,
        resolve_settings: Callable[[Settings], Settings],
        caller_session: SparkSession | None,
        stack: ExitStack,
        confirm_lock: Confirm,
    ) -> None:
        self.workspace = workspace
        self.previous_settings = workspace.settings()
        self.settings = resolve_settings(self.previous_settings)
        self.caller_session = caller_session
        self.stack = stack
        self.confirm_lock = confirm_lock
        self.spark: SparkSession | None = None
        self.small_input = False
        self.steps: list[Step] = []

    def session(self) -> SparkSession:
        if self.spark is None:
            if self._starts_local_spark():
                translates = any(step.stage.default(self.settings) for step in self.steps)
                stages = [step.stage.name for step in self.steps] + [TRANSLATE] * translates
                self.stack.enter_context(precompiling(stages))
            session = spark_session(self.settings.spark, self.caller_session, self.small_input)
            self.spark = self.stack.enter_context(session)
            require_shared(self.spark.sparkContext, self.workspace)
        return self.spark

    def _starts_local_spark(self) -> bool:
        running = self.caller_session or SparkSession.getActiveSession()
        return running is None and is_local(self.settings.spark.master or "local")

    def run(self, tables: Sequence[Table]) -> list[Step]:
        existed = self.workspace.exists()
        if existed:
            tidy(self.workspace)
        self.steps = steps = stale_steps(self.workspace, self.settings, tables)
        self.confirm_lock()
        if self.settings != self.previous_settings or not existed:
            save_settings(self.workspace, self.settings)
        self.stack.callback(self._clean_up)
        self._upgrade_tables(steps)
        self.small_input = self._bytes_to_read(steps) < SMALL_INPUT_BYTES
        for step in steps:
            try:
                self._run_step(step, steps)
            except Exception as error:
                self._raise_if_replaced()
                # If the first step rejects the new settings, restore the previous ones.
                if existed and step is steps[0] and as_user_error(error, ""):
                    with suppress(OSError):
                        self.confirm_lock()
                        save_settings(self.workspace, self.previous_settings)
                raise
        return steps

    def _upgrade_tables(self, steps: list[Step]) -> None:
        """Bring the tables that this build keeps to their current format version."""
        replaced = {table.name for step in steps for table in step.stage.tables}
        for table in self.workspace.built_tables():
            with suppress(DamagedTableError):  # `status` reports it, and it can be rebuilt
                manifest = self.workspace.manifest(table)
                if (
                    manifest
                    and manifest.format_version < table.version
                    and table.name not in replaced
                ):
                    log.info("%s: upgrading to format version %d", table.name, table.version)
                    upgrade(self.workspace, table, self.confirm_lock)

    def _bytes_to_read(self, steps: list[Step]) -> int:
        made = {table.name for step in steps for table in step.stage.tables}
        needed = {name for step in steps for name in step.needs} - made
        return sum(self.workspace.require(table_named(name)).bytes for name in needed) + sum(
            file.bytes for step in steps for file in step.inputs.values()
        )

    def _raise_if_replaced(self) -> None:
        """A build that takes over deletes the unfinished work, which makes a stage fail oddly."""
        try:
            self.confirm_lock()
        except LostLeaseError:
            raise
        except (OSError, UserError):  # the store is out of reach, as the stage's error will say
            pass

    def _clean_up(self) -> None:
        with suppress(OSError, UserError):  # the next build tidies first
            self.confirm_lock()
            tidy(self.workspace)

    def _run_step(self, step: Step, steps: list[Step]) -> None:
        stage, workspace = step.stage, self.workspace
        for need in resolve_declared(stage.needs, self.settings):
            if need.if_empty and workspace.require(need).rows == 0:
                raise UserError(f"cannot build '{stage.name}': {need.if_empty}")
        log.info(
            "%s: building%s", stage.name, "" if step.reason == NOT_BUILT else f" ({step.reason})"
        )
        start, build = time.monotonic(), new_build_id()
        context = StageContext(workspace, self.settings, step, build, self.session)
        with show_progress(stage.name, lambda: self.spark, steps.index(step), len(steps)):
            stage.run(context)
        _refuse_changed_inputs(step)
        seconds = round(time.monotonic() - start, 2)
        manifests = [_manifest(step, table, context, build, seconds) for table in stage.tables]
        for manifest in manifests:
            self.confirm_lock()
            commit(workspace, manifest)
        with suppress(OSError):  # a task that was given up may still be writing there
            files.remove(workspace.path("_staging", build))
        files.remove(workspace.path("_resume", stage.name))
        made = ", ".join(f"{manifest.rows:,} rows in '{manifest.table}'" for manifest in manifests)
        log.info("%s: %s (%.1f s)", stage.name, made, seconds)


def _manifest(
    step: Step, table: Table, context: StageContext, build: str, seconds: float
) -> Manifest:
    return Manifest(
        table=table.name,
        format_version=table.version,
        fingerprint=step.fingerprint,
        build=build,
        settings=step.settings,
        settings_version=FORMAT_VERSION,
        inputs=step.inputs,
        needs=step.needs,
        parts=context.written[table.name],
        counters=context.counters.get(table.name, {}),
        rows=context.rows(table),
        seconds=seconds,
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
    )


def _refuse_changed_inputs(step: Step) -> None:
    for location, recorded in step.inputs.items():
        now = files.info(location)
        if (now.size, now.mtime_ns) != (recorded.bytes, recorded.modified):
            raise UserError(f"{location} changed while it was being read. Build again.")


def _refuse_foreign_folders(workspace: Workspace, step: Step) -> None:
    """Raise if a table's folder holds files of the user's, which the commit would delete."""
    root = files.info(workspace.location)
    if root.is_file:
        raise UserError(f"{workspace.location} is a file. A workspace is a folder: name another.")
    for table in step.stage.tables:
        folder = workspace.path(table.name)
        contents = [folder] if files.info(folder).is_file else list(files.listing(folder))
        for location in contents:
            name = location.rpartition("/")[2]
            is_part = workspace.exists() and name.startswith("part-") and name.endswith(".parquet")
            if not is_part and not name.startswith("."):
                raise UserError(
                    f"{location} is in the way of table '{table.name}', and is not Phrasemill's. "
                    "Move it, or use another folder as the workspace."
                )
