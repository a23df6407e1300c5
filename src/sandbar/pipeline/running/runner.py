"""Runs the dbt project from any folder, keeping all that dbt writes beside the warehouse."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

from sandbar import paths
from sandbar.errors import SandbarError
from sandbar.pipeline.running.console import show_tracebacks_again
from sandbar.pipeline.running.gc_tuning import rare_garbage_collection, until_the_run_ends
from sandbar.projects import Project, current_project, use_project

# How much of an unexpected error is shown. The log has the rest.
LINES_SHOWN = 3
CHARACTERS_SHOWN = 300


def target_folder(warehouse: Path) -> Path:
    """Returns dbt's `target` folder. Its parse cache holds the project's path, so each project gets its own."""
    project_hash = hashlib.sha256(bytes(current_project().root)).hexdigest()
    return paths.work_folder(warehouse) / f"target-{project_hash[:8]}"


def run_dbt(
    arguments: list[str],
    warehouse: Path,
    data: Path | None = None,
    on_event: Callable[[Any], None] | None = None,
    verbose: bool = False,
) -> None:
    """Runs a dbt command on the current project, and raises an error in plain words if it fails."""
    project = current_project()
    warehouse = warehouse.resolve()
    logs = paths.work_folder(warehouse) / "logs"
    flags = [
        f"--project-dir={project.root}",
        f"--profiles-dir={project.root}",
        f"--target-path={target_folder(warehouse)}",
        f"--log-path={logs}",
        "--log-level-file=info",
    ]
    if not verbose:
        flags.append("--log-level=none")

    with rare_garbage_collection(), _set_up_for(project, warehouse, data):
        outcome = _invoke([*arguments, *flags], on_event)
    if outcome.exception:
        raise SandbarError(str(outcome.exception))
    if not outcome.success:
        failures = [result for result in outcome.result if result.status in ("error", "fail")]
        raise SandbarError("\n".join(_describe(result, logs) for result in failures))


@contextmanager
def _set_up_for(project: Project, warehouse: Path, data: Path | None) -> Iterator[None]:
    """Sets the working folder and the variables through which dbt learns of the warehouse and the data."""
    # A user's model may name a file as it would under a bare `dbt build`.
    folder = project.root if project.is_user_owned else warehouse.parent
    # With the warehouse named from its own folder, moving that folder does not void dbt's parse cache.
    variables = {"SANDBAR_WAREHOUSE": warehouse.name if warehouse.parent == folder else str(warehouse)}
    if data:
        variables["SANDBAR_DATA"] = str(data.resolve())
    earlier_variables = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        with chdir(folder):
            yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(earlier_variables)


def _invoke(arguments: list[str], on_event: Callable[[Any], None] | None) -> Any:
    # dbt takes seconds to import, which a build with nothing to do should not wait for.
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    callbacks = [on_event] if on_event else []
    try:
        return dbtRunner(callbacks=callbacks).invoke(arguments)
    finally:
        DuckDBConnectionManager.close_all_connections()
        show_tracebacks_again()
        until_the_run_ends.close()
        use_project(None)


def _describe(result: Any, logs: Path) -> str:
    """Returns what the user needs of a failed model's or test's message."""
    message = result.message or ""
    worded_by_us = re.search(r"sandbar\.errors\.\w+: (.*)", message, re.DOTALL)
    if worded_by_us:
        # dbt indents each line of a message.
        return worded_by_us[1].rstrip().replace("\n  ", "\n")
    refusal = re.search(r"Nothing was published.*", message, re.DOTALL)
    if refusal:
        return refusal[0].rstrip()

    lines = [line.strip()[:CHARACTERS_SHOWN] for line in message.splitlines() if line.strip()]
    is_traceback = "Traceback" in message or "Python model failed" in message
    gist = lines[-1:] if is_traceback else lines[:LINES_SHOWN]
    return f"{result.node.name} failed: {' '.join(gist)}\nThe details are in {logs / 'dbt.log'}."
