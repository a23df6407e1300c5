from building import made_up_settings, made_up_survey, write_survey

from sandbar.pipeline.quality.rule_suites import check_rules
from sandbar.pipeline.quality.validator import Validator
from sandbar.survey.schema import Rule


def test_a_200_minute_soak_let_past_the_sql_is_stopped_by_great_expectations(new_workplace):
    place = new_workplace()
    project = place.copy_project()
    rule = project / "models_sql" / "quality" / "quality_rule_failures.sql"
    rule.write_text(
        f"select * from ({rule.read_text(encoding='utf-8')}) where value is distinct from '200.0'", encoding="utf-8"
    )

    sets, catches = made_up_survey()
    write_survey(place.data / "sound", made_up_settings("sound"), sets=sets, catches=catches)
    sets.loc[7, "Soak"] = 200
    write_survey(place.data / "leaky", made_up_settings("leaky"), sets=sets, catches=catches)
    output = place.build(succeeds=False, project=project)

    assert place.rows("select count(*) from analysis.sets where index_id = 'leaky' and set_id = '8'") == [(1,)]
    failed = """
        select index_id, rule, unexpected_count from quality.expectation_results
        where not success and stage = 'analysis'
    """
    assert place.rows(failed) == [("leaky", "soak", 1)]
    assert "Great Expectations stopped the fit: soak" in output
    assert "Failure in test great_expectations_and_sql_fail_the_same_sets" in output
    assert place.rows("select index_id from history.versions") == [("sound",)]
    assert not place.published.exists()


def test_a_check_that_crashed_has_not_passed():
    sets = made_up_survey()[0]
    (result,) = check_rules(Validator(), "crash", sets, [("area", Rule(column="Area", max=3))], are_analysis_sets=False)
    assert (result["success"], result["unexpected_count"]) == (False, None)
    assert "expect_column_values_to_be_between failed" in result["message"]


def test_rules_that_share_a_column_are_each_counted():
    sets = made_up_survey()[0].head(4).assign(Soak=[40, 80, None, 81])
    rules = [
        ("a", Rule(column="Soak", max=80)),
        ("b", Rule(column="Soak", max=80)),
        ("c", Rule(column="Soak", above=40)),
    ]
    results = check_rules(Validator(), "shared", sets, rules, are_analysis_sets=False)
    assert [row["unexpected_count"] for row in results] == [2, 2, 2]
