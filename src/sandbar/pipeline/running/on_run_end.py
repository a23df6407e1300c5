"""The end of a dbt run: it says the warnings, publishes if every check passed, and gives each index's verdict."""

from dataclasses import dataclass
from typing import Any

from dbt.flags import get_flags
from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.pipeline.running.console import say
from sandbar.pipeline.running.partial_builds import surveys_of_partial_build
from sandbar.pipeline.running.publishing import publish
from sandbar.projects import current_project
from sandbar.projects.project import PACKAGE_NAME
from sandbar.verdict.console import verdict_lines
from sandbar.verdict.stored import Verdicts
from sandbar.warehouse import last_build, path_of
from sandbar.warehouse.notices import notices, unfitted

# A model, seed or test, as it stands in dbt's graph.
Node = dict[str, Any]

# The hook fails on a problem that starts with these words, because dbt has not already failed for it.
REFUSAL = "Nothing was published"

FAILURES_NAMED = 3

_CRITICAL_FAILURES = """
    select '  ' || survey_id || ': ' || rule || ': ' || message
    from quality.expectation_results
    where stage = 'survey' and severity = 'critical' and not success
    order by 1
"""


@dataclass(frozen=True)
class DbtRun:
    # Everything in the project, whether or not it was selected.
    nodes: list[Node]
    # dbt's result for each node that was selected.
    results: list[Any]
    # Whether Sandbar's views and seeds were already as the project defines them when the run began.
    had_current_views: bool

    def has_built(self, model: str) -> bool:
        return any(result.node.name == model and result.status == "success" for result in self.results)


def finish_run(session: DuckDBPyConnection, run: DbtRun) -> None:
    """Publishes if the run allows it, and records in meta.last_build how it ended."""
    if run.has_built("quality_warnings"):
        # A dbt test that warns gives only a count, so the warnings themselves are said here.
        for line in notices(session):
            say(line)

    problem = _failed_nodes(run) or _why_incomplete(run)
    if problem:
        say(f"{REFUSAL}: {problem}.")
        last_build.mark_failed(session, problem)
        return
    try:
        _refuse_critical_failures(session)
        _refuse_unfitted(session)
        publication = publish(
            session, _published_tables(run), has_new_survey_tables=run.has_built("summaries_stations")
        )
        last_build.mark_passed(session, current_project(), publication)
    except (SandbarError, OSError) as error:
        last_build.mark_failed(session, f"{REFUSAL}: {error}")
        return
    _say_verdicts(session)


def _say_verdicts(session: DuckDBPyConnection) -> None:
    """Says the concerns, the trends and where they were published, unless `sandbar build` is about to."""
    # `sandbar build` turns dbt's console off, and prints a fuller summary of its own.
    if str(get_flags().LOG_LEVEL).lower() == "none":
        return
    for line in verdict_lines(Verdicts.in_full(session).current()):
        say(line)
    say(f"Published in {path_of(session).parent / 'published'}")


def is_on_a_sample() -> bool:
    """Whether dbt was run with --empty or --sample."""
    flags = get_flags()
    return bool(getattr(flags, "EMPTY", False) or getattr(flags, "SAMPLE", None))


def _failed_nodes(run: DbtRun) -> str | None:
    failed = [result.node.name for result in run.results if result.status in ("error", "fail")]
    if not failed:
        return None
    return f"{', '.join(failed[:FAILURES_NAMED])} failed"


def _why_incomplete(run: DbtRun) -> str | None:
    """Returns why the run does not show that every check passed on today's files, or None if it does."""
    if is_on_a_sample():
        return "it ran on no rows, or on a sample of them"
    if surveys_of_partial_build() is not None:
        return None
    ran = {result.node.unique_id for result in run.results if result.status != "skipped"}
    if any(_must_run(node, run) and node["unique_id"] not in ran for node in run.nodes):
        return "it ran only some of the models and checks, and only a whole `dbt build` runs them all"
    return None


def _must_run(node: Node, run: DbtRun) -> bool:
    if node["resource_type"] not in ("model", "seed", "test"):
        return False
    materialization = node["config"]["materialized"]
    if materialization == "ephemeral":
        return False
    holds_no_input = node["package_name"] == PACKAGE_NAME and materialization in ("lean_view", "seed")
    return not (holds_no_input and run.had_current_views)


def _published_tables(run: DbtRun) -> list[Node]:
    tables = [node for node in run.nodes if node["resource_type"] in ("model", "seed", "snapshot")]
    return [node for node in tables if "published" in node["tags"]]


# The two refusals below are not dbt tests, which would keep dbt from building the other surveys' tables.


def _refuse_critical_failures(session: DuckDBPyConnection) -> None:
    lines = [line for (line,) in session.execute(_CRITICAL_FAILURES).fetchall()]
    if lines:
        raise SandbarError("\n".join(["some critical expectations failed:", *lines]))


def _refuse_unfitted(session: DuckDBPyConnection) -> None:
    errors = unfitted(session).filter("severity = 'error'").select("name, message").fetchall()
    if errors:
        lines = [f"  {name}: {message}" for name, message in errors]
        raise SandbarError("\n".join(["some indices cannot be fitted:", *lines]))
