"""The concern and the trend, in the tables and in each place that tells of them."""

import shutil
from pathlib import Path

import docx
import duckdb
import openpyxl
import pandas as pd
import pytest

from sandbar import warehouse
from sandbar.cli import compare, export
from sandbar.cli.arguments import parser
from sandbar.disclosure import Outlet
from sandbar.errors import SandbarError
from sandbar.export import tables
from sandbar.export.staging import write_all_or_none
from sandbar.report.data import ReportData
from sandbar.report.document import Document, Section
from sandbar.report.figures.sensitivities import sensitivity_plots
from sandbar.report.formats.html import write_html
from sandbar.report.formats.word import write_word
from sandbar.report.prose.abstract import abstract_section
from sandbar.stats import trends
from sandbar.verdict.stored import Trend
from sandbar.verdict.wording import change_in_brief
from sandbar.warehouse.trends import trend_table
from sandbar.warehouse.versions import choose_versions

# This gives sefsc_bll a note, and then a serious finding of a check that has no phrase.
PLANTED_FINDINGS = """
    update history.versions set
        health = [
            {check_name: 'trifle', is_ok: false, value: 1, message: 'A trifle.', remedy: 'None.',
             grade: 'note', effect: 0.01},
            {check_name: 'new_gear', is_ok: false, value: 1, message: 'Côte Nord' || chr(27) || chr(10) || '9 moved.',
             remedy: 'Split it.', grade: 'serious', effect: 0.8}
        ],
        sensitivities = [{check_name: 'new_gear', year: 2001, scaled: 2}, {check_name: 'trifle', year: 2001, scaled: 1}]
    where index_id = 'sefsc_bll'
"""


@pytest.fixture(scope="module")
def troubled(example, tmp_path_factory):
    """A copy of the example's warehouse, in which one index has a serious concern."""
    path = tmp_path_factory.mktemp("troubled") / example.warehouse.name
    shutil.copyfile(example.warehouse, path)
    with warehouse.connect(path, read_only=False) as connection:
        connection.execute(PLANTED_FINDINGS)
    return path


def options(*arguments):
    return parser().parse_args([str(argument) for argument in arguments])


def run_export(path, form, folder):
    export.run(options("export", "sefsc_bll", "older_sharks", "--warehouse", path, "--format", form, "--out", folder))


def report_data(connection, index_id):
    return ReportData(Outlet(connection), choose_versions(connection, [index_id])[0])


@pytest.mark.parametrize(
    ("change", "lcl", "ucl", "words"),
    [
        (0.27, -0.3, 1.3, "no clear change: +27% (-30% to +130%)"),
        (0.012, 0.001, 0.023, "up 1.2% (+0.1% to +2.3%)"),
        (-0.5, -0.7, -0.2, "down 50% (-70% to -20%)"),
        (3, -1, float("inf"), "no clear change: +300% (-100% to over 100,000%)"),
    ],
)
def test_the_words_for_a_change_follow_its_limits(change, lcl, ucl, words):
    assert change_in_brief(Trend("annual", change, lcl, ucl, 2001, None, None, 2010)) == words


def test_the_summary_has_the_trends_of_the_years_that_are_published(example):
    summary = example.frame("from indices.summary where is_current").set_index("index_id")
    published = example.published
    series = pd.concat(
        [
            pd.read_parquet(published / "indices_current.parquet"),
            pd.read_parquet(published / "indices_combined.parquet").rename(columns={"combination_id": "index_id"}),
        ]
    )
    assert set(summary.index) == set(series["index_id"])
    for index_id, years in series.groupby("index_id"):
        assert summary.loc[index_id, "median_cv"] == pytest.approx(years["cv"].median())
        for trend in trends(years).itertuples():
            stored = summary.loc[index_id, [f"{trend.measure}_{name}" for name in ("change", "lcl", "ucl")]]
            assert list(stored) == pytest.approx([trend.change, trend.lcl, trend.ucl])


@pytest.mark.parametrize(
    ("estimates", "is_log_scale", "n_trends"),
    [([1, 2, 4, 8, 16], True, 3), ([1, 2, 4, 8, -0.1], True, 0), ([1, 2, 4, 8, None], True, 3), ([1, 2, 4], False, 0)],
)
def test_a_short_series_or_a_log_scale_one_that_is_not_positive_has_no_trend(estimates, is_log_scale, n_trends):
    years = pd.DataFrame({"year": range(2001, 2001 + len(estimates)), "estimate": estimates, "cv": 0.2})
    years = years.assign(index_id="a", version=1, origin="synthetic", is_combination=False, is_log_scale=is_log_scale)
    with duckdb.connect() as connection:
        (version,) = trend_table(connection, connection.from_df(years)).to_pylist()
    assert len(version["trends"]) == n_trends
    if n_trends:
        assert version["trends"][0]["change"] == pytest.approx(1)


def test_a_bare_dbt_build_ends_with_its_concerns_and_where_it_published(example):
    output = (example.folder / "output.txt").read_text(encoding="utf-8")
    assert "Caution: young_of_the_year, priors_effect: " in output
    assert f"Published in {example.published}" in output


def test_the_summary_names_the_worst_findings(troubled):
    with warehouse.connect(troubled) as connection:
        summary = connection.sql("select concern, findings from indices.summary where index_id = 'sefsc_bll'")
        assert summary.fetchall() == [("serious", "new gear")]


def test_the_console_puts_what_is_serious_first_and_notes_only_on_request(troubled, capsys):
    arguments = ["compare", "coastspan_se_yoy", "sefsc_bll", "--warehouse", troubled]
    compare.run(options(*arguments))
    verdicts = capsys.readouterr().out.split("all its own years")[1]
    assert verdicts.index("sefsc_bll") < verdicts.index("coastspan_se_yoy")
    assert "SERIOUS: sefsc_bll, new_gear: Côte Nord" in verdicts
    assert "A trifle." not in verdicts
    compare.run(options(*arguments, "--notes"))
    assert "Note: sefsc_bll, trifle: A trifle." in capsys.readouterr().out


def test_every_export_tells_of_a_serious_concern(troubled, tmp_path, capsys):
    for form in ("ss3", "jabba", "csv", "xlsx"):
        run_export(troubled, form, tmp_path)
        assert "Warning: SERIOUS CONCERN about sefsc_bll" in capsys.readouterr().out

    names = ["ss3_indices.dat", "ss3_lengths.dat", "jabba_about.txt", "about.txt"]
    texts = [(tmp_path / name).read_text(encoding="utf-8") for name in names]
    about_sheet = openpyxl.load_workbook(tmp_path / "indices.xlsx")["about"]
    texts.append("\n".join(cell.value or "" for cell in about_sheet["A"]))
    for text in texts:
        assert "SERIOUS CONCERN about sefsc_bll" in text.splitlines()[0]
        # The message's line break would have made a number of the 9, for Stock Synthesis to read.
        assert "sefsc_bll: Côte Nord 9 moved." in text
        assert "with Conn's priors" in text

    jabba_header = b"year,sefsc_bll_v1_synthetic_SERIOUS_CONCERN,older_sharks_v1\n"
    assert (tmp_path / "jabba_cpue.csv").read_bytes().startswith(jabba_header)
    assert set(pd.read_csv(tmp_path / "estimates.csv")["concern"]) == {"serious"}
    assert list(pd.read_csv(tmp_path / "summary.csv")["index_id"]) == ["sefsc_bll", "older_sharks"]
    # Excel needs the byte order mark to show the accent.
    assert (tmp_path / "health.csv").read_bytes().startswith(b"\xef\xbb\xbfindex_id")


def test_an_export_that_fails_as_it_writes_leaves_the_last_one(troubled, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    (tmp_path / "indices.xlsx").write_text("the last good file", encoding="utf-8")
    monkeypatch.setattr(tables, "_write_table_sheet", fail)
    with pytest.raises(OSError, match="No space"):
        run_export(troubled, "xlsx", tmp_path)
    assert {file.name: file.read_text(encoding="utf-8") for file in tmp_path.iterdir()} == {
        "indices.xlsx": "the last good file"
    }


def test_an_export_that_cannot_replace_one_file_replaces_none(tmp_path, monkeypatch):
    def write(folder, text):
        files = [folder / "cpue.csv", folder / "se.csv"]
        for file in files:
            file.write_text(text, encoding="utf-8")
        return files

    def replace_unless_locked(source, target, replace=Path.replace):
        if source == tmp_path / "se.csv":
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    write(tmp_path, "old")
    monkeypatch.setattr(Path, "replace", replace_unless_locked)
    with pytest.raises(SandbarError, match=r"se\.csv cannot be replaced"):
        write_all_or_none(tmp_path, lambda folder: write(folder, "new"))
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == ["old", "old"]


def test_the_paper_gives_a_serious_concern_before_any_figure_and_draws_its_remedy(troubled):
    with warehouse.connect(troubled) as connection:
        data = report_data(connection, "sefsc_bll")
        (abstract,) = abstract_section(data).paragraphs
        (plot,) = sensitivity_plots("sensitivities", data.years, data.table("sensitivities"), data.verdict)
    concern = "serious concern: the check of new gear failed (a sensitivity run moves a year's estimate by up to 80%)"
    assert abstract.index(concern) < abstract.index("sets used")
    assert "trifle" not in abstract
    assert [line.get_label() for line in plot.figure.axes[0].lines] == ["The index", "Run for new gear (serious)"]


def test_an_abstract_does_not_make_a_rise_of_one_thin_year(example):
    with warehouse.connect(example.warehouse) as connection:
        (abstract,) = abstract_section(report_data(connection, "coastspan_ne_juvenile")).paragraphs
    assert "it showed no clear change" in abstract
    assert "The last three estimates are the lowest of the series." in abstract
    assert "from only five sets" in abstract


def test_control_characters_do_not_pass_into_a_paper(tmp_path):
    text = "a\x00b\x1bc\x7fd\x9be"
    document = Document(text, "", marks=[], notices=[], sections=[Section("Results", [text])], exhibits={})
    write_html(document, tmp_path / "paper.html")
    write_word(document, tmp_path / "paper.docx")
    assert "<p>a b c d e</p>" in (tmp_path / "paper.html").read_text(encoding="utf-8")
    assert docx.Document(tmp_path / "paper.docx").paragraphs[-1].text == "a b c d e"
