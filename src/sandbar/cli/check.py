"""`sandbar check`: every fault of the settings and the files at once, and then what was understood."""

from argparse import Namespace
from collections.abc import Iterator

from sandbar.cli.check_summary import show_what_was_understood
from sandbar.errors import Faults, SandbarError
from sandbar.pipeline.quality.input_check import BadRowsReport, describe_bad_rows
from sandbar.pipeline.running.dry_run import dry_run
from sandbar.projects import current_project
from sandbar.projects.programs import check_programs
from sandbar.warehouse.notices import notices
from sandbar.warehouse.relations import quoted
from sandbar.warehouse.rendering import Renderer

LINES_SHOWN = 200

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
        problems.append(f"{bad_rows_report.faults}\n{bad_rows_report.advice}")

    if faults.errors:
        _print_lines(problems)
    else:
        models.build("quality_warnings")
        models.build("quality_screening")
        problems += [line for (line,) in models.connection.execute(REFUSALS).fetchall()]
        problems += _combinations_without_shared_years(models)
        warnings = notices(models.connection)
        if bad_rows_report:
            # These would only count the bad rows again.
            warnings = [warning for warning in warnings if not warning.endswith("see quality.bad_rows")]
        # A bad row or a refusal above would bring on faults of the fit that are not the user's to mend.
        if not problems:
            problems, too_little_data = _faults_of_fits(models)
            warnings += too_little_data
        _print_lines([*problems, *warnings])
        show_what_was_understood(models)
    if faults.errors or problems:
        raise SandbarError("A build would stop. Put the faults above right, and check again.")


def _print_lines(lines: list[str]) -> None:
    for line in lines:
        print(line)


def _bad_rows_report(models: Renderer, faults: Faults) -> BadRowsReport | None:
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
    bad_rows = bad_rows.filter(f"not {survey_has_a_fault} or {is_unparsed}")
    return describe_bad_rows(bad_rows, models.table("raw_files"), models.table("raw_rows"), LINES_SHOWN)


def _faults_of_fits(models: Renderer) -> tuple[list[str], list[str]]:
    """Returns the lines for the indices that would stop a build, and for those that it would leave unfitted."""
    # The statistics are slow to import, and a check that ends at the files does not need them.
    from sandbar.pipeline.quality.fit_checks import find_fit_faults

    errors = []
    warnings = []
    for fault in find_fit_faults(models):
        if fault.stops_build:
            errors.append(f"{fault.index_id}: {fault.message}")
        else:
            warnings.append(f"Warning: {fault.index_id}: will not be fitted: {fault.message}")
    return errors, warnings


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
