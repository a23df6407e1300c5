"""Users' text stays text, and nothing drawn from fewer than three vessels leaves the warehouse."""

import csv

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from building import made_up_settings, made_up_survey, write_survey

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.report.data import ReportData
from sandbar.report.figures import maps
from sandbar.warehouse.versions import choose_versions

LEVELS = ["<script>alert(1)</script>", "=1+1", "'); drop table core.sets; --", '{{ 7 * 7 }} $x^$ "q"']
SPECIES = "O'Brien's {% raw %} shark"
HEADER = 'Area "x"; select {{ this }} \''
LONE_LEVEL, LONE_YEAR = "Hidden Cove", 2004


@pytest.fixture(scope="module")
def place(new_workplace):
    place = new_workplace("it's a {{ folder }}")
    sets, catches = made_up_survey()
    settings = made_up_settings("text")
    settings["name"], settings["sets"]["attributes"]["region"] = LEVELS[0], HEADER
    settings["indices"]["text"] |= {"species": SPECIES, "selection": "none"}
    settings["rules"]["listed"] = {"column": "region", "in": LEVELS}
    renamed = catches.replace("Sandbar shark", SPECIES)
    write_survey(
        place.data / "text",
        settings,
        sets=sets.assign(**{HEADER: np.resize(LEVELS, len(sets))}),
        catches=renamed,
    )

    vessel = sets["Set"] % 6
    sets["Vessel"] = "boat-" + vessel.where([day.year != LONE_YEAR for day in sets["Date"]], vessel % 2).astype(str)
    sets.loc[vessel == 1, ["Area", "Lat", "Lon"]] = LONE_LEVEL, 40.5, -70.5
    lengths = catches.loc[catches.index.repeat(catches["Count"])].assign(Length=lambda rows: 100 + rows["Set"] % 40)
    settings = made_up_settings("secret") | {"confidential": True}
    settings["sets"]["attributes"]["vessel"] = "Vessel"
    settings["lengths"] = {
        "files": "lengths*",
        "columns": {"set_id": "Set", "species": "Species", "length": "Length"},
    }
    settings["indices"]["secret"]["selection"] = "none"
    settings["indices"]["lone"] = {
        "species": "Sandbar shark",
        "rules": {"boat": {"column": "vessel", "in": ["boat-1"]}},
    }
    write_survey(place.data / "secret", settings, sets=sets, catches=catches, lengths=lengths)

    place.summary = place.sandbar("build", "--data", "data")
    place.sandbar("report")
    for form in ("xlsx", "csv", "ss3"):
        place.sandbar("export", "--format", form)
    return place


def test_quotes_sql_and_jinja_come_through_as_text(place):
    assert "3 of 3 indices fitted" in place.summary
    levels = place.rows(
        "select level from summaries.factors where index_id = 'text' and factor = 'region'",
        place.published / "indices.duckdb",
    )
    assert {level for (level,) in levels} == set(LEVELS)
    assert place.rows("select species, n_sets from indices.versions where index_id = 'text'") == [(SPECIES, 240)]


def test_text_stays_text_in_the_report(place):
    page = (place.folder / "report" / "text.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "<td>&lt;script&gt;alert(1)&lt;/script&gt;</td>" in page
    assert "<td>=1+1</td>" in page
    assert "{{ 7 * 7 }}" in page


def test_text_stays_text_in_word(place):
    place.sandbar("report", "text", "--format", "docx")
    paper = docx.Document(place.folder / "report" / "text.docx")
    assert SPECIES in paper.paragraphs[0].text and LEVELS[0] in paper.paragraphs[0].text
    assert {cell.text for table in paper.tables for row in table.rows for cell in row.cells} >= set(LEVELS)


def test_text_stays_text_in_spreadsheets(place):
    book = openpyxl.load_workbook(place.folder / "export" / "indices.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value in LEVELS} == {"s"}
    assert {cell.value for cell in cells} >= set(LEVELS)
    with (place.folder / "export" / "factors.csv").open() as file:
        assert "'=1+1" in [row["level"] for row in csv.DictReader(file)]
    assert "'=1+1" in place.sandbar("query", "select level from summaries.factors", "--format", "csv")


def test_published_tables_have_no_sets_and_no_row_from_fewer_than_three_vessels(place):
    assert place.rows(f"select is_withheld from indices.current where index_id = 'secret' and year = {LONE_YEAR}") == [
        (True,)
    ]
    files = list(place.published.glob("*.parquet"))
    assert len(files) > 40
    for file in files:
        table = pd.read_parquet(file)
        text = table.to_csv()
        assert "set_id" not in table, file.name
        assert LONE_LEVEL not in text and "boat-" not in text, file.name
        owner = table.get("index_id", table.get("survey_id", pd.Series(index=table.index)))
        assert LONE_YEAR not in list(table[owner == "secret"].get("year", [])), file.name
        assert "lone" not in list(owner) or file.stem in ("indices_status", "quality_rule_counts"), file.name
    shown = pd.read_parquet(place.published / "indices_current.parquet").query("index_id == 'secret'")
    assert list(shown["year"]) == [2001, 2002, 2003, 2005, 2006, 2007, 2008]


def test_the_report_and_the_exports_withhold_the_same(place):
    page = (place.folder / "report" / "secret.html").read_text(encoding="utf-8")
    assert f">{LONE_YEAR}</td>" not in page
    assert ">2003</td>" in page
    texts = [
        path.read_text(encoding="utf-8")
        for folder, kind in (("report", "html"), ("export", "csv"))
        for path in (place.folder / folder).glob(f"*.{kind}")
    ]
    assert not any(LONE_LEVEL in text or "boat-" in text for text in texts)
    assert not list((place.folder / "report" / "figures" / "lone").glob("*.png"))

    def has_the_year(folder, *flags):
        place.sandbar("export", "secret", "--format", "ss3", *flags)
        return [
            f"\n{LONE_YEAR} " in (place.folder / folder / f"ss3_{name}.dat").read_text(encoding="utf-8")
            for name in ("indices", "lengths")
        ]

    assert has_the_year("export") == [False, False]
    assert has_the_year("export_confidential", "--include-withheld") == [True, True]


def test_a_confidential_map_is_gridded_and_leaves_out_one_vessels_ground(place):
    with warehouse.connect(place.warehouse) as connection:
        overall, yearly = maps.map_plots(ReportData(Outlet(connection), choose_versions(connection, ["secret"])[0]))
    (cells,) = overall.figure.axes[0].collections
    corners = np.concatenate([path.vertices for path in cells.get_paths()])
    assert (corners % 1 == 0).all()
    assert (corners.min(axis=0).tolist(), corners.max(axis=0).tolist()) == ([-85, 26], [-83, 29])
    assert str(LONE_YEAR) not in [axes.get_title() for axes in yearly.figure.axes]
