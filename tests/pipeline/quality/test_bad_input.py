"""Values that must stop a build, or be excluded by name."""

import pandas as pd
import pytest
from building import made_up_settings, made_up_survey, write_survey


def spoiled(place, name, **extra):
    """Line 2 of sets.csv is set 1, and so on."""
    sets, catches = (table.astype(object) for table in made_up_survey())
    sets.loc[0, "Hooks"], sets.loc[1, "Lat"], sets.loc[2, "Date"], sets.loc[3, "Date"] = (
        "5O",
        128,
        "2001-02-30",
        "",
    )
    sets.loc[9, "Hooks"], sets.loc[10, "Area"], sets.loc[11, "Soak"] = 0, "NA", -99
    sets = pd.concat([sets, sets.iloc[[4]].assign(Soak=71)])
    faults = [(6, "Sandbar shark", -9), (7, "", 2), (8, "Sandbar shark", 1.5), (999, "Sandbar shark", 1)]
    fine = [(13, "Sandbar shark", ""), (14, "Tiger shark", "")]
    catches = pd.concat([pd.DataFrame(faults + fine, columns=catches.columns), catches])
    write_survey(place.data / name, made_up_settings(name) | {"missing": [-99]} | extra, sets=sets, catches=catches)


@pytest.fixture(scope="module")
def stopped(new_workplace):
    place = new_workplace()
    spoiled(place, "a_spoiled")
    sets, catches = made_up_survey()
    early = sets[[day.day <= 12 and day.day != day.month for day in sets["Date"]]]
    early = early.assign(Date=[f"{day:%d/%m/%Y}" for day in early["Date"]])
    lenient = made_up_settings(None) | {"on_bad_rows": "exclude"}
    write_survey(place.data / "b_ambiguous", lenient, sets=early, catches=catches.head(0))
    write_survey(place.data / "c_copied", lenient, sets=sets, catches=catches, catches_copy=catches)
    folder = write_survey(place.data / "d_grouped", lenient, sets=sets)
    (folder / "catches.csv").write_text("Set;Species;Count\n1;Sandbar shark;1.200\n", encoding="utf-8")
    stated = made_up_settings(None)
    stated["sets"]["columns"]["date"] = {"column": "Date", "format": "%d/%m/%Y"}
    write_survey(place.data / "e_stated", stated, sets=early, catches=catches.head(0))
    return place, place.sandbar("build", "--data", "data", succeeds=False)


def test_each_bad_value_is_listed_with_its_file_line_and_column(stopped):
    place, output = stopped
    expected = [
        ("catches.csv", 2, "Count", "-9"),
        ("catches.csv", 3, "Species", ""),
        ("catches.csv", 4, "Count", "1.5"),
        ("catches.csv", 5, "Set", "999"),
        ("sets.csv", 2, "Hooks", "5O"),
        ("sets.csv", 3, "Lat", "128"),
        ("sets.csv", 4, "Date", "2001-02-30"),
        ("sets.csv", 5, "Date", ""),
        ("sets.csv", 6, "Soak", str(made_up_survey()[0]["Soak"][4])),
        ("sets.csv", 242, "Soak", "71"),
    ]
    assert (
        place.rows(
            "select file, line, column_name, value from quality.bad_rows where survey_id = 'a_spoiled' order by all"
        )
        == expected
    )
    for file, line, column, value in expected:
        assert f"a_spoiled/{file}, line {line}, column {column}: '{value}'" in output


def test_the_console_says_a_recurring_fault_once_without_a_traceback_and_nothing_is_published(stopped):
    place, output = stopped
    ((total,),) = place.rows("select count(*) from quality.bad_rows")
    assert f"{total} bad values in the input" in output
    ((n_ambiguous,),) = place.rows("select count(*) from quality.bad_rows where survey_id = 'b_ambiguous'")
    assert output.count("b_ambiguous/") == 1
    assert f"(and {n_ambiguous - 1} more in this column); set `format`" in output
    assert "Traceback" not in output
    assert not place.published.exists()


@pytest.mark.parametrize(
    ("survey_id", "words"),
    [("b_ambiguous", "set `format`"), ("c_copied", "count twice"), ("d_grouped", "decimal_comma")],
)
def test_what_is_ambiguous_stops_the_build_even_when_bad_rows_are_excluded(stopped, survey_id, words):
    found = stopped[0].rows(
        f"select distinct stops_build, contains(reason, '{words}') "
        f"from quality.bad_rows where survey_id = '{survey_id}'"
    )
    assert found == [(True, True)]


def test_a_stated_format_settles_day_and_month(stopped):
    dates = dict(stopped[0].rows("select set_id::int, set_date from staging.stg_sets where survey_id = 'e_stated'"))
    assert len(dates) > 20
    assert dates.items() <= made_up_survey()[0].set_index("Set")["Date"].to_dict().items()


@pytest.fixture(scope="module")
def went_on(new_workplace):
    place = new_workplace()
    spoiled(place, "lenient", on_bad_rows="exclude")
    sets, catches = made_up_survey()
    catches.loc[catches.query("Species == 'Sandbar shark'").index[-1], "Species"] = "Sanbar shark"
    settings = made_up_settings("typo")
    settings["indices"]["typo"]["species"] = "Sandbar shrak"
    settings["indices"]["partly"] = {"species": ["Sandbar shark", "Tigre shark"], "factors": {}}
    settings["indices"]["one_year"] = {
        "species": "Sandbar shark",
        "rules": {"y": {"column": "year", "max": 2001}},
    }
    write_survey(
        place.data / "other",
        settings,
        sets=sets,
        catches=catches[catches["Set"] > 30],
        catch_2001=catches.head(9),
    )
    return place, place.build(succeeds=False)


def test_an_excluded_set_is_named_and_never_counted_as_a_zero(went_on):
    place, _ = went_on
    found = place.rows(
        "select rule, list(set_id::int order by set_id::int) from quality.exclusions "
        "where index_id = 'lenient' group by 1"
    )
    assert dict(found) == {
        "bad_row": [1, 2, 3, 4, 5, 6, 7, 8, 999],
        "no_effort": [1, 5, 10, 12],
        "soak": [5, 12],
        "missing_region": [11],
        "not_counted": [6, 8, 13],
    }
    assert place.rows("select n from indices.current where index_id = 'lenient' and year = 2001") == [(30 - 12,)]


def test_a_species_that_matches_nothing_is_an_error_that_stops_no_other_index(went_on):
    place, output = went_on
    assert "species 'Sandbar shrak' matches nothing in the catches; the nearest names are 'Sandbar shark'" in output
    assert dict(place.rows("select index_id, severity from indices.status")) == {
        "lenient": None,
        "partly": None,
        "one_year": "warning",
        "typo": "error",
    }
    assert place.rows("select distinct index_id from indices.current order by 1") == [
        ("lenient",),
        ("partly",),
    ]
    assert not place.published.exists()


def test_signs_of_incomplete_input_are_warnings_on_the_console(went_on):
    place, output = went_on
    warnings = dict(place.rows("select check_name, message from quality.warnings"))
    assert set(warnings) == {
        "lost_sets",
        "effort_counted_once",
        "unplaced_rows",
        "unread_file",
        "year_without_catches",
        "unmatched_species",
        "similar_species",
    }
    assert all(message in output for message in warnings.values())
