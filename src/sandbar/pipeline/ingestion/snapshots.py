"""A snapshot is the rows of all the surveys' queries. Each database is asked once in a build, in one transaction."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from sandbar.errors import InputError
from sandbar.reading.databases import QueryResult, located, run_queries
from sandbar.survey.discovery import FoundSurvey

# A query, as its variable, its SQL, and the folder of its survey.
_Query = tuple[str, str, Path | None]

# `sandbar build` takes a snapshot to see whether anything has changed, and leaves it here for dbt's models.
_held_snapshots: list["Snapshot"] = []


class Snapshot:
    """A snapshot runs its queries when it is made. It keeps their results or their errors, and no URL."""

    def __init__(self, surveys: Sequence[FoundSurvey]) -> None:
        self._outcomes: dict[_Query, QueryResult | InputError] = {}
        queries_by_url: dict[str, list[_Query]] = {}
        for query in _queries_of(surveys):
            url_env, _, folder = query
            try:
                url = located(_url_in(url_env), folder)
            except InputError as error:
                self._outcomes[query] = InputError(f"{url_env} {error}")
            else:
                queries_by_url.setdefault(url, []).append(query)

        for url, queries in queries_by_url.items():
            outcomes = run_queries(url, [sql for _, sql, _ in queries])
            for query in queries:
                _, sql, _ = query
                self._outcomes[query] = outcomes[sql]

    def has_queries_of(self, surveys: Sequence[FoundSurvey]) -> bool:
        return self._outcomes.keys() >= set(_queries_of(surveys))

    def result_of(self, survey: FoundSurvey, key: str) -> QueryResult:
        """Returns the rows of the query under a key such as `sets`. A query that failed or gave none is an error."""
        database = survey.settings.databases()[key]
        outcome = self._outcomes[database.url_env, database.query, survey.folder]
        location = f"{survey.folder or survey.survey_id}: {key}.database"
        if isinstance(outcome, InputError):
            raise InputError(f"{location}: {outcome}")
        if not outcome.rows:
            raise InputError(f"{location}: the query gives no rows. Correct it, or load the table that it reads.")
        return outcome


def snapshot_for(surveys: Sequence[FoundSurvey]) -> Snapshot:
    """Returns the snapshot that is being held for this build, or else a new one."""
    for snapshot in _held_snapshots:
        if snapshot.has_queries_of(surveys):
            return snapshot
    return Snapshot(surveys)


@contextmanager
def holding(snapshot: Snapshot) -> Iterator[None]:
    """Lets a build that runs in the block read this snapshot, and not ask the databases again."""
    _held_snapshots.append(snapshot)
    try:
        yield
    finally:
        _held_snapshots.remove(snapshot)


def _queries_of(surveys: Sequence[FoundSurvey]) -> list[_Query]:
    queries = []
    for survey in surveys:
        for database in survey.settings.databases().values():
            queries.append((database.url_env, database.query, survey.folder))
    return queries


def _url_in(variable: str) -> str:
    url = os.environ.get(variable, "").strip()
    if not url:
        raise InputError("is not set. Set that environment variable to the database's SQLAlchemy URL.")
    return url
