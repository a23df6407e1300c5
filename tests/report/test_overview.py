"""The overview of the example in a real browser, and the titles and tables that it shares with the papers."""

import os
import shutil

import numpy as np
import pytest

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.report.data import ReportData
from sandbar.report.overview import write_overview
from sandbar.report.tables.lengths import lengths_table
from sandbar.report.tables.model import model_tables
from sandbar.report.tables.rule_flow import rule_flow_table
from sandbar.report.tables.sampling import sampling_tables
from sandbar.report.titles import paper_title
from sandbar.warehouse.versions import choose_versions

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")


@pytest.fixture(scope="module")
def indices(example):
    with warehouse.connect(example.warehouse) as connection:
        outlet = Outlet(connection)
        yield {version.index_id: ReportData(outlet, version) for version in choose_versions(connection, [])}


def frame(indices, sql):
    """DuckDB refuses a second connection with other settings, so this asks through the open one."""
    return indices["sefsc_bll"].outlet.connection.sql(sql).df()


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH, or in CHROMIUM")
def test_the_overview_fits_a_wide_and_a_narrow_window_and_answers_the_pointer(indices, tmp_path):
    from playwright.sync_api import sync_playwright

    chosen = [indices["sefsc_bll"], indices["coastspan_ne_yoy"]]
    file = write_overview(chosen[0].outlet, [data.version for data in chosen], [], tmp_path)
    estimates = frame(indices, "from indices.current").pivot(index="year", columns="index_id", values="estimate")
    common = np.log(estimates[["sefsc_bll", "coastspan_ne_yoy"]].dropna())

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        for width in (1300, 360):
            page.set_viewport_size({"width": width, "height": 800})
            page.goto(file.as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("#versions caption").bounding_box()["width"] <= width
            assert "one rose and one showed no clear change" in page.inner_text(".answer")

            card = page.locator(".card", has_text="SEFSC bottom longline survey")
            card.locator(".year", has_text="2015:").locator("rect").hover()
            (words,) = card.locator(".year text:visible").all_text_contents()
            assert words.startswith(f"2015: {estimates.loc[2015, 'sefsc_bll']:.3f} (95% limits")
        assert f"{common.corr().iloc[0, 1]:.2f} ({len(common)})" in page.inner_text("#pairs")


def test_no_two_papers_have_one_title(indices):
    titles = {index_id: paper_title(data) for index_id, data in indices.items()}
    assert len(set(titles.values())) == 8
    assert "fork length below 80 cm" in titles["coastspan_se_juvenile"]


@pytest.mark.parametrize("index_id", ["sefsc_bll", "coastspan_se_yoy", "coastspan_ne_juvenile"])
def test_the_conditions_lead_from_all_the_surveys_sets_to_those_used(indices, index_id):
    data = indices[index_id]
    start, *steps, end = rule_flow_table(data).rows
    assert int(start[-1]) == len(frame(indices, f"from core.sets where survey_id = '{data.version.survey_id}'"))
    assert int(start[-1]) - sum(int(step[-2]) for step in steps) == int(end[-1]) == len(data.sets)


def test_the_last_row_of_lengths_is_that_of_all_the_animals(indices):
    lengths = frame(indices, "from core.lengths where survey_id = 'sefsc_bll'")["length_cm"]
    expected = [f"{value:.1f}" for value in (lengths.min(), lengths.max(), lengths.mean(), lengths.std())]
    assert lengths_table(indices["sefsc_bll"]).rows[-1][-4:] == expected


def test_the_research_fishery_tabulates_no_year_before_it_began(indices):
    stations = next(
        table for table in sampling_tables(indices["observer_research"]) if table and table.name == "stations"
    )
    assert stations.rows[0][0] == "2008"


def test_the_chosen_term_leads_its_step_in_bold(indices):
    table = model_tables(indices["coastspan_ne_juvenile"])[0]
    steps = [row[0] for row in table.rows]
    added = {position for position, row in enumerate(table.rows) if row[-1] == "added"}
    assert len(added) > 2
    assert table.bold_rows == added
    assert all(steps.index(steps[position]) == position for position in added)
