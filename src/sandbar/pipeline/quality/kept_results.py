"""The results of the last build's expectations that may stand again, found by the hash of all that they rest on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Self

from duckdb import DuckDBPyConnection

from sandbar.warehouse.relations import Row, has_table, rows_of


class KeptResults:
    def __init__(self, results: Iterable[Row] = ()) -> None:
        self._results_by_digest: dict[str, list[Row]] = defaultdict(list)
        for result in results:
            self._results_by_digest[result["input_digest"]].append(result)

    @classmethod
    def of_last_build(cls, session: DuckDBPyConnection, columns: Sequence[str]) -> Self:
        """Reads quality.expectation_results, unless it is of a release that gave it other columns."""
        if not has_table(session, "quality", "expectation_results"):
            return cls()
        table = session.table("quality.expectation_results")
        return cls(rows_of(table)) if table.columns == list(columns) else cls()

    def find(self, digest: str) -> list[Row]:
        """Returns the results with this hash, or none if one stopped the build: a crash may not happen twice."""
        results = self._results_by_digest[digest]
        return [] if any(_stopped_the_build(result) for result in results) else results


def _stopped_the_build(result: Row) -> bool:
    if result["success"]:
        return False
    # Incoming sets may fail a rule. There, a message tells of a crash.
    if result["stage"] == "incoming":
        return result["message"] is not None
    return result["severity"] == "critical"
