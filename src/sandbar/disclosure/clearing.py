"""This module decides which descriptive figures of the confidential surveys may leave, and records that they have.

A build does this once, for published/, the report and the exports alike. The last two then only read its decisions,
so they need not write to the warehouse, and they give the same answer years later.
"""

from duckdb import DuckDBPyConnection

from sandbar.disclosure.clearance import WIDE_BINS_CM, Clearances
from sandbar.disclosure.index_figures import IndexFigures, is_stratified
from sandbar.disclosure.record import Record
from sandbar.disclosure.survey_figures import SurveyFigures
from sandbar.stats.threads import one_thread
from sandbar.warehouse import has_table
from sandbar.warehouse.last_build import problem_of
from sandbar.warehouse.relations import Row, rows_of

# A version has left unchecked if its survey was open, or if the migration to format 3 gave it a blank clearance.
# Of two figures that cannot both leave, the first is kept. So an index comes before those that are `like` it.
_VERSIONS_TO_CLEAR = """
    with cleared as (
        select index_id, version, list(context_number) as contexts, count(cleared) = 0 as is_blank
        from history.clearances group by all
    )
    select versions.*, coalesce(cleared.is_blank, not stored.is_confidential) as has_left_unchecked
    from indices.versions
    inner join history.versions as stored using (index_id, version)
    left join cleared using (index_id, version)
    where versions.is_confidential and list_contains(cleared.contexts, versions.context_number) is not true
    order by (versions.settings ->> 'like') is not null, index_id, version desc
"""
_CONFIDENTIAL_SURVEYS = "select survey_id from config.surveys where is_confidential"
_SURVEYS_NEVER_CLEARED = f"""
    {_CONFIDENTIAL_SURVEYS} and survey_id not in (select survey_id from history.clearances where index_id is null)
"""


def clear_last_build(connection: DuckDBPyConnection, has_new_survey_tables: bool = True) -> None:
    """Clears the current versions and the surveys' own tables. Call it only for a build that has passed its checks.

    If the build has kept those tables of the build before it, only a survey with a new version is cleared again.
    """
    survey_ids = {survey_id for (survey_id,) in connection.execute(_CONFIDENTIAL_SURVEYS).fetchall()}
    if has_new_survey_tables:
        Clearances(connection).forget_surveys()
    else:
        survey_ids &= {
            version["survey_id"] for version in rows_of(connection.sql(_VERSIONS_TO_CLEAR)) if version["is_current"]
        }
    _clear(connection, survey_ids)


def clear_earlier_versions(connection: DuckDBPyConnection) -> None:
    """Clears only the versions that have already left unchecked. This suits a warehouse whose last build failed."""
    _clear(connection, built_survey_ids=set())


def record_tables_of_earlier_release(connection: DuckDBPyConnection) -> None:
    """Records the stations and lengths that an earlier release published, before a build replaces their sets."""
    if not has_table(connection, "analysis", "survey_sets") or problem_of(connection):
        return
    for (survey_id,) in connection.execute(_SURVEYS_NEVER_CLEARED).fetchall():
        record = Record(connection, survey_id)
        record.add_unchecked(SurveyFigures(connection, record, survey_id).sums_of_an_open_survey())
        record.save()


def _clear(connection: DuckDBPyConnection, built_survey_ids: set[str]) -> None:
    versions = rows_of(connection.sql(_VERSIONS_TO_CLEAR))
    for survey_id in sorted(built_survey_ids | {version["survey_id"] for version in versions}):
        own_versions = [version for version in versions if version["survey_id"] == survey_id]
        _clear_survey(connection, survey_id, own_versions, is_built=survey_id in built_survey_ids)


@one_thread
def _clear_survey(connection: DuckDBPyConnection, survey_id: str, versions: list[Row], is_built: bool) -> None:
    record = Record(connection, survey_id)
    survey = SurveyFigures(connection, record, survey_id) if is_built else None
    current = []
    earlier = []
    # A stratified index has nothing to show but descriptive figures, so it comes before the others.
    for version in sorted(versions, key=is_stratified, reverse=True):
        is_of_the_build = is_built and version["is_current"]
        if not (is_of_the_build or version["has_left_unchecked"]):
            continue
        index = IndexFigures(connection, record, version)
        if version["has_left_unchecked"]:
            record.add_unchecked(index.sums_of_an_open_survey())
            if survey:
                record.add_unchecked(survey.sums_of_stations_among(index.set_records))
        if is_of_the_build:
            current.append(index)
        else:
            earlier.append(index)

    _clear_in_order(current, survey)
    _clear_in_order(earlier, survey=None)

    record.save()
    clearances = Clearances(connection)
    for index in current + earlier:
        clearances.store_for_version(index.version, index.clearance)
    if survey:
        clearances.store_for_survey(survey_id, survey.clearance)


def _clear_in_order(indices: list[IndexFigures], survey: SurveyFigures | None) -> None:
    """Clears the figures that matter most to an assessment first. The sets of `survey` are those of the last build."""
    for index in indices:
        index.clear_years()
    for index in indices:
        index.clear_levels()
    if survey:
        survey.clear_length_years()
        survey.clear_stations()
        for index in indices:
            index.clear_rule_counts()
            index.clearance.stations = survey.clearance.stations
            index.clearance.length_years = survey.clearance.length_years

    for width_cm in WIDE_BINS_CM:
        for index in indices:
            index.clear_length_bins(width_cm)
    if survey:
        survey.clear_length_frequencies()
    for index in indices:
        index.clear_length_bins(1)
        index.clear_map_cells()
