"""Runs the dbt project from any folder, keeping all that dbt writes beside the warehouse."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

from sandbar import paths
from sandbar.errors import SandbarError
from sandbar.pipeline.running.gc_tuning import relax_garbage_collection


def target_folder(warehouse: Path) -> Path:
    # dbt's parse cache holds the project's path, so each installation gets its own.
    return paths.work_folder(warehouse) / f"target-{hashlib.sha256(bytes(paths.PROJECT)).hexdigest()[:8]}"


def run_dbt(
    arguments: list[str],
    warehouse: Path,
    on_event: Callable[[Any], None] | None = None,
    verbose: bool = False,
) -> None:
    relax_garbage_collection()
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager
    from dbt.cli.main import dbtRunner

    warehouse = warehouse.resolve()
    os.environ["SANDBAR_WAREHOUSE"] = warehouse.name
    logs = paths.work_folder(warehouse) / "logs"
    places = {"project-dir": paths.PROJECT, "profiles-dir": paths.PROJECT, "log-path": logs}
    places["target-path"] = target_folder(warehouse)
    flags = [f"--{name}={place}" for name, place in places.items()] + ["--log-level-file=info"]
    flags += [] if verbose else ["--log-level=none"]
    # With the warehouse named from its own folder, moving that folder does not void dbt's parse cache.
    with chdir(warehouse.parent):
        try:
            outcome = dbtRunner(callbacks=[on_event] if on_event else []).invoke([*arguments, *flags])
        finally:
            DuckDBConnectionManager.close_all_connections()
    if outcome.exception:
        raise SandbarError(str(outcome.exception))
    if not outcome.success:
        failures = [result for result in outcome.result if result.status in ("error", "fail")]
        raise SandbarError("\n".join(_describe(result, logs) for result in failures))


def _describe(result: Any, logs: Path) -> str:
    message = result.message or ""
    if own := re.search(r"sandbar\.errors\.\w+: (.*)", message, re.DOTALL):
        return own[1].rstrip().replace("\n  ", "\n")
    if refusal := re.search(r"Nothing was published.*", message, re.DOTALL):
        return refusal[0].rstrip()
    lines = [line.strip()[:300] for line in message.splitlines() if line.strip()]
    gist = lines[-1:] if "Traceback" in message or "Python model failed" in message else lines[:3]
    return f"{result.node.name} failed: {' '.join(gist)}\nThe details are in {logs / 'dbt.log'}."
