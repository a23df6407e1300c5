"""Sentences and captions that must agree with the version that they describe.

Where the example has no such index, a test plants settings or tables in a copy of one that it has.
"""

from dataclasses import replace

import docx
import numpy as np
import pandas as pd
import pytest

from sandbar import warehouse
from sandbar.cli.diff import _with_reasons_for_removal
from sandbar.disclosure import Outlet
from sandbar.report.authored.quotations import Quoter
from sandbar.report.data import ReportData
from sandbar.report.document import Document, Section, plain, text_of
from sandbar.report.formats.word import write_word
from sandbar.report.messages import message_in_words
from sandbar.report.paper import sections_of
from sandbar.report.prose.citing import Citer
from sandbar.report.prose.prediction import prediction_sentences
from sandbar.report.tables.model import model_tables
from sandbar.report.tables.rule_flow import removed_by_counts_alone, rule_flow_table
from sandbar.report.titles import paper_title
from sandbar.stats.method import Factor
from sandbar.survey.schema import Survey
from sandbar.verdict.stored import Finding
from sandbar.verdict.wording import concern_sentences
from sandbar.warehouse.versions import choose_versions

SURVEY_WITH_DOMAIN = {
    "species": "cod",
    "sets": {"files": "tows.csv", "columns": {"year": "year"}, "attributes": {"region": "region", "gear": "gear"}},
    "catches": {"files": "tows.csv", "columns": {"count": {"by_species": {"cod": "cod"}}}},
    "domain": {"files": "strata.csv", "columns": {"area": "km2"}, "attributes": {"region": "region"}},
    "indices": {"cod": {"cpue": {"effort": "sets"}}},
}


@pytest.fixture(scope="module")
def indices(example):
    with warehouse.connect(example.warehouse) as connection:
        outlet = Outlet(connection)
        yield {version.index_id: ReportData(outlet, version) for version in choose_versions(connection, [])}


def planted(data, settings=None, tables=None, **properties):
    """Returns a copy of an index's data with other settings, tables or cached properties."""
    copy = replace(data)
    vars(copy)["index"] = data.index.model_copy(update=settings)
    vars(copy)["_tables_read"] = data._tables_read | (tables or {})
    vars(copy).update(properties)
    return copy


def text_by_section(data):
    sections = sections_of(data, Citer([]), Quoter(data, Citer([])))
    return {section.title: " ".join(plain(text_of(block)) for block in section.paragraphs) for section in sections}


def with_finding(data, check_name, message, effect=None):
    return replace(data.verdict, concern="caution", findings=[Finding(check_name, "caution", effect, message, None)])


def test_an_index_far_above_its_nominal_mean_says_so_beside_its_figure_and_gives_the_cause(indices):
    data = indices["observer_research"]
    text = text_by_section(data)
    assert "the index is 2.5 times the nominal CPUE" in text["The index in brief"]

    # Finney's correction is a little less than the plain one, which is exp(variance / 2).
    variance = data.table("variance_components").set_index("component").loc["residual", "variance"]
    correction = float(text["The index"].split("back-transformed means by about ")[1].split(". ")[0])
    assert 0.8 < correction / np.exp(variance / 2) < 1
    assert "The sets with no catch lie below all the others" in text["The index"]
    assert "times the nominal" not in str(text_by_section(indices["sefsc_bll"]))


def test_the_two_aics_of_one_model_differ_as_the_caption_says(indices):
    data = indices["sefsc_bll"]
    fit = data.table("fit_statistics").set_index("submodel").loc["positive"]
    last_step = data.table("selection_steps").query("submodel == 'positive'").sort_values("step").iloc[-1]
    n_fixed_effects = len(data.table("coefficients").query("submodel == 'positive'"))
    assert last_step["aic"] - fit["aic"] == pytest.approx(2 * n_fixed_effects)

    captions = {table.name: table.caption for table in model_tables(data) if table}
    assert "The AIC in the selection of terms counts the fixed effects too" in captions["fit"]
    assert "slope, per unit" in captions["coefficients"]
    assert "interact" not in captions["coefficients"]


@pytest.mark.parametrize(
    ("n_sets_by_rule", "sentence"),
    [
        ({}, "No set was left out."),
        ({"no_effort": 2}, "A set was left out if it had an unreadable or impossible value, or lacked one that"),
        ({"stray_position": 1}, "A set was left out if its position lay so far from all the others that"),
    ],
)
def test_the_methods_tell_only_of_the_faults_that_left_some_set_out(indices, n_sets_by_rule, sentence):
    counts = pd.DataFrame(n_sets_by_rule.items(), columns=["rule", "n_sets"])
    text = text_by_section(planted(indices["sefsc_bll"], tables={"rule_counts": counts}))["Data"]
    assert sentence in text
    assert text.count("was left out") == 1


def test_a_penalty_is_told_of_and_a_small_move_is_not_given_as_the_reason_for_caution(indices):
    data = indices["sefsc_bll"]
    verdict = with_finding(data, "penalized_curves", "Curves with a penalty: depth_m (presence).", effect=0.02)
    text = text_by_section(planted(data, verdict=verdict))
    assert "The model for presence was therefore fitted with a penalty" in text["Index construction"]
    assert "Penalized curves (caution). Curves with a penalty: depth (presence)." in text["Diagnostics"]
    assert concern_sentences(verdict) == ["There is reason for caution: a curve could be fitted only with a penalty."]


def test_a_stratified_mean_is_described_as_one_and_not_as_a_model(indices):
    settings = {"model": "stratified", "factors": {"region": Factor()}}
    text = text_by_section(planted(indices["sefsc_bll"], settings))
    assert "stratified mean (Cochran 1977), with strata defined by region" in text["Index construction"]
    assert "The variance of the total" in text["Index construction"]
    assert "with the same strata" in text["Trends and checks"]


@pytest.mark.parametrize(
    ("has_domain", "term", "role", "is_zero"),
    [
        (False, "year:region", None, False),
        (False, "year:region", "catchability", True),
        (False, "region", None, True),
        (False, "region", "density", False),
        (True, "year:region", None, False),
        (True, "region", None, False),
        (True, "region", "catchability", True),
        (True, "year:gear", None, True),
        (True, "year:gear", "density", False),
        (True, "gear", "density", True),
    ],
)
def test_a_random_term_is_said_to_be_zero_only_where_its_role_makes_it_so(indices, has_domain, term, role, is_zero):
    """The cases are those of the table of roles in docs/models.md. The domain has region, and lacks gear."""
    data = planted(
        indices["sefsc_bll"],
        settings={"model": "tweedie", "factors": {term.removeprefix("year:"): Factor(role=role)}},
        tables={"terms": pd.DataFrame({"term": ["year", term], "is_random": [False, True]})},
        latest_survey=Survey.model_validate(SURVEY_WITH_DOMAIN),
        years=pd.DataFrame({"total": [1.0 if has_domain else np.nan]}),
    )
    text = " ".join(prediction_sentences(data))
    assert ("were set to zero" in text) == is_zero
    assert ("were kept in the prediction" in text) != is_zero


def test_a_set_without_a_key_is_named_by_its_row_and_one_with_a_key_keeps_it(indices):
    tables = {"input_files": pd.DataFrame({"file": ["tows.csv"]})}
    keyed = planted(indices["sefsc_bll"], tables=tables)
    numbered = planted(indices["sefsc_bll"], tables=tables, latest_survey=Survey.model_validate(SURVEY_WITH_DOMAIN))
    message = "Large: set tows:494 (38% of 2005), set tows:7 (21% of 2007)."
    assert message_in_words(keyed, message) == message
    assert message_in_words(numbered, message) == (
        "Large: the set in data row 494 of tows.csv (38% of 2005), the set in data row 7 of tows.csv (21% of 2007)."
    )


def test_a_title_does_not_name_the_species_twice(indices):
    data = indices["sefsc_bll"]
    version = replace(data.version, survey_name="Sound trawl survey, Pacific cod", species="Pacific cod")
    assert "from the Sound trawl survey, 1995" in paper_title(replace(data, version=version))


def test_the_counts_alone_give_the_running_total_unless_three_conditions_share_sets():
    def removed(*sets_by_rule):
        n_failed = pd.Series([number for sets in sets_by_rule for number in sets]).value_counts()
        rows = [(len(sets), sum(n_failed[number] == 1 for number in sets)) for sets in sets_by_rule]
        return removed_by_counts_alone(pd.DataFrame(rows, columns=["n_sets", "n_sets_only_this_rule"]))

    assert removed({1, 2}, {3}) == [2, 1]
    assert removed({1, 2, 3}, {9}, {2, 3, 4}) == [3, 1, 1]
    assert removed({1, 2}, {2, 3}, {3, 4}) is None


def test_a_confidential_index_has_a_running_total_only_if_no_count_is_held_back(indices):
    data = indices["observer_research"]
    [(n_sets,)] = data.outlet.connection.sql("select count(*) from core.sets where survey_id = 'observer'").fetchall()
    rows = rule_flow_table(data).rows
    assert [int(rows[0][-1]), int(rows[-1][-1])] == [n_sets, 1636]

    counts = data.table("rule_counts")
    for shown_counts in (counts.head(1), counts.assign(n_sets_only_this_rule=[0, None])):
        assert "Remaining" not in rule_flow_table(planted(data, tables={"rule_counts": shown_counts})).headers


def test_a_confidential_index_names_the_factor_that_it_dropped_and_says_what_a_passed_check_looked_for(indices):
    data = indices["logbook"]
    assert "left out season, whose sampling shifted" in text_by_section(data)["The index in brief"]
    messages = data.table("health").set_index("check_name")["message"]
    assert not messages.str.contains(r"\d").any()
    assert messages["mohns_rho"] == "The check passed. It tests whether the retrospective pattern was strong."


def test_diff_names_the_rule_that_removed_a_set(indices):
    data = indices["sefsc_bll"]
    removed_sets = data.outlet.connection.sql("""
        select 'removed' as change, set_id, year, null::varchar as detail
        from core.sets where survey_id = 'sefsc_bll' and set_id like 'planted-soak-%'
    """)
    reasons = _with_reasons_for_removal(data.outlet.connection, removed_sets, data.version)
    assert reasons.select("detail").fetchall() == [("fails soak",)] * 3


def test_word_cannot_break_a_line_after_a_minus_sign(tmp_path):
    text = "No clear change (-54%; 95% limits -89% to +94%) in a delta-lognormal index."
    write_word(Document("Title", "", [], [], [Section("Results", [text])], {}), tmp_path / "paper.docx")
    paragraph = docx.Document(tmp_path / "paper.docx").paragraphs[-1]
    assert paragraph.text == text
    assert paragraph._p.xml.count("<w:noBreakHyphen/>") == 2
