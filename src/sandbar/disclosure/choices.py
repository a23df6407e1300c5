"""This module lists the rows that may leave, for the tables where that takes more than an SQL condition.

policy.yml names a public function of this module as a table's `chosen_by`. Each yields the keys of the rows that may
leave, with any figures that take the place of the stored ones. The policy's SQL knows those as `chosen_<name>`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.disclosure.clearance import Clearance
from sandbar.disclosure.subtraction import MIN_VESSELS
from sandbar.verdict.phrases import FINDINGS_WITH_FACTORS, phrase_of
from sandbar.warehouse.relations import Row, quoted, rows_of

# These are all the figures that any function here gives, beside its keys.
FIGURES = [
    *("version", "n", "n_positive", "mean_cpue", "n_vessels", "n_catching_vessels", "has_only_this_rule"),
    *("n_sets", "n_years", "n_collected", "n_measured", "n_estimated", "mean_length_cm", "mean_of_yearly_means_cm"),
    *("is_partial", "round_value", "effect", "se", "finding", "is_of_whole_model", "keeps_every_set"),
    *("phrase", "lists_factors"),
]

# The value of each of these checks describes the model, and no set, level or place.
CHECKS_OF_THE_WHOLE_MODEL = {
    *("convergence", "variance_at_zero", "overdispersion", "underdispersion", "bias_correction", "finney_df"),
    *("residual_normality", "curvature", "confounded_with_year", "effort_in_one_submodel", "mohns_rho"),
    *("terms_passed_over", "peels_fitted", "median_cv", "priors_effect", "members_overlap", "enormous_cv"),
}
# The remedy of each of these checks refits the same sets, so its difference from the index tells of none of them.
CHECKS_WHOSE_REMEDY_KEEPS_EVERY_SET = {
    *("overdispersion", "underdispersion", "bias_correction", "finney_df", "curvature", "confounded_with_year"),
    *("effort_in_one_submodel", "effort_by_year", "priors_effect", "dropped_factors", "unmodelled_shifts"),
    *("year_interactions", "zeros", "default_roles", "coverage_by_year"),
}

# A curve leaves with at most about this many points.
MAX_CURVE_POINTS = 40


@dataclass(frozen=True)
class Cleared:
    """These are the clearances of what an outlet reads."""

    connection: DuckDBPyConnection
    # Each confidential version that is shown, as its row of indices.versions, with its clearance.
    versions: list[tuple[Row, Clearance]]
    surveys: dict[str, Clearance]

    def of_versions(self, part: str) -> Iterator[Row]:
        """Yields the rows of one field of each version's clearance, with the version's keys."""
        for version, clearance in self.versions:
            for row in getattr(clearance, part):
                yield {**_keys_of(version), **row}

    def of_surveys(self, part: str) -> Iterator[Row]:
        for survey_id, clearance in self.surveys.items():
            for row in getattr(clearance, part):
                yield {"survey_id": survey_id, **row}


def levels(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_versions("levels")


def totals(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_versions("totals")


def rule_counts(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_versions("rule_counts")


def stations_of_versions(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_versions("stations")


def length_years_of_versions(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_versions("length_years")


def stations(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_surveys("stations")


def station_totals(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_surveys("station_totals")


def length_years(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_surveys("length_years")


def length_frequencies(cleared: Cleared) -> Iterator[Row]:
    return cleared.of_surveys("length_frequencies")


def length_totals(cleared: Cleared) -> Iterator[Row]:
    """Yields each survey's lengths, added up over the years that may leave."""
    shown_years = {(row["survey_id"], row["species"], row["year"]) for row in length_years(cleared)}
    years = cleared.connection.table("summaries.lengths").to_arrow_table()
    keys = zip(*(years[key].to_pylist() for key in ("survey_id", "species", "year")), strict=True)
    is_shown = pa.array([key in shown_years for key in keys], pa.bool_())
    years = cleared.connection.from_arrow(years.append_column("is_shown", is_shown))
    years = years.select("*, bool_or(not is_shown) over (partition by survey_id, species) as is_partial")
    yield from rows_of(
        years.filter("is_shown").aggregate("""
            survey_id, species, is_partial,
            count(*) as n_years, sum(n_sets)::bigint as n_sets, sum(n_collected) as n_collected,
            sum(n_measured)::bigint as n_measured, sum(n_estimated)::bigint as n_estimated,
            round(weighted_avg(mean_length_cm, n_measured + n_estimated), 9) as mean_length_cm,
            round(avg(mean_length_cm), 9) as mean_of_yearly_means_cm
        """)
    )


def health_checks(cleared: Cleared) -> Iterator[Row]:
    """Yields every check, with words for its failure that name nothing. A check that is listed nowhere shows least."""
    for (name,) in cleared.connection.execute("select distinct check_name from indices.health").fetchall():
        phrase = phrase_of(name)
        yield {
            "check_name": name,
            "phrase": phrase,
            "lists_factors": name in FINDINGS_WITH_FACTORS,
            "finding": f"{phrase[0].upper()}{phrase[1:]}.",
            "is_of_whole_model": name in CHECKS_OF_THE_WHOLE_MODEL,
            "keeps_every_set": name in CHECKS_WHOSE_REMEDY_KEEPS_EVERY_SET,
        }


def peels(cleared: Cleared) -> Iterator[Row]:
    """Yields the peels that remove no withheld year. Two fits that differ by such a year would tell of it."""
    for version, clearance in cleared.versions:
        last_withheld_year = max(clearance.withheld_years, default=0)
        query = f"select peel from indices.peels where {_condition(version)} and first_year_removed > ?"
        for (peel,) in cleared.connection.execute(query, [last_withheld_year]).fetchall():
            yield {**_keys_of(version), "peel": peel}


def curves(cleared: Cleared) -> Iterator[Row]:
    """Yields each smooth at round values that have three vessels' sets at or beyond them on either side.

    A stored curve runs in equal steps between two quantiles of the sets, and each of those is one set's value.
    """
    for version, _ in cleared.versions:
        query = f"select submodel, factor, value, effect, se from indices.smooths where {_condition(version)}"
        points = cleared.connection.sql(f"{query} order by all").to_arrow_table().to_pandas()
        for (submodel, factor), curve in points.groupby(["submodel", "factor"]):
            round_values = _round_values_inside(cleared.connection, version, str(factor), curve["value"].tolist())
            # Each stored row lends its place to one new point.
            for stored_value, value in zip(curve["value"], round_values, strict=False):
                yield {
                    **_keys_of(version),
                    "submodel": submodel,
                    "factor": factor,
                    "value": stored_value,
                    "round_value": value,
                    "effect": np.interp(value, curve["value"], curve["effect"]),
                    "se": np.interp(value, curve["value"], curve["se"]),
                }


def _round_values_inside(connection: DuckDBPyConnection, version: Row, factor: str, stored: list[float]) -> list[float]:
    value = f"levels[{quoted(factor)}]::double"
    ranges = connection.execute(f"""
        select min({value}), max({value}) from indices.analysis_sets
        where {_condition(version)} and vessel_id is not null group by vessel_id
    """).fetchall()
    lowest = max(sorted(low for low, _ in ranges)[MIN_VESSELS - 1], stored[0])
    highest = min(sorted(high for _, high in ranges)[-MIN_VESSELS], stored[-1])
    if highest <= lowest:
        return []
    least_step = (highest - lowest) / min(MAX_CURVE_POINTS, len(stored) - 1)
    power_of_ten = 10.0 ** np.floor(np.log10(least_step))
    step = next(multiple * power_of_ten for multiple in (1, 2, 5, 10) if multiple * power_of_ten >= least_step)
    multiples = np.arange(np.ceil(lowest / step), np.floor(highest / step) + 1)
    return [float(f"{multiple * step:.12g}") for multiple in multiples]


def _keys_of(version: Row) -> Row:
    return {"index_id": version["index_id"], "version": version["version"], "is_current": version["is_current"]}


def _condition(version: Row) -> str:
    return f"index_id = {quoted(version['index_id'])} and version = {version['version']}"
