"""The report and the exports of the example, read back."""

import os
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.report.data import ReportData
from sandbar.report.figures import comparisons, influence, series
from sandbar.warehouse.versions import choose_versions

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
REPORTED = ["sefsc_bll", "logbook", "observer_research"]
FLEETS = {3: "sefsc_bll", 4: "logbook", 5: "coastspan_se_yoy", 6: "coastspan_se_juvenile"}


@pytest.fixture(scope="module")
def report(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    output = example.sandbar("report", "--out", folder, *REPORTED)
    assert output.startswith("Writing the report") and "[3/3]" in output
    return folder


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH, or in CHROMIUM")
def test_pages_load_with_no_error_and_no_network_request(report):
    from playwright.sync_api import sync_playwright

    requests, errors = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.on("request", lambda request: requests.append(request.url))
        for event in ("requestfailed", "pageerror", "console"):
            page.on(event, lambda problem: errors.append(problem))
        for name in ["index", *REPORTED]:
            page.goto((report / f"{name}.html").as_uri())
            assert "SYNTHETIC DATA" in page.inner_text("body")
            assert page.evaluate(
                "document.images.length && [...document.images].every(image => image.naturalWidth > 0)"
            )
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert errors == []
    assert len(requests) > 40
    assert [url for url in requests if not url.startswith(report.as_uri())] == []


def test_every_kind_of_figure_is_saved_and_marked_synthetic(report):
    files = list(report.glob("figures/**/*.png"))
    kinds = "overview index log_mean retrospective map map_by_year lengths lengths_by_year lengths_by_sex catches"
    kinds += " proportion_positive shares_positive log_cpue qq_positive qq_presence residuals_presence"
    kinds += " residuals_positive targeting influence steps length_frequencies"
    assert {file.stem for file in files} - {"sensitivities"} == set(kinds.split())
    assert all(b"SYNTHETIC DATA" in file.read_bytes() for file in files)
    # A figure is 6.5 inches wide, at 300 dpi.
    with Image.open(report / "figures" / "sefsc_bll" / "index.png") as image:
        assert (image.width, round(image.info["dpi"][0])) == (1950, 300)


def test_the_overview_has_the_combinations_and_does_not_call_them_synthetic(example, tmp_path):
    example.sandbar("report", "--out", tmp_path, "older_sharks")
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "papers.logbook" in page and "correlation" in page and "no stock assessment" in page
    assert "<td>Coastal Fisheries Logbook: sandbar shark, 1992\N{EN DASH}2007, as published</td>" in page
    assert "SYNTHETIC" not in page and (tmp_path / "figures" / "combined_1.png").exists()


def test_the_methods_are_written_from_the_settings(report):
    sefsc, logbook, research = ((report / f"{name}.html").read_text(encoding="utf-8") for name in REPORTED)
    assert "the soak was from 40 to 80 minutes" in sefsc
    assert "selected backward" in sefsc and "Stephens" not in sefsc
    assert "lb per hook" in logbook and "Stephens and MacCall" in logbook and "multiplied by 1.39" in logbook
    assert "ln(CPUE + 1) of all sets, zeros included" in research and "year first" in research


def test_no_line_joins_across_an_unsampled_year(example):
    with warehouse.connect(example.warehouse) as connection:
        data = ReportData(Outlet(connection), choose_versions(connection, ["sefsc_bll"])[0])
        makers = (series.series_plots, comparisons.comparison_plots, influence.influence_plots)
        lines = [
            line.get_xydata()
            for make in makers
            for plot in make(data)
            for axes in plot.figure.axes
            for line in axes.lines
        ]
    lines = [dict(line) for line in lines if len(line) > 2]
    assert len(lines) > 15
    assert all(np.isnan([line[1998], line[2020]]).all() and np.isfinite(line[1999]) for line in lines)


def numbers_in(path):
    """The lines as Stock Synthesis reads them: all after a # is a comment."""
    lines = [line.split("#")[0].split() for line in path.read_text(encoding="utf-8").splitlines()]
    return [[float(word) for word in line] for line in lines if line]


@pytest.fixture(scope="module")
def ss3(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ss3")
    example.sandbar(
        "export",
        "--format",
        "ss3",
        "--out",
        folder,
        "--first-fleet=3",
        "--n-fleets=7",
        "--bin-range=100:150",
        *FLEETS.values(),
    )
    return folder


def test_the_stock_synthesis_index_block_reads_back(example, ss3):
    assert "# Fleet 4: logbook version 1 (SYNTHETIC DATA)" in (ss3 / "ss3_indices.dat").read_text(encoding="utf-8")
    lines = numbers_in(ss3 / "ss3_indices.dat")
    # The model reads these by position.
    assert [line[:2] for line in lines[:7]] == [[1, 1], [2, 1], [3, 0], [4, 1], [5, 33], [6, 0], [7, 1]]
    assert lines[-1] == [-9999, 0, 0, 0, 0]
    rows = pd.DataFrame(lines[7:-1], columns=["year", "month", "fleet", "obs", "se"])
    assert rows.query("fleet == 3")["month"].between(8, 10, inclusive="neither").all()
    for fleet, index_id in FLEETS.items():
        years = example.frame(f"from indices.current where index_id = '{index_id}' and estimate is not null")
        expected = np.column_stack([years["year"], years["estimate"], np.sqrt(np.log(1 + years["cv"] ** 2))])
        assert rows[rows["fleet"] == fleet][["year", "obs", "se"]].to_numpy() == pytest.approx(expected, rel=1e-7)


def test_the_stock_synthesis_length_block_reads_back(example, ss3):
    lines = numbers_in(ss3 / "ss3_lengths.dat")
    (is_used,), options, (n_bins,), edges, rows, end = (
        lines[0],
        lines[1:8],
        lines[8],
        lines[9],
        lines[10:-1],
        lines[-1],
    )
    assert (is_used, [len(line) for line in options], len(edges)) == (1, [7] * 7, n_bins)
    assert edges == list(range(100, 151, 5))
    assert end == [-9999] + [0] * int(5 + 2 * n_bins)
    assert {row[2] for row in rows} == {3, 6}
    assert all(len(row) == len(end) and row[4] == 0 and row[5] == sum(row[6:]) for row in rows)

    def counted(sex):
        animals = example.frame(
            "select length_cm from core.lengths join core.sets using (survey_id, set_id) "
            f"where survey_id = 'sefsc_bll' and year = 2015 and sex = '{sex}'"
        )
        return list(np.histogram(animals, [0, *edges[1:], np.inf])[0])

    of_2015 = {row[3]: row[6:] for row in rows if row[0] == 2015 and row[2] == 3}
    assert of_2015 == {3: counted("F") + counted("M"), 0: counted("U") + [0] * len(edges)}


def test_the_jabba_tables_have_one_shape_and_every_year(example, tmp_path):
    example.sandbar("export", "--format", "jabba", "--out", tmp_path)
    cpue, se = (
        pd.read_csv(tmp_path / f"jabba_{name}.csv", index_col="year", keep_default_na=False, na_values="NA")
        for name in ("cpue", "se")
    )
    assert list(cpue.index) == list(range(1992, 2026))
    assert cpue.shape[1] == 8 and cpue.isna().equals(se.isna())
    years = example.frame("from indices.current where index_id = 'sefsc_bll'").set_index("year").reindex(cpue.index)
    assert list(cpue["sefsc_bll_v1_synthetic"]) == pytest.approx(list(years["estimate"]), nan_ok=True)
    assert list(se["sefsc_bll_v1_synthetic"]) == pytest.approx(list(np.sqrt(np.log(1 + years["cv"] ** 2))), nan_ok=True)


def test_jabba_takes_the_years_of_the_catch_series(example, tmp_path):
    output = example.sandbar("export", "sefsc_bll", "--format", "jabba", "--years", "1960:2023", "--out", tmp_path)
    assert list(pd.read_csv(tmp_path / "jabba_se.csv")["year"]) == list(range(1960, 2024))
    assert "--years leaves out 2024, 2025" in output


def test_the_workbook_and_the_csv_files_hold_the_tables(example, tmp_path):
    for form in ("xlsx", "csv"):
        example.sandbar("export", "--format", form, "--out", tmp_path)
    expected = example.frame("from indices.current").dropna(subset="estimate")
    for table in (
        pd.read_excel(tmp_path / "indices.xlsx", "estimates", engine="openpyxl"),
        pd.read_csv(tmp_path / "estimates.csv"),
    ):
        table = table.dropna(subset="estimate")
        assert list(table["estimate"]) == pytest.approx(list(expected["estimate"]), rel=1e-14)
        assert set(zip(table["version"], table["origin"], strict=True)) == {(1, "synthetic")}
    book = openpyxl.load_workbook(tmp_path / "indices.xlsx")
    about = [cell.value or "" for cell in book["about"]["A"]]
    assert any(line.startswith("coastspan_ne_juvenile version 1 (SYNTHETIC DATA)") for line in about)
    assert "sefsc_table_4" in book.sheetnames


def test_stock_synthesis_gets_uneven_bins_the_months_fraction_and_the_units_of_combined_recruits(example, tmp_path):
    names = ["coastspan_ne_juvenile", "young_of_the_year", "older_sharks"]
    example.sandbar("export", *names, "--format=ss3", "--sexes=1", "--bins=45,50,62.5,70", f"--out={tmp_path}")
    lines = numbers_in(tmp_path / "ss3_indices.dat")
    assert [line[1] for line in lines[:3]] == [0, 33, 0]
    # The survey runs in July and August, so its median is near 1 August.
    assert np.median([line[1] for line in lines[3:] if line[2] == 1]) == pytest.approx(8, abs=0.2)

    assert "length type: fork" in (tmp_path / "ss3_lengths.dat").read_text(encoding="utf-8")
    lines = numbers_in(tmp_path / "ss3_lengths.dat")
    assert [45, 50, 62.5, 70] in lines
    counted = np.sum([line[6:] for line in lines if len(line) == 10 and line[0] > 2000], axis=0)
    lengths = example.frame("select length_cm from indices.lengths where index_id = 'coastspan_ne_juvenile'")
    assert list(counted) == list(np.histogram(lengths["length_cm"], [0, 50, 62.5, 70, np.inf])[0])


def test_published_says_where_to_start_and_has_csv_copies_with_a_title_for_each_index(example):
    assert "is_current" in (example.published / "README.md").read_text(encoding="utf-8")
    for name in ("current", "summary"):
        copy = pd.read_csv(example.published / f"{name}.csv")
        table = pd.read_parquet(example.published / f"indices_{name}.parquet")
        assert (list(copy), len(copy)) == (list(table), len(table))
    current = pd.read_csv(example.published / "current.csv")
    assert current[["title", "species", "cpue_unit"]].notna().all(axis=None)
    assert current["title"].nunique() == current["index_id"].nunique() == 8
