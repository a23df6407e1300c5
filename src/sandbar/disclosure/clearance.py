"""A clearance lists the descriptive figures that passed the three-vessel rule. Builds write it, and outlets read it."""

import json
from dataclasses import dataclass, field, replace

from duckdb import DuckDBPyConnection

from sandbar.warehouse.relations import Row

# Lengths are cleared in bins of these widths, and then by the centimetre. The first is that of the report and `export`.
WIDE_BINS_CM = (5, 10)


@dataclass
class Clearance:
    """This is what may leave of one version of an index or, where a field says so, of one survey's own tables."""

    # These years have no estimate outside the warehouse.
    withheld_years: list[int] = field(default_factory=list)
    # These years keep their estimate, but not their counts or their nominal CPUE.
    uncounted_years: list[int] = field(default_factory=list)
    # The rows of indices.factors, and one row for all levels together. They are added up over the counted years.
    levels: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    # These factors have a level that is held back, which their coefficients or their influence would give away.
    hidden_variables: list[str] = field(default_factory=list)
    # Each is a factor and a year, such as `area in 2015`, in which too few vessels caught at one of the levels.
    thin_factor_years: list[str] = field(default_factory=list)
    # A presence model leaves out a level with no catch, or with a catch on every set. Its degrees of freedom would then
    # give the number of those sets.
    has_separated_level: bool = False
    # The cells of the report's maps. A cell without a year is that of all the counted years.
    map_cells: list[Row] = field(default_factory=list)

    # The fields from here on describe the version's context, which can change while the version stays the same.
    rule_counts: list[Row] = field(default_factory=list)
    # The groups of animals that may be counted, each with a year, a sex, a lower edge and a width.
    length_bins: list[Row] = field(default_factory=list)
    # A survey has these two as well.
    stations: list[Row] = field(default_factory=list)
    length_years: list[Row] = field(default_factory=list)

    # Only a survey has these.
    station_totals: list[Row] = field(default_factory=list)
    length_frequencies: list[Row] = field(default_factory=list)

    def without_context(self) -> "Clearance":
        return replace(self, rule_counts=[], length_bins=[], stations=[], length_years=[])


class Clearances:
    """This reads and writes history.clearances."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection = connection

    def of_version(self, version: Row) -> Clearance | None:
        """Returns the clearance of a row of indices.versions, or None if no build that passed has had that version."""
        query = """
            select cleared, context_number = $3 as is_same_context from history.clearances
            where index_id = $1 and version = $2 and cleared is not null
            order by is_same_context desc, context_number desc limit 1
        """
        key = [version["index_id"], version["version"], version["context_number"]]
        for cleared, is_same_context in self._connection.execute(query, key).fetchall():
            clearance = Clearance(**json.loads(cleared))
            return clearance if is_same_context else clearance.without_context()
        return None

    def of_surveys(self) -> dict[str, Clearance]:
        query = "select survey_id, cleared from history.clearances where index_id is null"
        rows = self._connection.execute(query).fetchall()
        return {survey_id: Clearance(**json.loads(cleared)) for survey_id, cleared in rows}

    def store_for_version(self, version: Row, clearance: Clearance) -> None:
        key = [version["survey_id"], version["index_id"], version["version"], version["context_number"]]
        self._insert(key, clearance)

    def store_for_survey(self, survey_id: str, clearance: Clearance) -> None:
        self._connection.execute("delete from history.clearances where index_id is null and survey_id = ?", [survey_id])
        self._insert([survey_id, None, None, None], clearance)

    def forget_surveys(self) -> None:
        """A survey's own tables are those of the last build alone, so each build clears them anew."""
        self._connection.execute("delete from history.clearances where index_id is null")

    def _insert(self, key: list[object], clearance: Clearance) -> None:
        insert = "insert into history.clearances values (?, ?, ?, ?, ?)"
        self._connection.execute(insert, [*key, json.dumps(vars(clearance))])
