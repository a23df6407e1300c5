"""This module prints what `sandbar check` understood: how rows became sets, and each index's catch and effort."""

from sandbar.output.text_table import aligned
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.survey.fields import ATTRIBUTE_PREFIX, COLUMN_NAMES
from sandbar.survey.schema import EFFORTS, Index, Survey
from sandbar.warehouse.relations import Row, rows_of, where
from sandbar.warehouse.rendering import Renderer
from sandbar.words import count_of, listed

SPECIES_SHOWN = 12

# With a column for each species, one line of a file is several rows of raw.rows.
ROW_COUNTS = """
    select survey_id, input_table, count(distinct (file_id, line)) as n_rows, count(distinct set_id) as n_sets
    from staging.stg_read_rows group by all
"""
SURVEYS = f"""
    with caught as (
        select survey_id, species, count(*) filter (where coalesce(greatest(count, weight_kg), 1) > 0) as n_sets
        from core.catches group by all
    ),
    species as (
        select survey_id, count(*) as n, list(printf('%s (%d)', species, n_sets) order by n_sets desc, species) as names
        from caught group by all
    )
    select
        survey_id,
        origin,
        count(*) as n_sets,
        min(year) as first_year,
        max(year) as last_year,
        coalesce(any_value(species.n), 0) as n_species,
        coalesce(any_value(species.names[:{SPECIES_SHOWN}]), []) as commonest_species
    from core.sets left join species using (survey_id) group by all order by all
"""
YEARS = """
    select
        index_id, year, count(*) as sets,
        count(*) filter (where is_used) as used,
        count(*) filter (where is_used and catch > 0) as positive,
        sum(catch) filter (where is_used) as catch,
        sum(effort) filter (where is_used) as effort,
        avg(cpue) filter (where is_used) as "mean CPUE"
    from (
        select *, (index_id, set_id) not in (select (index_id, set_id) from quality.screening) as is_used
        from analysis.catch_rates inner join core.sets using (survey_id, set_id)
    )
    group by all
"""


def show_what_was_understood(models: Renderer) -> None:
    settings = surveys_in(models.table("config_surveys"))
    indices = models.table("config_index_settings").select("survey_id, index_id, cpue_unit, has_targeting")
    for survey in rows_of(models.connection.sql(SURVEYS)):
        survey_id = survey["survey_id"]
        _show_survey(survey)
        _show_rows(models, survey_id, settings[survey_id])
        for index in rows_of(where(indices, "survey_id", survey_id).order("index_id")):
            _show_index(models, settings[survey_id], index)


def _show_survey(survey: Row) -> None:
    label = survey["survey_id"]
    if survey["origin"] == "synthetic":
        label += " (SYNTHETIC DATA)"
    years = f"{survey['first_year']} to {survey['last_year']}"
    print(f"\n{label}: {survey['n_sets']:,} sets, {years}, {survey['n_species']:,} species")
    species = list(survey["commonest_species"])
    if survey["n_species"] > len(species):
        species.append("...")
    print(f"Species (sets with a catch): {', '.join(species)}")


def _show_rows(models: Renderer, survey_id: str, survey: Survey) -> None:
    counts = {
        row["input_table"]: row for row in rows_of(where(models.connection.sql(ROW_COUNTS), "survey_id", survey_id))
    }
    if sets := counts.get("sets"):
        key = "each row being a set"
        if "set_id" in survey.sets.columns:
            key = f"told apart by {_source_of(survey, 'sets', 'set_id')}"
        print(f"Sets: {count_of(sets['n_rows'], 'row')} became {count_of(sets['n_sets'], 'set')}, {key}")
    for table in ("catches", "lengths"):
        if rows := counts.get(table):
            print(f"{table.capitalize()}: {count_of(rows['n_rows'], 'row')}, of {count_of(rows['n_sets'], 'set')}")


def _describe_catch(survey: Survey, index: Index) -> str:
    if index.length_cm:
        return "the number of animals in the lengths that are within `length_cm`"
    if survey.has("catches", index.cpue.of):
        return f"the {index.cpue.of} in {_source_of(survey, 'catches', index.cpue.of)}"
    return "one animal for each row of the catches"


def _describe_effort(survey: Survey, index: Index) -> str:
    effort = index.cpue.effort
    if effort == "sets":
        return "one for each set"
    if effort not in EFFORTS:
        return _source_of_set_column(survey, effort)
    sources = [_source_of_set_column(survey, column) for column in EFFORTS[effort]]
    return f"{effort.replace('_', ' ')}, from {listed(sources)}"


def _source_of_set_column(survey: Survey, name: str) -> str:
    """Says where a column of core.sets, or an attribute, comes from."""
    if name in survey.derived:
        return f"the program's own `{name}`"
    if name in survey.sets.formulas:
        return f"the formula `{survey.sets.formulas[name]}`"
    if name in survey.sets.attributes:
        return _source_of(survey, "sets", ATTRIBUTE_PREFIX + name)
    field = next((field for field, column in COLUMN_NAMES.items() if column == name), name)
    for table in ("catches", "sets"):
        if field in survey.columns_of(table):
            return _source_of(survey, table, field)
    if field == "soak":
        return f"the time from {_source_of_set_column(survey, 'start')} to {_source_of_set_column(survey, 'end')}"
    return f"`{name}`"


def _source_of(survey: Survey, table: str, field: str) -> str:
    """Names the headers that a field is read from, with their unit, and any formula that then replaces its value."""
    parts = []
    if column := survey.columns_of(table).get(field):
        headers = " + ".join(f"'{header}'" for header in column.column) or "each species' own column"
        parts.append(f"{headers} ({column.unit})" if column.unit else headers)
    if formula := survey.tables()[table].formulas.get(COLUMN_NAMES.get(field, field)):
        parts.append(f"the formula `{formula}`")
    return ", through ".join(parts)


def _show_index(models: Renderer, survey: Survey, index: Row) -> None:
    heading = f"{index['index_id']}, in {index['cpue_unit']}"
    if index["has_targeting"]:
        heading += ", before targeting"
    years = where(models.connection.sql(YEARS), "index_id", index["index_id"])
    years = years.select("* exclude (index_id)").order("year")
    print(f"\n{heading}")
    settings = survey.indices[index["index_id"]]
    print(f"Catch: {_describe_catch(survey, settings)}")
    print(f"Effort: {_describe_effort(survey, settings)}")
    print(aligned(years.columns, years.fetchall()))
