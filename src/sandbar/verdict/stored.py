"""This module reads the concern, the failed checks and the trends of a version."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection

from sandbar.warehouse.combinations import Combination
from sandbar.warehouse.relations import Relation, Row, rows_of
from sandbar.warehouse.versions import Version

SERIOUS = "serious"
CAUTION = "caution"
NOTE = "note"
NO_CONCERN = "none"
# This is said of a version, and of its failed checks, if it was stored before checks were graded.
NOT_GRADED = "not graded"
# This is said of a concern or a grade that the three-vessel rule keeps in the warehouse.
HELD_BACK = "held back"

# What is not known may be serious, so it comes before what is known to be harmless.
WORST_FIRST = [SERIOUS, CAUTION, NOT_GRADED, HELD_BACK, NOTE, NO_CONCERN]

# This returns a table, given its name. It is `Outlet.table` for whatever leaves the warehouse.
TableReader = Callable[[str], Relation]

Record = TypeVar("Record")


@dataclass(frozen=True)
class Finding:
    """A finding is a health check that failed."""

    check_name: str
    grade: str
    effect: float | None
    message: str | None
    remedy: str | None

    @property
    def is_a_concern(self) -> bool:
        return self.grade in (SERIOUS, CAUTION)


@dataclass(frozen=True)
class Trend:
    """This is a row of indices.trends. A `change` of 0.25 is a rise of 25%."""

    measure: str
    change: float
    lcl: float
    ucl: float
    first_year: int
    earlier_last_year: int | None
    later_first_year: int | None
    last_year: int


@dataclass(frozen=True)
class Verdict:
    """This is what can be said of one version of an index or of a combination."""

    # The id, with the release or the version's number if it was named by one.
    name: str
    concern: str
    # The worst come first.
    findings: list[Finding]
    # These are keyed by measure. A short series has none.
    trends: dict[str, Trend]
    # Whether the three-vessel rule keeps the whole summary, and so the trends, in the warehouse.
    is_held_back: bool

    @property
    def is_serious(self) -> bool:
        return self.concern == SERIOUS

    def graded(self, grade: str) -> list[Finding]:
        """Returns the findings that have this grade."""
        return [finding for finding in self.findings if finding.grade == grade]


class Verdicts:
    """This reads the three tables once, and then gives the verdict of any version in them."""

    def __init__(self, read_table: TableReader) -> None:
        self._summaries = rows_of(read_table("indices.summary"))
        self._failed_checks = rows_of(read_table("indices.health").filter("not is_ok"))
        self._trends = rows_of(read_table("indices.trends").filter("change is not null"))

    @classmethod
    def in_full(cls, connection: DuckDBPyConnection) -> "Verdicts":
        """Reads without the three-vessel rule, for the console of the analyst who holds the warehouse."""
        return cls(connection.table)

    def of(self, version: Version | Combination) -> Verdict:
        if isinstance(version, Combination):
            return self._verdict(version.combination_id, version.version, version.name, is_combination=True)
        return self._verdict(version.index_id, version.version, version.name, is_combination=False)

    def current(self) -> list[Verdict]:
        """Returns the verdict of each current index and combination."""
        return [
            self._verdict(row["index_id"], row["version"], name=row["index_id"], is_combination=row["is_combination"])
            for row in self._summaries
            if row["is_current"]
        ]

    def _verdict(self, index_id: str, version: int, name: str, is_combination: bool) -> Verdict:
        def own_rows(rows: list[Row]) -> list[Row]:
            # The three-vessel rule can make `is_combination` blank, but only in the rows of an index.
            key = (index_id, version, is_combination)
            return [row for row in rows if (row["index_id"], row["version"], bool(row["is_combination"])) == key]

        summary = next(iter(own_rows(self._summaries)), {})
        concern = summary.get("concern") or HELD_BACK
        missing_grade = NOT_GRADED if concern == NOT_GRADED else HELD_BACK
        findings = [_record(Finding, row, grade=row["grade"] or missing_grade) for row in own_rows(self._failed_checks)]
        return Verdict(
            name=name,
            concern=concern,
            findings=sorted(findings, key=_importance),
            trends={row["measure"]: _record(Trend, row) for row in own_rows(self._trends)},
            is_held_back=summary.get("n_years") is None,
        )


def worst_first(verdicts: list[Verdict]) -> list[Verdict]:
    """Sorts by concern. Verdicts with the same concern keep their order."""
    return sorted(verdicts, key=lambda verdict: WORST_FIRST.index(verdict.concern))


def _importance(finding: Finding) -> tuple[int, float]:
    """Findings are sorted by grade, and then by the size of their effect."""
    return WORST_FIRST.index(finding.grade), -(finding.effect or 0)


def _record(record_class: type[Record], row: Row, **changes: Any) -> Record:
    """Returns a dataclass whose fields are the row's columns of the same names."""
    values = {field.name: row[field.name] for field in fields(record_class)}  # type: ignore[arg-type]
    return record_class(**(values | changes))
