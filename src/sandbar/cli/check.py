"""`sandbar check`: every fault of the settings and the files at once, and then what was understood."""

from argparse import Namespace
from collections.abc import Iterator

from sandbar.errors import Faults, SandbarError
from sandbar.output.text_table import aligned
from sandbar.pipeline.quality.input_check import ADVICE, describe_bad_rows
from sandbar.pipeline.running.dry_run import dry_run
from sandbar.projects import current_project
from sandbar.projects.programs import check_programs
from sandbar.warehouse.notices import notices
from sandbar.warehouse.relations import Row, quoted, rows_of, where
from sandbar.warehouse.rendering import Renderer

BAD_VALUES_SHOWN = 200
SPECIES_SHOWN = 12

REFUSALS = """
    select index_id || ': ' || message from quality.unmatched_species where leaves_no_species
    union all select survey_id || ': ' || message from quality.program_notices where severity = 'error'
    union all select survey_id || ': ' || rule || ': ' || message from quality.expectation_results
    where severity = 'critical' and not success
    order by 1
"""
MEMBER_YEARS = """
    with years as (
        select distinct index_id, year from analysis.sets where cpue > 0
        union all select 'papers.' || index_id, year from papers.indices where cv is not null
    )
    select combination_id, index_id, year from config.combinations inner join years using (index_id)
    where kind <> 'file'
    union all select combination_id, index_id, unnest(rows).year from config.combinations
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


def run(options: Namespace) -> None:
    check_programs(current_project())
    faults = Faults()
    models = dry_run(options.data, options.warehouse, faults)
    models.build("raw_files")
    # Faults of the settings are shown at once, because reading the rows can take a while.
    early_messages = faults.messages()
    _print_lines(early_messages)

    bad_rows_report = _bad_rows_report(models, faults)
    problems = faults.messages()[len(early_messages) :]
    if bad_rows_report:
        problems.append(f"{bad_rows_report}\n{ADVICE}")

    if faults.errors:
        _print_lines(problems)
    else:
        models.build("quality_warnings")
        models.build("quality_screening")
        problems += [line for (line,) in models.connection.execute(REFUSALS).fetchall()]
        problems += _combinations_without_shared_years(models)
        _print_lines([*problems, *notices(models.connection)])
        _show_what_was_understood(models)
    if faults.errors or problems:
        raise SandbarError("A build would stop. Put the faults above right, and check again.")


def _print_lines(lines: list[str]) -> None:
    for line in lines:
        print(line)


def _bad_rows_report(models: Renderer, faults: Faults) -> str | None:
    """Describes the values that would stop a build.

    Where a file or a column could not be read, every row that misses it would be at fault too. So of a survey
    with such a fault, only the values that cannot be parsed are listed.
    """
    if not models.table("raw_rows").limit(1).fetchall():
        return None
    bad_rows = models.table("quality_bad_rows").filter("stops_build")
    messages = quoted("\n".join(faults.messages()))
    survey_has_a_fault = f"regexp_matches({messages}, '[/\\\\]' || survey_id || '[/\\\\:]')"
    is_unparsed = "reason in (select reason from staging.stg_readings)"
    return describe_bad_rows(bad_rows.filter(f"not {survey_has_a_fault} or {is_unparsed}"), BAD_VALUES_SHOWN)


def _combinations_without_shared_years(models: Renderer) -> Iterator[str]:
    if not models.table("config_combinations").fetchall():
        return
    from sandbar.stats.hierarchical import require_shared_years

    member_years = models.connection.sql(MEMBER_YEARS).to_arrow_table().to_pandas()
    for combination_id, years in member_years.groupby("combination_id"):
        try:
            require_shared_years(years)
        except SandbarError as error:
            yield f"{combination_id}: {error}"


def _show_what_was_understood(models: Renderer) -> None:
    indices = models.table("config_index_settings").select("survey_id, index_id, cpue_unit, has_targeting")
    for survey in rows_of(models.connection.sql(SURVEYS)):
        _show_survey(survey)
        for index in rows_of(where(indices, "survey_id", survey["survey_id"]).order("index_id")):
            _show_years(models, index)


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


def _show_years(models: Renderer, index: Row) -> None:
    heading = f"{index['index_id']}, in {index['cpue_unit']}"
    if index["has_targeting"]:
        heading += ", before targeting"
    years = where(models.connection.sql(YEARS), "index_id", index["index_id"])
    years = years.select("* exclude (index_id)").order("year")
    print(f"\n{heading}")
    print(aligned(years.columns, years.fetchall()))
