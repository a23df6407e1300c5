"""The synthetic example through the whole pipeline. It demonstrates; it does not reproduce a paper."""

import re

import duckdb
import pandas as pd
import pytest

from example.__main__ import write_example
from sandbar import paths
from sandbar.errors import Faults
from sandbar.pipeline.running.dry_run import dry_run
from sandbar.pipeline.running.runner import target_folder
from sandbar.warehouse.rendering import table_of
from tools.reference_pages import data_dictionary, input_columns

SEEDS = paths.PROJECT / "dbt_project" / "seeds"
QUERIES = sorted((paths.PROJECT / "dbt_project" / "queries").glob("*.sql"))


def paper(name):
    return pd.read_csv(SEEDS / f"papers_{name}.csv")


def test_eight_synthetic_indices_are_fitted_without_warning_or_noise(example):
    assert example.rows("select count(*), min(origin), max(origin) from indices.status where is_fitted") == [
        (8, "synthetic", "synthetic")
    ]
    assert example.rows("select count(distinct (index_id, peel)) from indices.retrospective") == [(40,)]
    output = (example.folder / "output.txt").read_text(encoding="utf-8")
    assert "WARN=1 ERROR=0 SKIP=0" in output
    assert re.findall(r"Warning in test (\w+)", output) == ["indices_raise_no_concern"]
    assert "WARNING" not in output
    assert [line for line in output.splitlines() if not re.match(r"(\x1b\[0m)?\d\d:\d\d:\d\d", line)] == []


def test_sefsc_table_1_is_exact(example):
    ours, theirs = example.frame("from summaries.sefsc_table_1"), paper("sefsc_bll_stations")
    assert ours.iloc[:-1, :6].astype(int).to_numpy().tolist() == theirs.to_numpy().tolist()
    assert list(ours.iloc[-1, :6]) == ["Total", 1066, 1003, 2005, 1215, 5289]


def test_sefsc_table_2_has_exact_counts_and_lengths_within_half_a_centimetre(example):
    ours, theirs = example.frame("from summaries.sefsc_table_2 where n_sets > 0"), paper("sefsc_bll_lengths")
    assert ours.iloc[:-1, :5].astype(int).to_numpy().tolist() == theirs.iloc[:, :5].to_numpy().tolist()
    assert abs(ours.iloc[:-1, 5:9].to_numpy() - theirs.iloc[:, 5:9].to_numpy()).max() <= 0.5
    total = ours.iloc[-1]
    assert list(total[["n_sets", "n_collected", "n_measured", "n_estimated"]]) == [5289, 2110, 1508, 596]
    assert [total["mean_length_cm"], total["mean_of_yearly_means_cm"]] == [153.9, 151.6]


def test_sefsc_appendix_table_1_has_exact_counts_and_cpue_within_2_percent(example):
    ours, theirs = example.frame("from summaries.sefsc_appendix_table_1"), paper("sefsc_bll_factors")
    assert ours.iloc[:, :5].to_numpy().tolist() == theirs.iloc[:, :5].to_numpy().tolist()
    assert list(ours["mean_cpue"]) == pytest.approx(list(theirs["mean_cpue"]), rel=0.02)


def test_sefsc_cvs_are_within_10_percent_of_table_4(example):
    ours = example.frame("from summaries.sefsc_table_4 where cv is not null")
    assert list(ours["cv"]) == pytest.approx(list(paper("indices").query("index_id == 'sefsc_bll'")["cv"]), rel=0.1)


def test_sefsc_table_3_and_the_peels_have_the_papers_shape(example):
    first_run = (
        "select binomial_num_df, binomial_den_df, lognormal_den_df from summaries.sefsc_table_3 where model_run = 1"
    )
    assert example.rows(first_run) == [(df, 5218, 1013) for df in (28, 1, 1, 3, 1)]
    for peel, theirs in paper("sefsc_bll_retrospective").groupby("peel"):
        ours = example.frame(f"from summaries.sefsc_appendix_table_{peel + 1}")
        assert list(ours.dropna(subset="dl_index")["survey_year"]) == list(theirs["year"])
        assert list(ours.query("remark == 'Removed'")["survey_year"]) == list(range(2026 - peel, 2026))


def test_sets_and_positives_by_year_are_the_papers_wherever_those_agree(example):
    both = paper("indices").merge(
        example.frame("from indices.current"), "left", ["index_id", "year"], suffixes=("_paper", "")
    )
    positives = both["n_positive_paper"].fillna((both["n_paper"] * both["proportion_positive_paper"]).round())

    def where(differs):
        return both[differs][["index_id", "year"]].to_numpy().tolist()

    # The young-of-the-year table has fewer sets than the juvenile one, which it should contain.
    assert where(both["n"] != both["n_paper"]) == [["coastspan_ne_yoy", year] for year in range(2002, 2006)]
    # Its positives exceed the juvenile table's by more than the Eastern Shore has sets.
    assert where(positives.notna() & (both["n_positive"] != positives)) == [
        ["coastspan_ne_yoy", 2022],
        ["coastspan_ne_yoy", 2024],
    ]


def test_every_rule_removes_its_planted_sets(example):
    rules = example.rows("""
        select settings.index_id, rule from config.rules join config.index_settings as settings using (survey_id)
        where coalesce(rules.index_id, settings.index_id) = settings.index_id
    """)
    assert len(rules) == 33
    expected = {(index_id, f"planted-{rule}-{number}", rule) for index_id, rule in rules for number in (1, 2, 3)}
    assert expected - set(example.rows("from quality.exclusions")) == set()
    assert example.rows("from quality.exclusions where rule = 'targeting'")


def test_great_expectations_counts_incoming_failures_and_passes_the_analysis_sets(example):
    incoming = """
        select rule, unexpected_count from quality.expectation_results
        where survey_id = 'sefsc_bll' and index_id is null
    """
    assert dict(example.rows(incoming)) == dict.fromkeys(
        ["operation", "cssp_splice", "us_waters", "soak", "hooks", "depth"], 3
    )
    checked = (
        "select count(distinct index_id), bool_and(success) from quality.expectation_results where index_id is not null"
    )
    assert example.rows(checked) == [(8, True)]


def test_the_logbook_reports_whole_pounds_per_hook(example):
    trips, landings = (
        pd.read_csv(paths.EXAMPLE_DATA / "logbook" / f"{name}_synthetic.csv") for name in ("sets", "catches")
    )
    trip = landings.query("SPECIES == 'CARCHARHINUS PLUMBEUS'").merge(trips).iloc[0]
    assert trip["CONDITION"] == "D"
    ((cpue,),) = example.rows(f"select cpue from analysis.sets where set_id = '{trip['TRIP_ID']}'")
    assert cpue == pytest.approx(1.39 * trip["POUNDS"] / (trip["SETS"] * trip["HOOKS_PER_SET"]))


def test_synthetic_data_never_counts_as_reproducing_a_paper(example):
    assert example.rows("select count(distinct index_id), count(is_reproduced) from indices.versus_published") == [
        (8, 0)
    ]


@pytest.mark.parametrize("query", QUERIES, ids=lambda path: path.stem)
def test_the_analyst_query_returns_rows(example, query):
    assert example.rows(query.read_text(encoding="utf-8"))


@pytest.mark.parametrize("database", ["warehouse.duckdb", "published/indices.duckdb"])
def test_every_table_and_column_has_a_stored_description(example, database):
    described = example.rows(
        """
        select table_name, comment from duckdb_tables()
        union all select view_name, comment from duckdb_views() where not internal
        union all select table_name || '.' || column_name, comment from duckdb_columns()
        -- A stored result is described by the model that shows it.
        where not internal
            and not (table_name in ('fits', 'versions', 'contexts', 'combinations') and data_type like 'STRUCT%')
        """,
        example.folder / database,
    )
    assert len(described) > 400
    assert [name for name, comment in described if not comment] == []


def test_the_committed_example_is_what_the_generator_writes(tmp_path):
    write_example(tmp_path)
    written, committed = (
        {path.relative_to(root): path.read_text(encoding="utf-8") for path in root.rglob("*.*")}
        for root in (tmp_path, paths.EXAMPLE_DATA)
    )
    assert [name for name in written | committed if written.get(name) != committed.get(name)] == [], (
        "run `make generated`"
    )


def test_the_generated_pages_are_not_stale(example):
    docs = paths.PROJECT / "docs"
    dictionary = data_dictionary(target_folder(example.warehouse) / "manifest.json", example.warehouse)
    assert (docs / "dictionary.md").read_text(encoding="utf-8") == dictionary, "run `make generated`"
    assert (docs / "program-files.md").read_text(encoding="utf-8") == input_columns(), "run `make generated`"


def test_plain_jinja_and_dbt_give_the_same_tables(example):
    models = dry_run(paths.EXAMPLE_DATA, example.warehouse, Faults())
    # The dry run leaves targeting to the build, so it is given the build's.
    with duckdb.connect(example.warehouse, read_only=True) as connection:
        targeting = connection.table("analysis.targeting").to_arrow_table()
    models.python_models["analysis_targeting"] = lambda: targeting
    # meta_publication reads a source.
    for model in ("quality_warnings", "analysis_inputs", "summaries_lengths", "meta_publication"):
        models.build(model)

    models.connection.execute(f"attach '{example.warehouse}' as by_dbt (read_only)")
    built = "select table_schema, table_name from information_schema.tables where table_catalog = 'memory'"
    tables = {f'{schema}."{name}"' for schema, name in models.connection.execute(built).fetchall()}
    # Only a build runs Sandbar's own expectations.
    tables -= {table_of("quality_expectation_results")}
    assert len(tables) > 50
    for table in sorted(tables):
        differences = f"""
            (from memory.{table} except all from by_dbt.{table})
            union all (from by_dbt.{table} except all from memory.{table})
        """
        assert models.connection.execute(differences).fetchall() == [], table
