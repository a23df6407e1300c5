"""`sandbar check`: every fault of the settings and the files at once, and then what was understood."""

from argparse import Namespace
from collections.abc import Iterator

from sandbar import paths
from sandbar.errors import Faults, SandbarError
from sandbar.output.text_table import aligned
from sandbar.pipeline.quality.input_check import ADVICE, describe_bad_rows
from sandbar.pipeline.running.dry_run import dry_run
from sandbar.warehouse.notices import notices
from sandbar.warehouse.relations import quoted, where
from sandbar.warehouse.rendering import Renderer

BAD_VALUES_SHOWN = 200
SPECIES_SHOWN = 12

REFUSALS = """
    select index_id || ': ' || message from quality.unmatched_species where leaves_no_species
    union all select survey_id || ': ' || message from quality.program_notices where severity = 'error'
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
        survey_id, origin, count(*), min(year), max(year), coalesce(any_value(species.n), 0),
        coalesce(any_value(species.names[:{SPECIES_SHOWN}]), [])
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
    data = options.data.expanduser() if options.data else paths.data_folder()
    models = dry_run(data, options.warehouse, faults := Faults())
    models.build("raw_files")
    n_shown = len(messages := faults.messages())
    print(*messages, sep="\n", end="\n" * bool(messages))
    stopping = (
        models.table("quality_bad_rows").filter("stops_build") if models.table("raw_rows").limit(1).fetchall() else None
    )
    problems = faults.messages()[n_shown:]
    if stopping is not None and (report := describe_bad_rows(stopping.filter(_worth_saying(faults)), BAD_VALUES_SHOWN)):
        problems.append(f"{report}\n{ADVICE}")
    if not faults.errors:
        for model in ("quality_warnings", "quality_screening"):
            models.build(model)
        problems += [line for (line,) in models.connection.execute(REFUSALS).fetchall()]
        problems += _members_apart(models)
        print(*problems, *notices(models.connection), sep="\n")
        _show_understanding(models)
    else:
        print(*problems, sep="\n", end="\n" * bool(problems))
    if faults.errors or problems:
        raise SandbarError("A build would stop. Put the faults above right, and check again.")


def _members_apart(models: Renderer) -> Iterator[str]:
    if not models.table("config_combinations").fetchall():
        return
    from sandbar.stats.hierarchical import require_shared_years

    for name, years in models.connection.sql(MEMBER_YEARS).to_arrow_table().to_pandas().groupby("combination_id"):
        try:
            require_shared_years(years)
        except SandbarError as error:
            yield f"{name}: {error}"


def _worth_saying(faults: Faults) -> str:
    """Where a file or a column could not be read, the rows that miss it would all be at fault too."""
    is_damaged = f"regexp_matches({quoted(chr(10).join(faults.messages()))}, '[/\\\\]' || survey_id || '[/\\\\:]')"
    return f"not {is_damaged} or reason in (select reason from staging.stg_readings)"


def _show_understanding(models: Renderer) -> None:
    years, indices = models.connection.sql(YEARS), models.table("config_index_settings")
    for survey_id, origin, n_sets, first, last, n_species, names in models.connection.execute(SURVEYS).fetchall():
        label = f"{survey_id} (SYNTHETIC DATA)" if origin == "synthetic" else survey_id
        print(f"\n{label}: {n_sets:,} sets, {first} to {last}, {n_species:,} species")
        print(f"Species (sets with a catch): {', '.join(names)}{', ...' * (n_species > len(names))}")
        own = where(indices, "survey_id", survey_id).order("index_id").select("index_id, cpue_unit, has_targeting")
        for index_id, unit, has_targeting in own.fetchall():
            rows = where(years, "index_id", index_id).select("* exclude (index_id)").order("year")
            print(f"\n{index_id}, in {unit}{', before targeting' * has_targeting}")
            print(aligned(rows.columns, rows.fetchall()))
