"""This module lists the members of each combination of indices, and fits the combinations that have changed."""

from collections.abc import Sequence
from dataclasses import asdict

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.errors import Faults, TooLittleDataError
from sandbar.pipeline.fitting.fingerprints import combination_fingerprint, stored_fingerprints
from sandbar.pipeline.fitting.stored_results import stored_type
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.running.console import failure, plain_errors, say
from sandbar.projects import current_project
from sandbar.survey.combinations import FoundCombination, find_combinations
from sandbar.survey.discovery import FoundSurvey, folder_to_read
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse.arrow_types import INTEGER, NUMBER, TEXT, records
from sandbar.warehouse.landing import landed_surveys
from sandbar.warehouse.relations import Relation, Row, rows_of, where

# The columns of config.combinations.
MEMBERS = pa.schema(
    {
        "combination_id": TEXT,
        "title": TEXT,
        "priors": TEXT,
        "index_id": TEXT,
        "kind": TEXT,
        "origin": TEXT,
        "survey_id": TEXT,
        "rows": records(year=INTEGER, estimate=NUMBER, cv=NUMBER),
    }
)

# The columns of analysis.combinations.
COMBINATION_FITS = pa.schema(
    {
        "combination_id": TEXT,
        "title": TEXT,
        "origin": TEXT,
        "priors": TEXT,
        "fingerprint": TEXT,
        "severity": TEXT,
        "message": TEXT,
        "combined": stored_type("combined"),
        "combined_members": stored_type("combined_members"),
        "combined_series": stored_type("combined_series"),
        "health": stored_type("health"),
        "sensitivities": stored_type("sensitivities"),
    }
)


@plain_errors
def member_table(session: DuckDBPyConnection, surveys: Relation) -> pa.Table:
    """Reads the data folder's combined.yml, and returns the rows of config.combinations."""
    landed = landed_surveys(session, built_in_ids())
    data_folder = folder_to_read(current_project().data_folder(), landed)
    found_surveys = [
        FoundSurvey(survey_id, folder=None, settings=settings) for survey_id, settings in surveys_in(surveys).items()
    ]
    faults = Faults()
    combinations = find_combinations(data_folder, found_surveys, faults)
    faults.raise_if_any()
    return table_of_members(combinations)


def table_of_members(combinations: Sequence[FoundCombination]) -> pa.Table:
    """Returns a row for each member of each combination."""
    rows = []
    for combination in combinations:
        for member in combination.members:
            row = asdict(member)
            row["combination_id"] = combination.combination_id
            row["title"] = combination.title
            row["priors"] = combination.priors
            rows.append(row)
    return pa.Table.from_pylist(rows, MEMBERS)


def combination_table(session: DuckDBPyConnection, members: Relation, series: Relation) -> pa.Table:
    """Returns a row for each combination: new results, the fingerprint of a stored version, or why it has neither.

    `series` has a row for each combination, member and year, with the member's estimate and CV.
    """
    stored = stored_fingerprints(session, "combinations", "combination_id")
    combinations = members.aggregate("combination_id, title, origin, priors, list(index_id) as member_ids")
    rows = []
    for combination in rows_of(combinations.order("combination_id")):
        combination_id = combination["combination_id"]
        member_years = rows_of(where(series, "combination_id", combination_id).order("index_id, year"))
        try:
            outcome = _fit_unless_stored(combination, member_years, stored)
        except Exception as error:  # Even a fault of ours in one combination must not stop the others.
            outcome = failure(error)
        rows.append({**combination, **outcome})
    return pa.Table.from_pylist(rows, COMBINATION_FITS)


def _fit_unless_stored(combination: Row, member_years: list[Row], stored: set[tuple[str, str]]) -> Row:
    """Returns a combination's fingerprint, and its results too if no stored version has that fingerprint."""
    combination_id = combination["combination_id"]
    member_ids = combination["member_ids"]

    ids_with_estimates = {row["index_id"] for row in member_years}
    ids_without_estimates = sorted(set(member_ids) - ids_with_estimates)
    if ids_without_estimates:
        raise TooLittleDataError(f"{', '.join(ids_without_estimates)} has no current estimate that may be shown")

    fingerprint = combination_fingerprint(combination["origin"], member_years, combination["priors"])
    if (combination_id, fingerprint) in stored:
        return {"fingerprint": fingerprint}
    results = _fit_combination(member_years, combination["priors"])
    say(f"{combination_id}: combined {len(member_ids)} series")
    return {"fingerprint": fingerprint, **results}


def _fit_combination(member_years: list[Row], priors: str) -> Row:
    """Fits the hierarchical model to the members' series, and returns its stored results."""
    # These are slow to import, and a build with no new combination does not need them.
    import pandas as pd

    from sandbar.stats.hierarchical import combine_indices

    series = pd.DataFrame(member_years)
    fit = combine_indices(series, priors=priors)

    version_of_member = {row["index_id"]: row["member_version"] for row in member_years}
    members = []
    for index_id, process_sd in fit.process_sd.items():
        members.append({"index_id": index_id, "member_version": version_of_member[index_id], "process_sd": process_sd})

    # Each member has its own unit, so its series is stored relative to its own mean.
    member_means = series.groupby("index_id")["estimate"].transform("mean")
    series["estimate"] /= member_means
    return {
        "combined": fit.years.to_dict("records"),
        "combined_members": members,
        "combined_series": series.to_dict("records"),
        # Arrow turns each NaN of these tables into a null.
        "health": pa.Table.from_pandas(fit.health).to_pylist(),
        "sensitivities": pa.Table.from_pandas(fit.sensitivities).to_pylist(),
    }
