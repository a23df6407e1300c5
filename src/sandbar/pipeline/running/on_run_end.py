"""The end of a dbt run: says the warnings, and publishes if every check passed on this run's input."""

from pathlib import Path
from typing import Any

from dbt.flags import get_flags
from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.pipeline.running.console import say
from sandbar.pipeline.running.publishing import publish
from sandbar.warehouse import last_build
from sandbar.warehouse.notices import notices, unfitted

Node = dict[str, Any]

# The hook fails on a problem that starts so. dbt has not already failed for it.
REFUSAL = "Nothing was published"


def conclude(
    session: DuckDBPyConnection, project: Path, nodes: list[Node], results: list[Any], had_current_views: bool
) -> None:
    problem = _failures(results) or _omissions(nodes, results, had_current_views)
    if any(result.node.name == "quality_warnings" and result.status == "success" for result in results):
        # A dbt test that warns gives only a count.
        for line in notices(session):
            say(line)
    if problem:
        say(f"{REFUSAL}: {problem}.")
        last_build.mark_failed(session, problem)
        return
    try:
        _refuse_unfitted(session)
        last_build.mark_passed(session, project, publish(session, [n for n in nodes if "published" in n["tags"]]))
    except (SandbarError, OSError) as error:
        last_build.mark_failed(session, f"{REFUSAL}: {error}")


def is_on_a_sample() -> bool:
    return bool(getattr(get_flags(), "EMPTY", False) or getattr(get_flags(), "SAMPLE", None))


def _failures(results: list[Any]) -> str | None:
    failed = [result.node.name for result in results if result.status in ("error", "fail")]
    return f"{', '.join(failed[:3])} failed" if failed else None


def _omissions(nodes: list[Node], results: list[Any], had_current_views: bool) -> str | None:
    """Only views and seeds that are already as the project has them may be left out. They hold no input."""
    if is_on_a_sample():
        return "it ran on no rows, or on a sample of them"
    ran = {result.node.unique_id for result in results if result.status != "skipped"}
    needless = {"ephemeral", "lean_view", "seed"} if had_current_views else {"ephemeral"}
    for node in nodes:
        is_needed = (
            node["resource_type"] in ("model", "seed", "test") and node["config"]["materialized"] not in needless
        )
        if is_needed and node["unique_id"] not in ran:
            return "it ran only some of the models and checks, and only a whole `dbt build` runs them all"
    return None


def _refuse_unfitted(session: DuckDBPyConnection) -> None:
    # Not a dbt test, which would keep dbt from building the other indices' tables.
    errors = unfitted(session).filter("severity = 'error'").select("name, message")
    if lines := [f"  {index_id}: {message}" for index_id, message in errors.fetchall()]:
        raise SandbarError("\n".join(["some indices cannot be fitted:", *lines]))
